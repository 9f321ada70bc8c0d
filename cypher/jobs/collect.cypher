CALL qmotif.sidecar.collect() YIELD errands
RETURN errands
