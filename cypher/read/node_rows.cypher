// However many hops lead to it, a payment counts once for a payer and a payee.
WITH a, b, payment, $payment AS type, head(collect([payment, r, s])) AS origin
