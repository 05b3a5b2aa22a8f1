"""Parameters, measures, units and expressions: the words that every stage uses."""
