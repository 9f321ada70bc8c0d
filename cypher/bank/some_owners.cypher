UNWIND $ids AS id
MATCH (account) WHERE id(account) = id
MATCH (account)-[:<<owning>>]-(n)
