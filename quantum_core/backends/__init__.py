"""Where a circuit runs. A backend may know the graph; an algorithm sees only its outcomes."""
