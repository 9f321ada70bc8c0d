// The list of tagged nodes holds for this store and this revision alone.
MERGE (e:MotifEnrichment {name: $name})
SET e.revision = $revision, e.properties = $properties, e.labels = $labels, e.writtenAt = datetime(),
    e.rings = $rings, e.taggedAsOf = CASE WHEN $listed THEN elementId(e) + $revision END
WITH e WHERE $tagged IS NOT NULL
SET e.tagged = $tagged
