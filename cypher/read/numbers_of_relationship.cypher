UNWIND $names AS name
MATCH ()-[payment]->() WHERE elementId(payment) = name AND type(payment) IN $types
RETURN collect(id(payment)) AS ids
