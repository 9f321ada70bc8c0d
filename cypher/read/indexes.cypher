SHOW RANGE INDEXES YIELD entityType, labelsOrTypes, properties, state
WHERE state = 'ONLINE' AND properties = [$key]
RETURN entityType = 'NODE' AS ofNodes, labelsOrTypes[0] AS name
