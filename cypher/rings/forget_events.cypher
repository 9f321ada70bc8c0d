MATCH (event:MotifEvent) WHERE event.name = $name
WITH event, event.ringId AS ringId
WHERE NOT EXISTS { (:MotifRing {name: $name, ringId: ringId}) }
  AND ($overwrite OR NOT (<<rings/has_verdict>> OR EXISTS { (event)--() }))
WITH event LIMIT $most
DETACH DELETE event
RETURN count(*) AS count
