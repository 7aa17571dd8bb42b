"""A file for each stage. Each has `run(work)`, which does nothing where it does not apply."""
