"""The chain of equations that leads from a model to its formula, and the term that comes next."""
