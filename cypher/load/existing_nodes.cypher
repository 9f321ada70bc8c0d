WITH n WHERE toStringOrNull(n.id) IS NOT NULL
RETURN collect(toString(n.id)) AS names,
       collect(id(n)) AS ids,
       collect(CASE WHEN EXISTS { (n)-->() } THEN id(n) END) AS linked
