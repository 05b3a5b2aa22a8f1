"""A printer, and where needed a template, for each target: text, LaTeX, Markdown, JSON, Python."""
