"""From a formula to running code."""
