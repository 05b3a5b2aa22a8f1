"""A second implementation of the model in mpmath, which shares no code with the derivation."""
