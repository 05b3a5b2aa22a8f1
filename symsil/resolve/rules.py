"""The defaults and requirements of one component: what shapes a measure, and what it lacks."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import sympy as sp

from symsil.errors import SymsilError
from symsil.quantities.cause_factors import instants_among
from symsil.quantities.measures import WITH_DEMANDS, Measure
from symsil.quantities.parameters import (
    AS_BUILT,
    BETA_OF,
    BETAS,
    CALENDAR,
    CERTIFICATE,
    COVERAGES,
    DANGEROUS_RATES,
    DEFAULT_OPTIONS,
    DEFAULTS,
    EXTRAS,
    FOLLOWS,
    NUMBER_ROWS,
    OPTIONS,
    PARAMETERS,
    SAFE_RATES,
    default_value,
)
from symsil.records.interface import Condition
from symsil.records.mistakes import placed
from symsil.resolve.switch_over import switch_over_fault


def by_usual_length(name: str) -> float:
    """Sort the shares first, and then the intervals from the shortest to the longest."""
    return NUMBER_ROWS[name].shortest_usual


_BOUNDS = {
    name: bound
    for name in sorted(NUMBER_ROWS, key=by_usual_length)
    if (bound := NUMBER_ROWS[name].at_most)
}
_SPENT_EVERY = {name: row.spent_every for name, row in NUMBER_ROWS.items() if row.spent_every}
_COSTS = sorted(_SPENT_EVERY, key=lambda name: by_usual_length(_SPENT_EVERY[name]))
"""The times that tests and replacements take."""
BY_FREQUENCY = ("pfh", "mttf")
"""The measures that count dangerous failures, however long they last."""
_HOW_TO_GIVE = {
    "mission_time": "give the time until the device is overhauled or replaced, such as '15 years'",
    "pst_interval": "give the time between two partial tests, such as '3 months'",
    "dc": "give the share of the dangerous failures that diagnostics detect, such as 60%",
    "pfd": "add the certificate's PFDavg as pfd",
    "pfh": "add the certificate's PFH as pfh",
}
"""The fix for a missing value, where the usual example of its kind would mislead."""


def value_of(name: str, given: Mapping[str, sp.Expr]) -> sp.Expr | None:
    """What is given for a parameter, or else its default."""
    if name in given:
        return given[name]
    return default_of(name, given)


def default_of(name: str, given: Mapping[str, sp.Expr]) -> sp.Expr | None:
    """The default of a parameter: a number, the value of the one it follows, or None."""
    if name in FOLLOWS:
        return value_of(FOLLOWS[name], given)
    return default_value(name) if name in DEFAULTS else None


@dataclass
class Rules:
    """Works out which settings of one component shape a measure, and what stands for each.

    Making it applies the defaults, and refuses a value that is missing or has a rival. The
    outcome is in `inputs`, `options`, `used` and `betas`. `conditions` then gives the orders
    that the values must keep. builders/rule_notes.py words its defaults and warnings.
    """

    given: Mapping[str, sp.Expr]
    """The symbol or the number for each parameter that the user gave or kept."""
    chosen: Mapping[str, str]
    """The word for each choice that the user made."""
    method_options: Mapping[str, str]
    """The choices for which the method has a default of its own."""
    measure: Measure
    channels: int
    """The number of copies in the nearest group that copies it."""
    redundant: bool
    """Whether the function can outlast this component's failure."""
    define: Callable[[str, sp.Expr], sp.Expr]
    """Names a quantity that is derived from others."""
    owner: str = ""
    """How messages name the component."""
    offer: str = ""
    """A further fix for a missing value."""
    replaces_in_mttr: bool = False
    """Whether the method takes `mttr` as the time for a replacement."""
    diagnostic_vote: str = ""
    """1oo1D or 1oo2D, if it lies in a channel of such a group."""
    by_factors: bool = False
    """Whether the group that copies it has factors, which stand in for each beta not given."""
    is_basic_event: bool = False
    """Whether it is a fault tree's basic event, whose `pfd` comes from no certificate."""
    used: set[str] = field(default_factory=set)
    """The settings that shape this measure, whether they are given or left at their defaults."""
    options: dict[str, str] = field(init=False)
    """The word for every choice."""
    inputs: dict[str, sp.Expr] = field(init=False)
    """What stands for each parameter. An interval that plays no part is absent."""
    betas: set[str] = field(init=False)
    """The common-cause shares that have a rate to act on."""

    def __post_init__(self) -> None:
        self.options = {**DEFAULT_OPTIONS, **self.method_options, **self.chosen}
        self._refuse_rivals()
        values = self._with_defaults()
        self._find_used(values)
        self.inputs = self._without_idle_tests(values)

    @property
    def is_certified(self) -> bool:
        """Whether a certificate's figures stand in for the dangerous rates."""
        return not self.given.keys().isdisjoint(CERTIFICATE)

    def _with_defaults(self) -> dict[str, sp.Expr]:
        """Add the defaults to what is given, and write the rates as DU, DD and safe."""
        found = {name: value_of(name, self.given) for name in PARAMETERS}
        values = {name: value for name, value in found.items() if value is not None}
        for name in self._left_to_factors():
            del values[name]
        if "lambda_d" in self.given:
            total, coverage = values["lambda_d"], values["dc"]
            values["lambda_du"] = self.define("lambda_du", (1 - coverage) * total)
            values["lambda_dd"] = self.define("lambda_dd", coverage * total)
        values |= {name: self.given[name] for name in instants_among(self.given)}
        if self.is_certified:
            values["lambda_du"] = sp.S.Zero
        values["lambda_s"] = self.given.get("lambda_sd", values["lambda_s"])
        return values

    def _left_to_factors(self) -> set[str]:
        """The betas whose place the factors take."""
        return set(BETAS) - self.given.keys() if self.by_factors else set()

    def _without_idle_tests(self, values: Mapping[str, sp.Expr]) -> dict[str, sp.Expr]:
        """Drop the intervals that play no part, and put such coverages back to their defaults."""
        inputs = dict(values)
        for name in values.keys() - self.used:
            if name in (*CALENDAR, *AS_BUILT, *instants_among(values), "pfs_period"):
                del inputs[name]
            elif name in COVERAGES:
                inputs[name] = default_value(name)
        return inputs

    def _require(self, name: str, why: str, otherwise: str = "") -> None:
        """Mark a parameter as used, and refuse the component if it is not given.

        `otherwise` is a second way out, for the end of the message.
        """
        self.used.add(name)
        if name not in self.given:
            fix = f"give it a value such as {PARAMETERS[name].kind.example}"
            if not self.is_basic_event:
                fix = _HOW_TO_GIVE.get(name, fix)
            fix += self.offer + otherwise
            other_rates = not self.given.keys().isdisjoint(("lambda_du", "lambda_dd", *SAFE_RATES))
            if name in ("lambda_du", "lambda_s") and other_rates:
                fix += f"; or write {name} = 0 if there are no such failures"
            raise placed((name,), f"{self.owner}{name} is required {why}: {fix}")

    def _refuse_rivals(self) -> None:
        """Refuse a rate that is given in two ways, and lambda_d or dc without the other."""
        if "pst_interval" in self.given and instants_among(self.given):
            raise SymsilError(
                f"{self.owner}test_times takes the place of pst_interval: give only one of them"
            )
        figures = [name for name in CERTIFICATE if name in self.given]
        if figures and (rates := [name for name in DANGEROUS_RATES if name in self.given]):
            raise SymsilError(
                f"{self.owner}{figures[0]} and {rates[0]} cannot be combined: give either a "
                "certificate's pfd and pfh, or the dangerous failure rates"
            )
        by_coverage = [name for name in NUMBER_ROWS["lambda_du"].rivals if name in self.given]
        by_mode = [name for name in NUMBER_ROWS["lambda_d"].rivals if name in self.given]
        if by_coverage and by_mode:
            raise SymsilError(
                f"{self.owner}{by_coverage[0]} and {by_mode[0]} cannot be combined: "
                "give either lambda_du and lambda_dd, or lambda_d and dc"
            )
        for name, partner in ("lambda_d", "dc"), ("dc", "lambda_d"):
            if name in self.given:
                self._require(partner, f"with {name}")
        self.used.clear()
        if {"lambda_s", "lambda_sd"} <= self.given.keys():
            raise SymsilError(
                f"{self.owner}lambda_s and lambda_sd name the same rate: give only one of them"
            )

    def _find_used(self, inputs: Mapping[str, sp.Expr]) -> None:
        """Fill `used` and `betas`, and refuse a missing value on the way."""
        self.betas = set()
        self._use_extras()
        if self.measure.spurious:
            hidden = self._use_safe_rates(inputs)
        else:
            hidden = self._use_undetected_rate(inputs)
        self._use_detected_rate(inputs)
        # The PDS method has one beta, also for detected failures and those that no test reveals.
        if self.measure.name == "csu" and (self.betas or self.given.get("p_tif", 0) != 0):
            self.betas.add("beta")
        if self.channels > 1:
            self.used |= self.betas - self._left_to_factors()
        if hidden:
            self._find_tests(hidden, inputs)
            self._use_restoration_time()
        elif not self.measure.spurious:
            self._require_costly_tests()
        if not self.measure.spurious and self.given.get("test_duration", 0) != 0:
            self.used.add("test_duration")
            self._use_calendar()
        left_to_follow = (self.used & FOLLOWS.keys()) - self.given.keys()
        self.used |= {FOLLOWS[name] for name in left_to_follow}
        if fault := switch_over_fault(self.diagnostic_vote, self.given, self.chosen):
            raise SymsilError(f"{self.owner}{fault}")

    @property
    def trips(self) -> bool:
        """Whether every detected dangerous failure leaves the dangerous side once it is found."""
        if self.diagnostic_vote:
            return self.diagnostic_vote == "1oo1D" and "comparison_efficiency" not in self.given
        return self.options["on_detected"] == "trip"

    def _use_restoration_time(self) -> None:
        """Take in `mttr` where a method uses it for hidden failures too, whatever `mrt` is."""
        is_replaced = "mission_time" in self.given and "mttr_r" not in self.given
        if self.measure.name == "csu" or (self.replaces_in_mttr and is_replaced):
            self.used |= self.given.keys() & {"mttr"}

    def _use_extras(self) -> None:
        """Take in the settings that only some measures and some methods know."""
        if self.measure.name in WITH_DEMANDS:
            self._require("demand_rate", f"for {self.measure.name}")
        if self.measure.name == "pfs" and "pfs_period" in self.given:
            self.used.add("pfs_period")
        for name in set(EXTRAS) - set(AS_BUILT):
            changed = name in OPTIONS and self.options[name] != DEFAULT_OPTIONS[name]
            if changed or name in self.given:
                self.used.add(name)
        if "false_demands" in self.given:
            self._require("demand_rate", "with false_demands")

    def _use_safe_rates(self, inputs: Mapping[str, sp.Expr]) -> str | None:
        """Take in the safe failures. Return the name of the rate that waits for tests, if any."""
        if self.given.keys().isdisjoint(SAFE_RATES):
            self._require("lambda_s", f"for {self.measure.name} (or lambda_sd, lambda_su)")
        noticed = "lambda_sd" if "lambda_sd" in self.given else "lambda_s"
        self.used |= {noticed, "lambda_su", "mttr"}
        self._note_betas(inputs, "lambda_s", "lambda_su")
        if not self.redundant:
            return None
        self._require("mttr", f"for {self.measure.name} where one safe failure does not trip")
        return "lambda_su" if inputs["lambda_su"] != 0 else None

    def _use_undetected_rate(self, inputs: Mapping[str, sp.Expr]) -> str | None:
        """Take in the DU failures. Return the name of the rate that waits for tests, if any."""
        if self.given.get("test_error", 0) != 0:
            self._require("tau", "with test_error")
            self.used.add("test_error")
            self._note_betas(inputs, "test_error")
        if self.is_certified:
            self._use_certificate(inputs)
        elif "lambda_d" not in self.given:
            self._require("lambda_du", f"for {self.measure.name} (or lambda_d with dc)")
        self._note_betas(inputs, "lambda_du")
        return "lambda_du" if inputs["lambda_du"] != 0 else None

    def _use_certificate(self, inputs: Mapping[str, sp.Expr]) -> None:
        """Take in those figures of a certificate that the measure is made of."""
        measure = self.measure.name
        if measure not in BY_FREQUENCY:
            why = "here, and cannot be worked out from the certificate's pfh"
            self._require("pfd", why, "; or, in high demand mode, use the measure pfh")
        elif self.redundant:
            self._require("pfd", f"for {measure} in a redundant vote, to tell how long it is down")
        if measure in (*BY_FREQUENCY, "mdt"):
            source = "a constant probability" if self.is_basic_event else "the certificate's pfd"
            self._require("pfh", f"here, and cannot be worked out from {source}")
        self._note_betas(inputs, *self.used.intersection(CERTIFICATE))

    def _use_detected_rate(self, inputs: Mapping[str, sp.Expr]) -> None:
        """Take in the DD failures. They count as safe ones if they trip, and else as dangerous."""
        trips, spurious = self.trips, self.measure.spurious
        if self.diagnostic_vote == "1oo2D" and not spurious:
            # A safe failure switches its channel out too.
            self.used.add("lambda_sd" if "lambda_sd" in self.given else "lambda_s")
            if inputs["lambda_s"] != 0:
                self.used.add("mttr")
        if (inputs["lambda_dd"] != 0 or trips) and not self.diagnostic_vote:
            self.used.add("on_detected")
        has_wait = self.given.get("diagnostic_interval", 0) != 0
        # Until the diagnostic test finds it, a failure is dangerous whatever follows.
        waits = has_wait and not spurious and inputs["lambda_dd"] != 0
        if waits:
            self.used.add("diagnostic_interval")
        can_trip = trips or bool(self.diagnostic_vote)
        on_this_side = can_trip if spurious else not trips
        if (on_this_side or waits) and not self.is_certified:
            self.used.add("lambda_dd")
            self._note_betas(inputs, "lambda_dd")
            if inputs["lambda_dd"] != 0 and not (trips or spurious):
                self._require("mttr", "where lambda_dd is not 0")
        if "lambda_d" in self.given and (can_trip or not spurious):
            self.used.discard("lambda_dd")
            self.used |= {"lambda_d", "dc"}

    def _note_betas(self, inputs: Mapping[str, sp.Expr], *rates: str) -> None:
        """Note the common-cause share of each of these rates that is not 0."""
        self.betas |= {BETA_OF[rate] for rate in rates if inputs[rate] != 0}

    def _require_costly_tests(self) -> None:
        """Ask for the intervals of tests and replacements that take time, with nothing to find."""
        for cost in _COSTS:
            if self.given.get(cost, 0) != 0:
                self._require("tau", f"with {cost}")
                self._require(_SPENT_EVERY[cost], f"with {cost}")

    def _find_tests(self, hidden: str, inputs: Mapping[str, sp.Expr]) -> None:
        """Take in the tests that reveal the failures whose rate is named by `hidden`."""
        self._require("tau", f"where {hidden} is not 0")
        self.used.add("mrt")
        if hidden == "lambda_du":
            for name, interval in COVERAGES.items():
                self.used.add(name)
                default = default_value(name)
                if inputs[name] == default:
                    continue
                if interval == "pst_interval" and instants_among(inputs):
                    self.used.update(instants_among(inputs))
                else:
                    differs = "below 1" if default == 1 else f"not {default}"
                    self._require(interval, f"where {name} is {differs}")
        self._use_calendar()

    def _use_calendar(self) -> None:
        """Take in what else decides the dates of the proof tests."""
        self.used |= self.given.keys() & {"mission_time", "offset"}
        if self.channels > 1:
            self.used.add("testing")
            if "mission_time" in self.used:
                self.used.add("replacement")

    def conditions(self) -> list[Condition]:
        """List the orders that the values must keep, such as tau ≤ mission_time."""
        found = []
        for name, bound in _BOUNDS.items():
            if {name, bound.name} <= self.used and self.inputs[name] != 0:
                complaint = f"{self.owner}{name} exceeds {bound.name}: {bound.advice}"
                found.append(
                    Condition(self.inputs[name], "at most", self.inputs[bound.name], complaint)
                )
        for name in instants_among(self.inputs):
            complaint = (
                f"{self.owner}{name} exceeds tau: test_times count from each proof test, and lie "
                "before the next"
            )
            found.append(Condition(self.inputs[name], "at most", self.inputs["tau"], complaint))
        return found
