"""Proof by induction, with the lemmas that nobody has stated."""
