"""The checks that a formula must pass."""
