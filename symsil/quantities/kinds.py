"""The kinds of quantity, each with its unit and its legal range."""

from symsil.quantities.size_limits import MAX_CHANNELS, MAX_RATE, MAX_TIME
from symsil.records.interface import Kind

RATE = Kind("a rate", "/h", hours=-1, highest=MAX_RATE, example="5e-7, '500 FIT' or 0.0044/yr")
DURATION = Kind("a time", "h", hours=1, highest=MAX_TIME, example="8, 8h or '3 days'")
INTERVAL = Kind(
    "a time",
    "h",
    hours=1,
    highest=MAX_TIME,
    example="8760, '6 months' or '1 year'",
    may_be_zero=False,
)
SHARE = Kind("a share", "", hours=0, highest=1, example="0.05 or 5%")
POSITIVE = Kind("a number above 0", "", hours=0, highest=1000, example="1.5", may_be_zero=False)
COUNT = Kind("a whole number", "", hours=0, highest=MAX_CHANNELS, example="3", may_be_zero=False)
NUMBER = Kind("a number", "", hours=None, highest=MAX_TIME, example="0.5, '500 FIT' or '8 h'")
"""A user's own symbol, whose unit nothing tells."""
FACTOR = Kind("a number with no unit", "", hours=0, highest=MAX_TIME, example="0.5 or 3")
"""A user's own symbol that multiplies a test interval, such as m in m*T."""
