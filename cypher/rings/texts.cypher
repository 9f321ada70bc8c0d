// Locked, since they are to be rewritten.
CALL () {
  MATCH (n:MotifRing {name: $name, ringId: $ringId}) RETURN n
  UNION ALL
  MATCH (n:MotifEvent {name: $name, ringId: $ringId}) RETURN n
}
SET n += {}
RETURN elementId(n) AS node, n {.snapshot, .reason, .note, .recordedNote, .watched} AS values
