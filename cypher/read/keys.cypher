WITH payment LIMIT 1000
UNWIND keys(payment) AS key
RETURN collect(DISTINCT key) AS keys
