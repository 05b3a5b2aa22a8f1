"""The checks that a formula must pass, against the second implementation in oracle/."""
