"""From one formula to another: substitutions, derivatives and series."""
