"""The methods of standards, handbooks and papers, one in each file."""
