"""The plant summary: a register's results as one document, with a section for each function."""
