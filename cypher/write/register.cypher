MERGE (e:MotifEnrichment {name: $name})
SET e.revision = $revision, e.properties = $properties, e.labels = $labels, e.writtenAt = datetime()
