"""A report's pictures, as SVG or as PDF operators."""
