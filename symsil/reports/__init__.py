"""The report on one safety function, as HTML, LaTeX or PDF."""
