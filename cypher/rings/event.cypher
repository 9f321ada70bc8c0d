// Adds `entry` to the history, with `ring` as it is now.
CREATE (event:MotifEvent)
SET event = ring {.name, .ringId, .typology, .expected, .amount, .reason, .snapshot, at: datetime.realtime(),
                  revision: coalesce(ring.revision, 1), status: coalesce(ring.status, 'open')}
SET event += entry
