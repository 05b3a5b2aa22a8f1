"""How far a `simplified` formula holds: its next term, and the range in which it is near exact."""
