(n)-[:<<payer>>]-<<inward>>()
