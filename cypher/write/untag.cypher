UNWIND $ids AS id
MATCH (n) WHERE id(n) = id AND n[$property] IS NOT NULL AND n[$degree] IS NOT NULL
REMOVE n[$property], n[$degree]
RETURN count(*) AS count
