"""The table of parameters and options. Times are hours, and rates are per hour."""

from symsil.errors import SymsilError, quote, unknown
from symsil.quantities.size_limits import MAX_RATE, MAX_TIME
from symsil.records.interface import Kind, Parameter

RATE = Kind("a rate", "/h", -1, MAX_RATE, "5e-7, '500 FIT' or 0.0044/yr")
DURATION = Kind("a time", "h", 1, MAX_TIME, "8, 8h or '3 days'")
INTERVAL = Kind("a time", "h", 1, MAX_TIME, "8760, '6 months' or '1 year'", may_be_zero=False)
SHARE = Kind("a share", "", 0, 1, "0.05 or 5%")
NUMBER = Kind("a number", "", None, MAX_TIME, "0.5, '500 FIT' or '8 h'")
"""A user's own symbol, whose unit nothing tells."""

POSITIVE = Kind("a number above 0", "", 0, 1000, "1.5", may_be_zero=False)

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
    ("pfs_period", INTERVAL, "T", "time over which pfs is averaged"),
    ("false_demands", SHARE, "gamma", "share of the demands that are false"),
    ("comparison_efficiency", SHARE, "K", "efficiency of the comparison between two channels"),
    ("beta_r", SHARE, "beta_R", "common-cause share of residual failures"),
    ("mttr_r", DURATION, "MTTR_R", "down time for a replacement"),
    ("p_tif", SHARE, "P_TIF", "probability of a failure that no test can reveal"),
    ("test_duration", DURATION, "t_T", "time for which a test takes a channel out"),
    ("lambda_sys", RATE, "lambda_sys", "dangerous systematic failure rate"),
    ("lambda_sys_safe", RATE, "lambda_F", "safe systematic failure rate"),
    ("shape", POSITIVE, "alpha", "Weibull shape; lambda_du is then the scale"),
    ("interval_number", POSITIVE, "i", "which test interval, counted from 1"),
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
    "variant": ("corrected", "printed"),
    "factors": ("exact", "fit"),
    "form": ("current", "older"),
    "beta_multiplier": ("none", "annex_d"),
    "test_outage": ("all", "one"),
}
"""The choices for each option; the first is the default."""

EXTRAS = (*list(PARAMETERS)[list(PARAMETERS).index("false_demands") :], *list(OPTIONS)[3:])
"""Settings that only some methods know. Any other method refuses them, and ignores none."""

CHOICES = {**OPTIONS, "type": ("a", "b")}
"""Every setting that is a word. An element's type shapes no formula, only its SIL limit."""


_OTHER_NAMES = {
    "tau": "ti t1 tp pti testinterval prooftestinterval interval",
    "beta": "betau betadu betafactor ccf",
    "beta_d": "betadd",
    "lambda_du": "ldu du",
    "lambda_dd": "ldd dd",
    "lambda_sd": "lsd",
    "lambda_su": "lsu",
    "dc": "diagnosticcoverage",
    "ptc": "cpt ftc prooftestcoverage",
    "mission_time": "mt t2",
    "pst_coverage": "pstc",
}
USUAL_NAMES = {other: name for name, others in _OTHER_NAMES.items() for other in others.split()}
USUAL_NAMES |= {name.replace("_", ""): name for name in (*PARAMETERS, *OPTIONS)}


def usual_name(text: str) -> str | None:
    """The setting that people mean by Lambda DU, TI or MTTR."""
    return USUAL_NAMES.get("".join(filter(str.isalnum, text.lower())))


def parameter_named(name: object) -> Parameter:
    """Look a parameter up, or say what was probably meant."""
    if isinstance(name, str) and name in PARAMETERS:
        return PARAMETERS[name]
    if isinstance(name, str) and name in CHOICES:
        raise SymsilError(
            f"{quote(name)} is a choice, not a number: set it to {' or '.join(CHOICES[name])}"
        )
    raise unknown("parameter", name, [*PARAMETERS, *CHOICES])
