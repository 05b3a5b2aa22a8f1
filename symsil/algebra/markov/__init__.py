"""Markov chains: generating them, and solving them in closed form."""
