SHOW PROCEDURES YIELD name WHERE name STARTS WITH 'qmotif.sidecar.'
RETURN name
