"""Tables, and the files that `symsil build` writes."""
