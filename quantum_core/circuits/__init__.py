"""The match oracle as reversible gates, and the Qiskit circuits built around it."""
