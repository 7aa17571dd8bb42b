"""The one way from a goal to a proof, which `prove`, `synth`, repair and agents all take."""
