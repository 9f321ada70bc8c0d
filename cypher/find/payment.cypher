MATCH <<any>> WHERE payment.<<key>> IN $values
RETURN collect(id(payment)) AS ids
