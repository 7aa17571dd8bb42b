"""`Suggest` and `synth`, inside the user's own Coq."""
