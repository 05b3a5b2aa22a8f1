"""What users describe: votings, parameters and their units, and test calendars."""
