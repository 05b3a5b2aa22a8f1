"""From a formula to something to read: text, LaTeX, Markdown, MathML and JSON."""
