"""A plant's register of voted groups: reading it, evaluating its rows, and judging its functions.

`evaluating` calls the others in order. `files/` turns a file into sheets of text. `reading/` turns
those into rows of settings, and accounts for all that it does not read; it asks `wording/` what a
title or a cell says. `computing` gives each row its value, and `functions/` gives each safety
function its model, its total and its verdict. `results` and `messages` word what was found, for
every format.
"""
