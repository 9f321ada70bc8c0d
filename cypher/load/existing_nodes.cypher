WITH n WHERE toStringOrNull(n.<<key>>) IS NOT NULL
RETURN collect(toString(n.<<key>>)) AS names,
       collect(id(n)) AS ids,
       collect(CASE WHEN EXISTS { (n)-->() } THEN id(n) END) AS linked
