"""Means over time for any structure, on any test calendars."""
