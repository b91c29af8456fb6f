"""A user's function as a Model, the stored form of such a model, and how any model is found by name."""
