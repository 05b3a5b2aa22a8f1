"""A plant's register of voted groups: reading it, evaluating its rows, and adding them up.

`evaluating` calls the others in order: a file becomes a sheet of text, its header becomes columns,
its cells become rows of settings, which are computed and then totalled for each safety function.
"""
