"""What each section of the report on one safety function says."""
