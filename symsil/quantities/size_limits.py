"""Every size limit, in one place. docs/limits.md lists them for users."""

MAX_CHANNELS = 100
MAX_CHANNELS_STAGGERED_EXACT = 30
"""Channels in an exact closed form with staggered tests, whose length grows with the cube of n."""
MAX_CHANNELS_STAGGERED_SUM = 10
"""Channels in a closed form over several staggered intervals, which names each subset."""
MAX_CHANNELS_WITH_FACTORS = 6
"""Channels with `alpha` or `mgl`, each set of which has an event of its own."""
MAX_TESTS = 20_000
"""Tests of any one kind, within the common period of the calendars."""
MAX_PIECES = 400_000
"""Stretches of time between tests of any kind, within that period."""
MAX_REVEAL_CHOICES = 2_000
"""Combinations of failed channels and their components, among which the least tested is sought."""

MAX_GRID_STEPS = 5_000
"""Steps of time in a closed form over fixed intervals that are not multiples of each other."""
MAX_FACTOR_CHANNELS = 500
MAX_FACTOR_DEGREE = 30
"""The degree of a correction factor that is a polynomial in 1/n or 1/Z."""
MAX_VERIFICATION_EFFORT = 4.0
"""The estimated seconds of one check, past which it runs only if it is asked for."""
MAX_RATE = 1e6
MAX_TIME = 1e12
MAX_TEXT = 100
MAX_NOTE = 2_000
"""Characters in a description, a source, or a field of [document]."""
MAX_DOCUMENT_FIELDS = 40
MAX_EXPRESSION = 1_000
MAX_EXPONENT = 100
MAX_FILE_BYTES = 2_000_000
MAX_XML_BYTES = 10_000_000
MAX_XML_DEPTH = 100
"""Levels of elements in an Open-PSA file, and of expressions through their parameters."""
MAX_CAUSES_IN_GROUP = 1_023
"""Events into which an Open-PSA common-cause group is split: those of 10 members."""
MAX_EXPORTED_TESTS = 1_000
"""Dates that an Open-PSA file lists for tests that start anew after a longer interval."""
MAX_COMPONENTS = 5_000
"""Components in a structure, counting every copy."""
MAX_LEVELS = 1_000
"""Levels of groups within groups."""
MAX_DEPTH = 40
"""Levels of brackets in an expression, and of values that refer to each other."""
MAX_DIAGRAM_STEPS = 3_000_000
"""Steps of building a decision diagram in one order of its variables, or its minimal cut sets."""
MAX_FORMULA_NODES = 20_000
"""Nodes of a decision diagram in a formula, which names each of them."""
MAX_QUICK_NODES = 2_000
"""Nodes of a decision diagram, past which a result comes without its slower breakdowns."""
MAX_SHOWN_NODES = 500
MAX_SHOWN_COMPONENTS = 1_000
MAX_SHOWN_LEVELS = 100
"""Past any of these three, a report has no formula, and there are no sensitivities."""
MAX_DECIDING_PAIRS = 10_000_000
"""Pairs of nodes, which the exact frequency of failure and the importances walk."""
MAX_DIAGRAM_PAIRS = 200_000
"""Pairs of nodes, which the exact pfh walks where detected failures stop the plant."""

MAX_STATES = 700
MAX_JOINT_STATES = 300
"""States in the one chain of all voted groups, which gives the exact mttf."""
MAX_CHAIN_TESTS = 20
"""Kinds of test in a user's chain."""
CHANCE_ROUNDING = 1e-12
"""How far rounding may take the sum of a distribution's probabilities from 1."""
MAX_ELIMINATION_TERMS = 150_000
MAX_VERIFIED_STATES = 130
MAX_BATCHES = 2_000
"""Batches of points in arrays of values, where each batch needs a formula of its own."""

MAX_LISTED_SETS = 100_000
MAX_WEIGHED_SETS = 5_000
MAX_NATIVE_STATES = 64
MAX_TEST_TIMES = 52
"""Partial tests at times of their own within one proof-test interval."""
