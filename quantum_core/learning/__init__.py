"""Features of payments and accounts, and the chance that each is part of a scheme."""
