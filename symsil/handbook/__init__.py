"""`symsil build`: the handbook and its calculators, from the scripts in derivations/."""
