"""Closed forms for identical channels, whose symmetry allows any number of them."""
