MATCH <<any>> WHERE <<read/in_period>>
RETURN collect(id(payment)) AS ids
