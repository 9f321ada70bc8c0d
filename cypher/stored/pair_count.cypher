MATCH ()-[r:MOTIF]->()
RETURN count(r) AS count
