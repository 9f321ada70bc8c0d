UNWIND $names AS name
MATCH (payment) WHERE elementId(payment) = name AND payment:<<payment>>
RETURN collect(id(payment)) AS ids
