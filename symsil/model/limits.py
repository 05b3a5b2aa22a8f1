"""Every size limit, in one place. docs/limits.md lists them for users."""

MAX_CHANNELS = 100
MAX_CHANNELS_STAGGERED_EXACT = 30
"""For a closed form: its length grows with the cube of n."""
MAX_CHANNELS_STAGGERED_SUM = 10
"""For a closed form over several staggered intervals: it names every subset of the channels."""
MAX_CHANNELS_STAGGERED_CALENDAR = 20
"""For numbers over several staggered intervals."""
MAX_TESTS = 10_000
"""Of the shortest kind, within the longest interval."""
MAX_GRID_STEPS = 5_000
"""In a closed form over fixed intervals that are not multiples of each other."""
MAX_FACTOR_CHANNELS = 500
MAX_FACTOR_DEGREE = 30
"""Of a correction factor that is a polynomial in 1/n or 1/Z."""
MAX_VERIFICATION_EFFORT = 100_000
"""Pieces of the calendar, times the square of the number of unlike channels."""
MAX_RATE = 1e6
MAX_TIME = 1e12
MAX_TEXT = 100
