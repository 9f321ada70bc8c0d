MATCH (e:MotifEnrichment {name: $name}) WHERE e.taggedAsOf = elementId(e) + e.revision
RETURN e.tagged AS ids
