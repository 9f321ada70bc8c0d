// For each of a label's first nodes: its first links to nodes of another kind.
MATCH (n:<<label>>)
WITH n LIMIT $most
RETURN collect(COLLECT {
  MATCH (n)-[link:<<types>>]-(other) WHERE NOT other:<<label>>
  RETURN [type(link), endNode(link) = n, labels(other)] LIMIT 20
}) AS nodes
