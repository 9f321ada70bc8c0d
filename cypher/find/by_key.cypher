MATCH (n:<<labels>>) WHERE n.<<key>> IN $values
