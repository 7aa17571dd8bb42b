"""Mending the sentences outside proofs, and clearing deprecation warnings."""
