"""The commands, each a function whose signature gives its options and whose docstring is its help.

Every run loads all of these files. So each command imports the rest of symsil in its own body:
then the help loads neither SymPy nor NumPy, and no command loads what only another one needs.
"""
