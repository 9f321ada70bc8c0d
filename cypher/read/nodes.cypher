// One row for a whole page, since the driver pays per row.
UNWIND $ids AS id
MATCH (n) WHERE id(n) = id
RETURN collect(id) AS ids,
       collect(elementId(n)) AS elementIds,
       collect(COUNT { <<degree>> }) AS degrees,
       collect(CASE WHEN $key IS NOT NULL THEN coalesce(n[$key], []) END) AS keys,
       collect(CASE WHEN $title IS NOT NULL THEN coalesce(toStringOrNull(n[$title]), '') END) AS titles,
       collect(CASE WHEN $loaded IS NOT NULL THEN coalesce(toStringOrNull(n[$loaded]), '') END) AS loadedIds,
       collect(CASE WHEN $wanted <> [] THEN [l IN labels(n) WHERE l IN $wanted] END) AS labels,
       collect(CASE WHEN $tags IS NOT NULL THEN <<mark>> END) AS marks
