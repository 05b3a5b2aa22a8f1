"""Every size limit, in one place. docs/limits.md lists them for users."""

MAX_CHANNELS = 100
MAX_CHANNELS_STAGGERED_EXACT = 30
"""For a closed form: its length grows with the cube of n."""
MAX_CHANNELS_STAGGERED_SUM = 10
"""For a closed form over several staggered intervals: it names every subset of the channels."""
MAX_TESTS = 20_000
"""Of any one kind, within the common period of the calendars."""
MAX_PIECES = 400_000
"""Between tests of any kind, within that period."""
MAX_REVEAL_CHOICES = 2_000
"""Of failed channels and their parts, among which the least tested is sought."""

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
MAX_EXPRESSION = 1_000
MAX_EXPONENT = 100
MAX_FILE_BYTES = 2_000_000
MAX_COMPONENTS = 5_000
"""In a structure, counting every copy."""
MAX_DEPTH = 40
MAX_DIAGRAM_NODES = 20_000
"""In the decision diagram of items that share members."""
MAX_DIAGRAM_PAIRS = 200_000
"""Of its nodes, which the exact pfh walks in pairs where detected failures stop the plant."""

MAX_STATES = 700
MAX_ELIMINATION_TERMS = 150_000
MAX_VERIFIED_STATES = 130
MAX_BATCHES = 2_000
"""Of points in arrays of values, where each batch needs a formula of its own."""

MAX_LISTED_SETS = 100_000
MAX_WEIGHED_SETS = 5_000
MAX_NATIVE_STATES = 64
