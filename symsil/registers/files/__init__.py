"""From a file to sheets of text. Nothing here knows what a cell means."""
