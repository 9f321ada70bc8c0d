(a)-[payment:<<types>>]->(b)
