"""Tables of formulas and correction factors, and sweeps over parameters."""
