"""The safety functions of a register: their rows, models, totals and verdicts."""
