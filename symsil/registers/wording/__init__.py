"""What one title or one cell says, in the many ways in which people write it."""
