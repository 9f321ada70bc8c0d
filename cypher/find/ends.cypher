MATCH <<pattern>>
UNWIND [a, b] AS n
