UNWIND $ids AS id
MATCH <<holder>> WHERE id(x) = id AND NOT <<features/is_free>>
RETURN count(*) AS count
