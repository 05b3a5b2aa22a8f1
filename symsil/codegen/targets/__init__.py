"""One file for each language that a calculator can be written in."""
