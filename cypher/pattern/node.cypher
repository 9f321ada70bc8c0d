(a)-[r:<<payer>>]-<<inward>>(payment:<<payment>>)-[s:<<payee>>]-<<outward>>(b)
