"""The table of parameters and options. Times are hours, and rates are per hour."""

from dataclasses import dataclass

from symsil.errors import SymsilError, quote, unknown
from symsil.model.limits import MAX_RATE, MAX_TIME


@dataclass(frozen=True)
class Kind:
    """A kind of quantity, with its legal range."""

    noun: str
    unit: str
    hours: int
    """The power of time in its dimension."""
    highest: float
    example: str
    may_be_zero: bool = True


RATE = Kind("a rate", "/h", -1, MAX_RATE, "5e-7, '500 FIT' or 0.0044/yr")
DURATION = Kind("a time", "h", 1, MAX_TIME, "8, 8h or '3 days'")
INTERVAL = Kind("a time", "h", 1, MAX_TIME, "8760, '6 months' or '1 year'", may_be_zero=False)
SHARE = Kind("a share", "", 0, 1, "0.05 or 5%")


@dataclass(frozen=True)
class Parameter:
    """A numeric parameter and the field's notation for it."""

    name: str
    kind: Kind
    notation: str
    meaning: str


PARAMETERS = {
    parameter.name: parameter
    for parameter in (
        Parameter("lambda_du", RATE, "lambda_DU", "dangerous undetected failure rate"),
        Parameter("lambda_dd", RATE, "lambda_DD", "dangerous detected failure rate"),
        Parameter("lambda_d", RATE, "lambda_D", "dangerous failure rate"),
        Parameter("dc", SHARE, "DC", "diagnostic coverage"),
        Parameter("lambda_s", RATE, "lambda_S", "rate of safe failures, noticed at once"),
        Parameter("lambda_sd", RATE, "lambda_SD", "safe detected failure rate"),
        Parameter("lambda_su", RATE, "lambda_SU", "safe undetected failure rate"),
        Parameter("tau", INTERVAL, "tau", "proof-test interval"),
        Parameter("mttr", DURATION, "MTTR", "time to restore after a detected or safe failure"),
        Parameter("mrt", DURATION, "MRT", "repair time after a test reveals a failure"),
        Parameter("beta", SHARE, "beta", "common-cause share of undetected failures"),
        Parameter("beta_d", SHARE, "beta_D", "common-cause share of detected failures"),
        Parameter("beta_s", SHARE, "beta_S", "common-cause share of safe failures"),
        Parameter("ptc", SHARE, "PTC", "proof-test coverage"),
        Parameter("mission_time", INTERVAL, "MT", "interval of full overhaul or replacement"),
        Parameter("pst_coverage", SHARE, "PSTC", "partial-stroke test coverage"),
        Parameter("pst_interval", INTERVAL, "tau_PST", "partial-stroke test interval"),
    )
}

OPTIONS = {
    "testing": ("synchronous", "staggered"),
    "replacement": ("synchronous", "staggered"),
    "on_detected": ("repair", "shutdown", "trip"),
}
"""The choices for each option; the first is the default."""


def parameter_named(name: object) -> Parameter:
    """Look a parameter up, or say what was probably meant."""
    if isinstance(name, str) and name in PARAMETERS:
        return PARAMETERS[name]
    if isinstance(name, str) and name in OPTIONS:
        raise SymsilError(
            f"{quote(name)} is a choice, not a number: set it to {' or '.join(OPTIONS[name])}"
        )
    raise unknown("parameter", name, [*PARAMETERS, *OPTIONS])
