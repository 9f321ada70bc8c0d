UNWIND $rows AS row
MATCH (account) WHERE id(account) = row[1] AND toStringOrNull(account.<<accountKey>>) = row[2]
MERGE (owner:<<labels>> {<<key>>: row[0]})
MERGE (owner)-[:<<owning>>]->(account)
