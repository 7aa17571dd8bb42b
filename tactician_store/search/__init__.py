"""Finding proofs. A new strategy is a file here and a line in `registry`."""
