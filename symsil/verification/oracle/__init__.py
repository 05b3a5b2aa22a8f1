"""A second implementation of the model in numbers, which shares no code with the derivation."""
