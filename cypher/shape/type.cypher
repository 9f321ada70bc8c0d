// The properties of a type's first relationships, and whether any lies within nodeLabels.
MATCH (a)-[link:<<type>>]->(b)
WITH a, link, b LIMIT $most
WITH collect(link) AS links,
     collect($labels = [] OR all(n IN [a, b] WHERE any(label IN labels(n) WHERE label IN $labels))) AS inside
RETURN size(links) AS count, true IN inside AS inside,
       COLLECT { UNWIND links AS link UNWIND keys(link) AS key
                 WITH key WHERE <<read/is_input>> RETURN DISTINCT key } AS keys
