// Records the verdicts that were given with SET, before this run changes their rings.
// The lock comes before the second look, so that one which comes just now is not missed.
MATCH (ring:MotifRing)
WHERE ring.name = $name AND (ring.active OR ring.ringId IN $listed OR <<rings/is_unrecorded>>)
SET ring += {}
WITH ring, {cause: 'set', note: ring.note, run: $run, version: $version} AS entry
WHERE <<rings/is_unrecorded>>
<<rings/verdict>>
