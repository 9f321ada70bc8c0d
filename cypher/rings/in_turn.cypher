// The next few of the rings that are not listed, and all of them that are active.
MATCH (ring:MotifRing) WHERE ring.name = $name AND NOT ring.ringId IN $listed
WITH collect(ring) AS rings
WITH rings, 1 + size(rings) / $most AS turns
UNWIND rings AS ring
WITH ring WHERE ring.active OR ring.ringId % turns = $run % turns
