"""The means of k out of n identical channels, where k and n are symbols."""
