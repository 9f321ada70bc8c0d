MATCH (ring:MotifRing) WHERE ring.name = $name AND ($ids IS NULL OR ring.ringId IN $ids)
