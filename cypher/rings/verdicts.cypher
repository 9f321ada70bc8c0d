// The last verdict in the history of each ring, the oldest first.
MATCH (event:MotifEvent) WHERE event.name = $name AND event.event = 'verdict'
WITH event ORDER BY event.revision
WITH event.ringId AS ringId, last(collect(event)) AS event
RETURN ringId, toString(event.status) AS status, event.snapshot AS snapshot
ORDER BY event.at, event.status = 'confirmed', ringId
