// Each alert and verdict of ring 1, with the ring's size at that time.
CALL qmotif.rings.history(1) YIELD at, event, cause, status, by, note, amount, accounts, payments
RETURN at, event, cause, status, by, note, amount, size(accounts) AS accounts, size(payments) AS payments
