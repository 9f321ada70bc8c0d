// A node with this label and this id is the one that a row means, whenever it was made.
UNWIND range(0, size($ids) - 1) AS i
MATCH (n) WHERE id(n) = $ids[i] AND $label IN labels(n) AND toStringOrNull(n.<<key>>) = $names[i]
RETURN collect(i) AS positions
