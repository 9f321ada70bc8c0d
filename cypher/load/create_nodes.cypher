UNWIND range(0, size($names) - 1) AS i
CREATE (n:<<labels>>:$($more) {<<key>>: $names[i], name: $titles[i]})
RETURN collect(id(n)) AS ids
