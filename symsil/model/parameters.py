"""The table of parameters and options. Times are hours, and rates are per hour."""

from symsil.errors import SymsilError, quote, unknown
from symsil.formula import Kind, Parameter
from symsil.model.limits import MAX_RATE, MAX_TIME

RATE = Kind("a rate", "/h", -1, MAX_RATE, "5e-7, '500 FIT' or 0.0044/yr")
DURATION = Kind("a time", "h", 1, MAX_TIME, "8, 8h or '3 days'")
INTERVAL = Kind("a time", "h", 1, MAX_TIME, "8760, '6 months' or '1 year'", may_be_zero=False)
SHARE = Kind("a share", "", 0, 1, "0.05 or 5%")
NUMBER = Kind("a number", "", None, MAX_TIME, "0.5, '500 FIT' or '8 h'")
"""A user's own symbol, whose unit nothing tells."""

_TABLE = (
    ("lambda_du", RATE, "lambda_DU", "dangerous undetected failure rate"),
    ("lambda_dd", RATE, "lambda_DD", "dangerous detected failure rate"),
    ("lambda_d", RATE, "lambda_D", "dangerous failure rate"),
    ("dc", SHARE, "DC", "diagnostic coverage"),
    ("lambda_s", RATE, "lambda_S", "rate of safe failures, noticed at once"),
    ("lambda_sd", RATE, "lambda_SD", "safe detected failure rate"),
    ("lambda_su", RATE, "lambda_SU", "safe undetected failure rate"),
    ("tau", INTERVAL, "tau", "proof-test interval"),
    ("mttr", DURATION, "MTTR", "time to restore after a detected or safe failure"),
    ("mrt", DURATION, "MRT", "repair time after a test reveals a failure"),
    ("beta", SHARE, "beta", "common-cause share of undetected failures"),
    ("beta_d", SHARE, "beta_D", "common-cause share of detected failures"),
    ("beta_s", SHARE, "beta_S", "common-cause share of safe failures"),
    ("ptc", SHARE, "PTC", "proof-test coverage"),
    ("mission_time", INTERVAL, "MT", "interval of full overhaul or replacement"),
    ("pst_coverage", SHARE, "PSTC", "partial-stroke test coverage"),
    ("pst_interval", INTERVAL, "tau_PST", "partial-stroke test interval"),
    ("offset", DURATION, "t_0", "shift of the tests"),
    ("demand_rate", RATE, "lambda_P", "rate of process demands"),
)
PARAMETERS = {name: Parameter(name, kind, meaning, name) for name, kind, _, meaning in _TABLE}
NOTATION = {name: notation for name, _, notation, _ in _TABLE}
BASE = Parameter("tau_base", INTERVAL, "base interval; all intervals scale with it", "tau")
BETAS = ("beta", "beta_d", "beta_s")
CALENDAR = ("tau", "mission_time", "pst_interval", "offset")

OPTIONS = {
    "testing": ("synchronous", "staggered"),
    "replacement": ("synchronous", "staggered"),
    "on_detected": ("repair", "shutdown", "trip"),
    "crews": ("unlimited", *map(str, range(1, 11))),
}
"""The choices for each option; the first is the default."""

CHOICES = {**OPTIONS, "type": ("a", "b")}
"""Every setting that is a word. An element's type shapes no formula, only its SIL limit."""


def parameter_named(name: object) -> Parameter:
    """Look a parameter up, or say what was probably meant."""
    if isinstance(name, str) and name in PARAMETERS:
        return PARAMETERS[name]
    if isinstance(name, str) and name in CHOICES:
        raise SymsilError(
            f"{quote(name)} is a choice, not a number: set it to {' or '.join(CHOICES[name])}"
        )
    raise unknown("parameter", name, [*PARAMETERS, *CHOICES])
