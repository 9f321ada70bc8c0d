"""`features`, `learn` and `score`: their reports, results and text, and the steps that they share."""
