"""A second reading of what the user wrote, by the rules in docs/model.md and docs/files.md.

It shares the reading of numbers, units and expressions with the derivation, and nothing else.
"""
