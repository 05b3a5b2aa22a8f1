"""The functions that generated calculators call. Their source is copied into each."""
