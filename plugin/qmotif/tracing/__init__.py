"""`trace`: its report, result and text, and the steps that follow the money."""
