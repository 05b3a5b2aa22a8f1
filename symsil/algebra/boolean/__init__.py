"""The logic of a fault tree: modules, votes, decision diagrams and cut sets."""
