MATCH (set:MotifFeatures {name: $name})
DELETE set
