"""From the rows of statements and exports to payments: which way, whether, and how often."""
