WITH a, b, payment, type(payment) AS type, [payment] AS origin
