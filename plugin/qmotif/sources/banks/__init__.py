"""The formats in which banks hand over statements: camt, MT940 and OFX."""
