MATCH (e:MotifEnrichment {name: $name})
DELETE e
