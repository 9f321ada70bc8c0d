(a)-[:<<payer>>]->(payment<<payment>> <<properties>>)-[:<<payee>>]->(b)
