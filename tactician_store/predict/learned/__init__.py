"""The default predictor: candidates from several sources, ranked by a small trained network."""
