MATCH <<any>>
RETURN count(*) AS count
