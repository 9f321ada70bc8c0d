"""Reading edge lists in many formats, and writing results."""
