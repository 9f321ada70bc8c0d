MATCH (set:MotifFeatures)
RETURN set.name AS name, set.property AS property, set.holders AS holders, set.revision AS revision
