"""Ranking tactics for a goal. A new predictor is a file here and a line in `registry`."""
