(a)-[:<<types>>]-(n)
