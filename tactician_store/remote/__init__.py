"""Asking a team's `serve` in place of a database and an index, and answering there."""
