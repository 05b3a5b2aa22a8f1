"""The table of settings: every parameter and every choice, each in one row.

A row has the setting's unit and range, its notation, its meaning, its default and its other
names. All the lists below the table are read from it. Times are hours, and rates are per hour.
"""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Annotated, Literal, TypeAlias, TypedDict, get_args, get_type_hints

import sympy as sp
from numpy.typing import ArrayLike

from symsil.errors import SymsilError, quote, unknown
from symsil.quantities.kinds import DURATION, INTERVAL, POSITIVE, RATE, SHARE
from symsil.quantities.setting_rows import Bound, Choice, Default, Listed, Number
from symsil.records.interface import Parameter

Quantity: TypeAlias = ArrayLike | str | sp.Expr | None
"""A number, an array, a quantity such as "500 FIT", or an expression. None is "not given"."""

FactorValues: TypeAlias = Sequence[Quantity] | Quantity
"""A list of values, or one text with commas between them, such as "0.95, 0.04, 0.01"."""

Staggering: TypeAlias = Literal["synchronous", "staggered", None]


_NO_SAFE_FAILURES = Default(
    0, "no safe failures that are noticed at once", "no evident safe failures"
)


class Settings(TypedDict, total=False):
    """The parameters and choices that every public function takes as keywords.

    A model's own symbols, and overrides such as `valve_tau`, are keywords too.
    """

    lambda_du: Annotated[
        Quantity,
        Number(
            RATE,
            "lambda_DU",
            "dangerous undetected failure rate",
            needs="tau",
            common_share="beta",
            rivals=("lambda_d", "dc"),
            aliases="ldu du dangerousundetected durate dufailurerate failureratedu "
            "faildangerousundetected",
        ),
    ]
    lambda_dd: Annotated[
        Quantity,
        Number(
            RATE,
            "lambda_DD",
            "dangerous detected failure rate",
            default=Default(0, "no dangerous detected failures", "no detected failures"),
            needs="mttr",
            common_share="beta_d",
            rivals=("lambda_d", "dc"),
            aliases="ldd dd dangerousdetected ddrate ddfailurerate failureratedd "
            "faildangerousdetected",
        ),
    ]
    lambda_d: Annotated[
        Quantity,
        Number(RATE, "lambda_D", "dangerous failure rate", rivals=("lambda_du", "lambda_dd")),
    ]
    dc: Annotated[
        Quantity,
        Number(
            SHARE,
            "DC",
            "diagnostic coverage",
            rivals=("lambda_du", "lambda_dd"),
            aliases="diagnosticcoverage",
        ),
    ]
    pfd: Annotated[
        Quantity,
        Number(SHARE, "PFD_cert", "PFDavg from a certificate", common_share="beta", extra=True),
    ]
    pfh: Annotated[
        Quantity,
        Number(RATE, "PFH_cert", "PFH from a certificate", common_share="beta", extra=True),
    ]
    lambda_s: Annotated[
        Quantity,
        Number(
            RATE,
            "lambda_S",
            "rate of safe failures, noticed at once",
            default=_NO_SAFE_FAILURES,
            common_share="beta_s",
            safe=True,
            rivals=("lambda_sd",),
        ),
    ]
    lambda_sd: Annotated[
        Quantity,
        Number(
            RATE,
            "lambda_SD",
            "safe detected failure rate",
            default=_NO_SAFE_FAILURES,
            safe=True,
            rivals=("lambda_s",),
            aliases="lsd",
        ),
    ]
    lambda_su: Annotated[
        Quantity,
        Number(
            RATE,
            "lambda_SU",
            "safe undetected failure rate",
            default=Default(0, "no hidden safe failures", "no hidden safe failures"),
            needs="tau",
            common_share="beta_s",
            safe=True,
            aliases="lsu",
        ),
    ]
    tau: Annotated[
        Quantity,
        Number(
            INTERVAL,
            "tau",
            "proof-test interval",
            in_calendar=True,
            at_most=Bound(
                "mission_time",
                "proof tests must come at least as often as overhauls; check both units",
            ),
            shortest_usual=72,
            usual_in_years=5,
            aliases="ti t1 tp pti testinterval prooftestinterval interval testperiod "
            "prooftestperiod",
        ),
    ]
    mttr: Annotated[
        Quantity,
        Number(
            DURATION,
            "MTTR",
            "time to restore after a detected or safe failure",
            default=Default(0, "restoration takes no time", "instant repair"),
            aliases="meantimetorepair meantimetorestore meantimetorestoration restorationtime",
        ),
    ]
    mrt: Annotated[
        Quantity,
        Number(
            DURATION,
            "MRT",
            "repair time after a test reveals a failure",
            follows="mttr",
            aliases="meanrepairtime",
        ),
    ]
    beta: Annotated[
        Quantity,
        Number(
            SHARE,
            "beta",
            "common-cause share of undetected failures",
            default=Default(0, "no common-cause failures", "no common causes"),
            aliases="betau betadu betafactor ccf commoncause commoncausefactor ccffactor ccfbeta",
        ),
    ]
    beta_d: Annotated[
        Quantity,
        Number(
            SHARE,
            "beta_D",
            "common-cause share of detected failures",
            follows="beta",
            aliases="betadd",
        ),
    ]
    beta_s: Annotated[
        Quantity, Number(SHARE, "beta_S", "common-cause share of safe failures", follows="beta")
    ]
    alpha: Annotated[FactorValues, Listed()]
    mgl: Annotated[FactorValues, Listed()]
    ptc: Annotated[
        Quantity,
        Number(
            SHARE,
            "PTC",
            "proof-test coverage",
            default=Default(1, "a proof test reveals every hidden failure", "perfect proof tests"),
            needs="mission_time",
            aliases="cpt ftc prooftestcoverage ptcoverage testcoverage prooftesteffectiveness",
        ),
    ]
    mission_time: Annotated[
        Quantity,
        Number(
            INTERVAL,
            "MT",
            "interval of full overhaul or replacement",
            in_calendar=True,
            shortest_usual=168,
            usual_in_years=math.inf,
            aliases="mt t2 lifetime overhaulinterval",
        ),
    ]
    pst_coverage: Annotated[
        Quantity,
        Number(
            SHARE,
            "PSTC",
            "partial-stroke test coverage",
            default=Default(0, "no partial-stroke tests"),
            needs="pst_interval",
            at_most=Bound("ptc", "it is a part of ptc, not on top of it; lower it or raise ptc"),
            aliases="pstc",
        ),
    ]
    pst_interval: Annotated[
        Quantity,
        Number(
            INTERVAL,
            "tau_PST",
            "partial-stroke test interval",
            in_calendar=True,
            at_most=Bound(
                "tau", "partial tests must come at least as often as proof tests; check both units"
            ),
            shortest_usual=24,
            aliases="tpst partialstrokeinterval",
        ),
    ]
    test_times: Annotated[FactorValues, Listed(extra=True)]
    test_error: Annotated[
        Quantity,
        Number(
            SHARE,
            "omega",
            "probability that a proof test leaves the channel failed",
            needs="tau",
            common_share="beta",
            extra=True,
        ),
    ]
    diagnostic_interval: Annotated[
        Quantity,
        Number(
            DURATION,
            "T_D",
            "interval of the diagnostic test",
            extra=True,
            aliases="diagnostictestinterval dti",
        ),
    ]
    offset: Annotated[Quantity, Number(DURATION, "t_0", "shift of the tests", in_calendar=True)]
    demand_rate: Annotated[Quantity, Number(RATE, "lambda_P", "rate of process demands")]
    pfs_period: Annotated[Quantity, Number(INTERVAL, "T", "time over which pfs is averaged")]
    false_demands: Annotated[
        Quantity, Number(SHARE, "gamma", "share of the demands that are false", extra=True)
    ]
    comparison_efficiency: Annotated[
        Quantity,
        Number(SHARE, "K", "efficiency of the comparison between two channels", extra=True),
    ]
    beta_r: Annotated[
        Quantity, Number(SHARE, "beta_R", "common-cause share of residual failures", extra=True)
    ]
    mttr_r: Annotated[
        Quantity,
        Number(
            DURATION,
            "MTTR_R",
            "down time for a replacement",
            spent_every="mission_time",
            extra=True,
        ),
    ]
    p_tif: Annotated[
        Quantity,
        Number(SHARE, "P_TIF", "probability of a failure that no test can reveal", extra=True),
    ]
    # It stays after p_tif, as this is the order of a calculator's arguments in C.
    test_duration: Annotated[
        Quantity,
        Number(
            DURATION,
            "t_T",
            "time for which a test takes a channel out",
            at_most=Bound("tau", "a test cannot last longer than its interval; check both units"),
            spent_every="tau",
            extra=True,
        ),
    ]
    lambda_sys: Annotated[
        Quantity, Number(RATE, "lambda_sys", "dangerous systematic failure rate", extra=True)
    ]
    lambda_sys_safe: Annotated[
        Quantity, Number(RATE, "lambda_F", "safe systematic failure rate", extra=True)
    ]
    shape: Annotated[
        Quantity,
        Number(POSITIVE, "alpha", "Weibull shape; lambda_du is then the scale", extra=True),
    ]
    interval_number: Annotated[
        Quantity, Number(POSITIVE, "i", "which test interval, counted from 1", extra=True)
    ]

    testing: Annotated[
        Staggering,
        Choice(
            {
                "synchronous": "all channels are tested at the same time",
                "staggered": "the test of channel i (from 0) is shifted by i/n of its interval",
            },
            aliases="teststrategy testpolicy",
        ),
    ]
    replacement: Annotated[
        Staggering,
        Choice(
            {
                "synchronous": "all channels are overhauled at the same time",
                "staggered": "the overhaul of channel i is shifted by i/n of mission_time",
            }
        ),
    ]
    on_detected: Annotated[
        Literal["repair", "shutdown", "trip", None],
        Choice(
            {
                "repair": "a channel with a detected failure is down until it is restored",
                "shutdown": "detected failures stop the plant where they defeat the function "
                "by themselves, and then count neither in pfh nor as a spurious trip",
                "trip": "a detected failure votes to trip and leaves the dangerous side",
            }
        ),
    ]
    crews: Annotated[Literal["unlimited", 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, None], Choice(extra=True)]
    variant: Annotated[Literal["corrected", "printed", None], Choice(extra=True)]
    factors: Annotated[Literal["exact", "fit", None], Choice(extra=True)]
    form: Annotated[Literal["current", "older", None], Choice(extra=True)]
    beta_multiplier: Annotated[Literal["none", "annex_d", None], Choice(extra=True)]
    test_outage: Annotated[Literal["all", "one", None], Choice(extra=True)]
    # An element's type decides only its architectural limit.
    type: Annotated[Literal["A", "B", None], Choice(shapes_formula=False)]


_HINTS = get_type_hints(Settings, include_extras=True)
_ROWS: dict[str, Number | Choice | Listed] = {
    name: get_args(hint)[1] for name, hint in _HINTS.items()
}

NUMBER_ROWS = {name: row for name, row in _ROWS.items() if isinstance(row, Number)}
CHOICE_ROWS = {name: row for name, row in _ROWS.items() if isinstance(row, Choice)}
SETTINGS = tuple(_ROWS)
"""The names of all parameters and choices."""

PARAMETERS = {
    name: Parameter(name, row.kind, row.meaning, role=name) for name, row in NUMBER_ROWS.items()
}
NOTATION = {name: row.notation for name, row in NUMBER_ROWS.items()}
DEFAULTS = {name: row.default for name, row in NUMBER_ROWS.items() if row.default}
FOLLOWS = {name: row.follows for name, row in NUMBER_ROWS.items() if row.follows}
BETA_OF = {name: row.common_share for name, row in NUMBER_ROWS.items() if row.common_share}
"""The failure rates and probabilities that a component has, each with the name of its beta."""
BETA_OF["test_error_rate"] = "beta"  # It is no setting, but test_error over tau.

CERTIFICATE = ("pfd", "pfh")
DANGEROUS_RATES = ("lambda_du", "lambda_dd", "lambda_d", "dc")
"""A component has the figures of a certificate, or these, and never both."""

BETAS = tuple(dict.fromkeys(BETA_OF.values()))
SAFE_RATES = tuple(name for name, row in NUMBER_ROWS.items() if row.safe)
CALENDAR = tuple(name for name, row in NUMBER_ROWS.items() if row.in_calendar)
EXTRAS = tuple(name for name, row in _ROWS.items() if row.extra)
DOWN_WITHOUT_A_RATE = (*CERTIFICATE, "test_duration", "test_error")
AS_BUILT = (*DOWN_WITHOUT_A_RATE, "diagnostic_interval", "test_times")
"""The extra settings that belong to the exact model. Most published formulas have none of them."""

OUTAGE = ("test_duration", "test_outage")
"""The settings that a group hands down to all that lies within it."""

NEEDS = {name: row.needs for name, row in NUMBER_ROWS.items() if row.needs}
COVERAGES = {
    name: needs
    for name, needs in NEEDS.items()
    if NUMBER_ROWS[name].kind == SHARE and name in DEFAULTS
}
"""The coverages of tests, each with the interval that must be given with it."""


def _words(name: str) -> tuple[str, ...]:
    """Read the words that a choice allows from its Literal type."""
    words = get_args(get_args(_HINTS[name])[0])
    return tuple(str(word).lower() for word in words if word is not None)


CHOICES = {name: _words(name) for name in CHOICE_ROWS}
"""The words that each choice allows."""

OPTIONS = {name: CHOICES[name] for name, row in CHOICE_ROWS.items() if row.shapes_formula}
"""The choices that shape a formula."""

DEFAULT_OPTIONS = {name: words[0] for name, words in OPTIONS.items()}

USUAL_NAMES = {alias: name for name, row in _ROWS.items() for alias in row.aliases.split()}
USUAL_NAMES |= {name.replace("_", ""): name for name in (*PARAMETERS, *OPTIONS)}

BASE = Parameter("tau_base", INTERVAL, "base interval; all intervals scale with it", role="tau")
"""No setting of a component: a structure's unlike intervals are fixed multiples of this one."""


def default_value(name: str) -> sp.Expr:
    """The number that stands for a parameter which plays no part: its default, or else 0."""
    return sp.Integer(DEFAULTS[name].value) if name in DEFAULTS else sp.S.Zero


def notation_of(name: str) -> str:
    """How a name is written in a formula: t_2 for test_times_2, and else by its row, if any."""
    if instant := re.fullmatch(r"test_times_(\d+)", name):
        return f"t_{instant[1]}"
    return NOTATION.get(name, name)


def input_of(inputs: Mapping[str, sp.Expr], name: str) -> sp.Expr:
    """One of a resolved item's quantities, or the number that stands for it where it is absent."""
    return inputs.get(name, default_value(name))


def usual_name(text: str) -> str | None:
    """Find the setting that people mean by a name such as Lambda DU, TI or MTTR, if any."""
    return USUAL_NAMES.get("".join(filter(str.isalnum, text.lower())))


def parameter_named(name: object) -> Parameter:
    """Look a parameter up. If there is none, the error says what was probably meant."""
    if isinstance(name, str) and name in PARAMETERS:
        return PARAMETERS[name]
    if isinstance(name, str) and name in CHOICES:
        raise SymsilError(
            f"{quote(name)} is a choice, not a number: set it to {' or '.join(CHOICES[name])}"
        )
    if name in SETTINGS:
        raise SymsilError(f"{name} is a list: name one of them, such as {name}_2")
    raise unknown("parameter", name, SETTINGS)
