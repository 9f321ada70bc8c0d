WITH payment LIMIT 1000
UNWIND keys(payment) AS key
WITH key WHERE <<read/is_input>>
RETURN collect(DISTINCT key) AS keys
