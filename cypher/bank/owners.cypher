UNWIND $ids AS id
MATCH (account) WHERE id(account) = id
MATCH (account)-[:<<owning>>]-(owner)
RETURN collect(id) AS accounts,
       collect(id(owner)) AS owners,
       collect(coalesce(toStringOrNull(owner[$key]), elementId(owner))) AS names,
       collect(any(label IN labels(owner) WHERE label IN $watched)) AS watched
