"""The functions that generated calculators call. `copying` puts their source into each.

`scalar` serves numba, C and JavaScript. The other modules serve Python, and may use only NumPy,
`math`, `Fraction`, the size limits and each other, as a generated module stands alone.
"""
