MATCH (n:MotifRun)
RETURN elementId(n) AS node, n {.options, .warnings} AS values
