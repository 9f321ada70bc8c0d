CREATE CONSTRAINT motif_migration IF NOT EXISTS FOR (m:MotifMigration) REQUIRE m.version IS UNIQUE;
CREATE CONSTRAINT motif_lock IF NOT EXISTS FOR (l:MotifLock) REQUIRE l.name IS UNIQUE;
CREATE CONSTRAINT motif_enrichment IF NOT EXISTS FOR (e:MotifEnrichment) REQUIRE e.name IS UNIQUE;
