UNWIND $ids AS id
MATCH (a) WHERE id(a) = id
MATCH <<hop>>
