"""From lemmas, files and projects to outcomes."""
