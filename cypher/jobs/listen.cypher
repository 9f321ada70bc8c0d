CALL qmotif.sidecar.listen($heard, $millis) YIELD rung
RETURN rung
