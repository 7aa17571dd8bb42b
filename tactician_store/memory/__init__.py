"""What recorded proofs can tell a search: one interface, and what stands behind it."""
