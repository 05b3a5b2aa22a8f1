"""The words that the help offers, written out so that it loads neither SymPy nor NumPy.

A command checks a word against the table that defines it, and never against these lists. A test
holds each list equal to its table.
"""

MEASURES = (
    "pfd",
    "pfh",
    "mdt",
    "str",
    "mttfs",
    "pfs",
    "csu",
    "hazard_rate",
    "hazard_probability",
    "probability",
    "frequency",
    "mttf",
    "transient",
    "laplace",
)
METHODS = (
    "simplified",
    "exact",
    "markov",
    "markov-steady",
    "iec61508",
    "rausand",
    "pds",
    "t6a",
    "isa",
    "jigar",
    "machleidt-litz",
    "dang",
    "weibull",
    "jigar-weibull",
    "fta",
)
CHAIN_GENERATORS = ("markov", "markov-steady")
CHOICES = {
    "testing": ("synchronous", "staggered"),
    "replacement": ("synchronous", "staggered"),
    "on_detected": ("repair", "shutdown", "trip"),
}
"""The choices that have a flag. The first word of each is its default."""

FORMULA_FORMATS = (
    "text",
    "latex",
    "markdown",
    "python",
    "c",
    "javascript",
    "excel",
    "xlsx",
    "json",
)
RESULT_FORMATS = ("text", "json", "csv")
SOLUTION_FORMATS = ("text", "json")
UNCERTAINTY_FORMATS = ("text", "json")
LOGIC_FORMATS = ("text", "json")
CHAIN_FORMATS = ("text", "latex", "graphviz")
TABLE_FORMATS = ("text", "markdown", "latex", "csv", "json", "xlsx")
REPORT_FORMATS = ("html", "latex", "pdf")

SAMPLES = 100_000
"""How many samples `uncertainty` draws by default."""
