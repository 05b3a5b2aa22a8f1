"""A case as independent events, the gates that combine them, and their test calendars."""
