MATCH (m:MotifMigration)
RETURN m.version AS version, m.checksum AS checksum
