"""Looking lemmas up by name, by what they state and by what their proofs use."""
