// The newest of each name comes last.
MATCH (model:MotifModel)
RETURN model.name AS name, model.number AS number, model.checksum AS checksum, model.storedAt AS storedAt
ORDER BY name, number
