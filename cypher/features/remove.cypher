UNWIND $ids AS id
MATCH <<holder>> WHERE id(x) = id AND x[$check] IS NOT NULL AND ($overwrite OR x[$property] IS NULL OR
<<features/is_ours>>)
REMOVE x[$property], x[$check]
RETURN count(*) AS count
