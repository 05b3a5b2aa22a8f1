"""From sheets of text to rows of settings, with a notice of all that is not read."""
