"""Carrying a stored proof, or a part of one, to a new goal."""
