UNWIND range(0, size($names) - 1) AS i
CREATE (n:$($labels[i]) {id: $names[i]})
RETURN collect(id(n)) AS ids
