"""The checks of what a user receives: calculators are run, and printed formulas are read back."""
