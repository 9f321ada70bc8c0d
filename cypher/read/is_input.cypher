NOT key STARTS WITH 'motifFeatures'
