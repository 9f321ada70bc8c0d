EXISTS {
  MATCH (verdict:MotifEvent {name: $name, ringId: ringId, event: 'verdict'})
  WHERE verdict.status <> 'open' OR verdict.note IS NOT NULL
}
