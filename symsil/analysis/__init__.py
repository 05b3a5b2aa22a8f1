"""What an engineer asks after the number: why it is what it is, and what would meet the target."""

from symsil.analysis.findings import Analysis, analyse
from symsil.analysis.intervals import Solution, solve
from symsil.analysis.sets import Logic, logic

__all__ = ["Analysis", "Logic", "Solution", "analyse", "logic", "solve"]
