(a)-[payment<<payment>> <<properties>>]->(b)
