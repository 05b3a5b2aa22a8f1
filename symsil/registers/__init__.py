"""A plant's register of voted groups: reading it, evaluating its rows, and adding them up."""
