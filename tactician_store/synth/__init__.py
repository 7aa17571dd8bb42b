"""`Suggest` and `synth`: answering their calls, and putting a found proof in place of `synth`."""
