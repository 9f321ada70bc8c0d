// The rings with a verdict that no run has recorded yet, and those of `$ids`.
MATCH (ring:MotifRing) WHERE ring.name = $name AND (ring.ringId IN $ids OR <<rings/is_unrecorded>>)
