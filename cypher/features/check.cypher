reduce(sum = 1.0, value IN x[$property] | sum * 1.01 + CASE WHEN abs(value) < 1e39 THEN value ELSE 0.5 END)
