(a)-[:<<types>>]-(:<<payment>>)-[:<<types>>]-(n)
