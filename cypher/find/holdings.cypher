// Follows a query that finds nodes `n`. For each that has no payments itself: the nodes of another
// kind that it is linked to and that have some, each with the type of its link.
WITH DISTINCT n AS owner WHERE NOT owner:<<own>>
WITH owner LIMIT 2
WITH owner, EXISTS { WITH owner AS a MATCH <<hop>> } AS pays
RETURN collect({id: id(owner), pays: pays, links: COLLECT {
  MATCH (owner)-[link:<<links>>]-(a)
  WHERE NOT pays AND labels(a) <> labels(owner) AND EXISTS { MATCH <<hop>> }
  RETURN [type(link), id(a)]
}}) AS nodes
