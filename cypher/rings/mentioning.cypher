// The rings in whose record or history some text occurs. Whether it is an account's key is open.
MATCH (n:MotifRing|MotifEvent) WHERE any(text IN $texts WHERE n.snapshot CONTAINS text)
RETURN DISTINCT n.name AS name, n.ringId AS ringId ORDER BY name, ringId
