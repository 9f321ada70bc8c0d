MATCH <<holder>> WHERE x[$check] IS NOT NULL
RETURN collect(id(x)) AS ids
