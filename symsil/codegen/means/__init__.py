"""Means over time: what can be worked out before the code runs, and the loops that are left."""
