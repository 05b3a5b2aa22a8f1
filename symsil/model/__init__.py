"""What a user writes: a voting, a structure or a chain, and the target that it must meet."""
