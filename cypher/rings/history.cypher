UNWIND $ids AS ringId
MATCH (event:MotifEvent {name: $name, ringId: ringId})
RETURN properties(event) AS event ORDER BY ringId, event.revision, event.event <> 'alert'
