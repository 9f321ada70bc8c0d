UNWIND $ranges AS bounds
MATCH <<any>> USING INDEX SEEK payment:<<payment>>(<<time>>)
WHERE bounds[0] <= payment.<<time>> <= bounds[1]
RETURN collect(DISTINCT id(payment)) AS ids
