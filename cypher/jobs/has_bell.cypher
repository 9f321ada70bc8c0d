SHOW PROCEDURES YIELD name WHERE name = 'qmotif.sidecar.listen'
RETURN name
