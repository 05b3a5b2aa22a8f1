"""The steps by which each resolver builds its case."""
