"""From a model and its settings to a case, in which every quantity has a symbol or a value."""
