UNWIND $names AS name
CREATE (n:<<labels>>:$($more) {id: name})
RETURN collect(id(n)) AS ids
