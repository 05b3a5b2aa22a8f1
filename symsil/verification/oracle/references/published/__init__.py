"""The published formulas in numbers, written from their sources: one file for each method.

In their equations, k of n channels must work, and m = n - k + 1 failures defeat the group.
"""
