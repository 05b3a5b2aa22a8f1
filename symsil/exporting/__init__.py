"""Writing a model for other tools: `open_psa` has the tree, and `event_laws` its basic events."""
