"""Markov chains in numbers: those that a user describes, and those of the markov methods."""
