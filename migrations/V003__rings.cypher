CREATE CONSTRAINT motif_ring IF NOT EXISTS FOR (r:MotifRing) REQUIRE (r.name, r.ringId) IS UNIQUE;
