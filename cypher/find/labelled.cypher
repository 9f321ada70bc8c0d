MATCH (n:<<labels>>)
