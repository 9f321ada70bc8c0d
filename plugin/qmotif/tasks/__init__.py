"""A file per task. `qmotif.registry` lists them, and says what each file holds."""
