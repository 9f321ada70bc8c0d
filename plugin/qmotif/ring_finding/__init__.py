"""`rings`: its report, result and text, and the steps from a network to a list of cases."""
