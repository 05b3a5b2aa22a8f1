"""What an engineer asks after the number: why it is what it is, and what would meet the target."""
