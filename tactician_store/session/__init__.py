"""A Coq at a place in a file, and what it finds on the way."""
