"""Training a model: practising on stored lemmas, fitting, and a contest with the model in use."""
