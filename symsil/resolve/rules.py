"""The defaults and requirements of one component: what shapes a measure, and what it lacks."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field

import sympy as sp

from symsil.errors import SymsilError
from symsil.quantities.measures import WITH_DEMANDS, Measure
from symsil.quantities.parameters import (
    CALENDAR,
    CHOICE_ROWS,
    DEFAULT_OPTIONS,
    DEFAULTS,
    EXTRAS,
    FOLLOWS,
    OPTIONS,
    PARAMETERS,
    default_value,
)
from symsil.records.interface import Condition

SAFE_RATES = ("lambda_s", "lambda_sd", "lambda_su")
_ORDERED = (
    ("pst_coverage", "ptc", "it is a part of ptc, not on top of it; lower it or raise ptc"),
    ("pst_interval", "tau", "a partial-stroke test is the more frequent; check both units"),
    ("tau", "mission_time", "an overhaul is a full test too; check both units"),
)


def value_of(name: str, given: Mapping[str, sp.Expr]) -> sp.Expr | None:
    """What is given for a parameter, or else its default."""
    if name in given:
        return given[name]
    return default_of(name, given)


def default_of(name: str, given: Mapping[str, sp.Expr]) -> sp.Expr | None:
    if name in FOLLOWS:
        return value_of(FOLLOWS[name], given)
    return default_value(name) if name in DEFAULTS else None


def default_line(name: str) -> str:
    if name in FOLLOWS:
        return f"{name} = {FOLLOWS[name]} (default)"
    return "{} = {} (default): {}".format(name, *DEFAULTS[name])


def option_line(name: str, choice: str, origin: str) -> str:
    meaning = CHOICE_ROWS[name].meanings.get(choice)
    return f"{name} = {choice}{origin}" + (f": {meaning}" if meaning else "")


def no_common_cause(name: str, groups: Iterable[object]) -> str:
    return (
        f"{name} is not given for {', '.join(map(str, groups))}, so common-cause failures are "
        f"left out, which is optimistic: give {name}, or {name}=0 to confirm"
    )


@dataclass
class Rules:
    """Applies the defaults to what is given for one component, and refuses what is missing."""

    given: Mapping[str, sp.Expr]
    chosen: Mapping[str, str]
    method_options: Mapping[str, str]
    measure: Measure
    channels: int
    """Of the nearest group that copies it."""
    redundant: bool
    """Whether the function can outlast this component's failure."""
    define: Callable[[str, sp.Expr], sp.Expr]
    """Names a quantity that is derived from others."""
    owner: str = ""
    """How messages name the component."""
    offer: str = ""
    """A further fix for a missing value."""
    used: set[str] = field(default_factory=set)
    """What shapes this measure."""

    def __post_init__(self) -> None:
        self.options = {**DEFAULT_OPTIONS, **self.method_options, **self.chosen}
        self._refuse_rivals()
        found = {name: value_of(name, self.given) for name in PARAMETERS}
        inputs = {name: value for name, value in found.items() if value is not None}
        if "lambda_d" in self.given:
            total, coverage = inputs["lambda_d"], inputs["dc"]
            inputs["lambda_du"] = self.define("lambda_du", (1 - coverage) * total)
            inputs["lambda_dd"] = self.define("lambda_dd", coverage * total)
        inputs["lambda_s"] = self.given.get("lambda_sd", inputs["lambda_s"])
        self._find_used(inputs)
        standing = {name: default_value(name) for name in ("ptc", "pst_coverage")}
        self.inputs = {
            name: value if name in self.used else standing.get(name, value)
            for name, value in inputs.items()
            if name in self.used or name not in (*CALENDAR, "pfs_period")
        }

    def _require(self, name: str, why: str) -> None:
        self.used.add(name)
        if name not in self.given:
            fix = f"give it a value such as {PARAMETERS[name].kind.example}{self.offer}"
            other_rates = not self.given.keys().isdisjoint(("lambda_du", "lambda_dd", *SAFE_RATES))
            if name in ("lambda_du", "lambda_s") and other_rates:
                fix += f"; or write {name} = 0 if there are no such failures"
            raise SymsilError(f"{self.owner}{name} is required {why}: {fix}")

    def _refuse_rivals(self) -> None:
        by_coverage = [name for name in ("lambda_d", "dc") if name in self.given]
        by_mode = [name for name in ("lambda_du", "lambda_dd") if name in self.given]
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
        trip, measure = self.options["on_detected"] == "trip", self.measure
        shares = {}
        if measure.name in WITH_DEMANDS:
            self._require("demand_rate", f"for {measure.name}")
        self.used |= self.given.keys() & {*EXTRAS, *["pfs_period"] * (measure.name == "pfs")}
        self.used |= {n for n in OPTIONS if n in EXTRAS and self.options[n] != DEFAULT_OPTIONS[n]}
        if "false_demands" in self.given:
            self._require("demand_rate", "with false_demands")
        if measure.spurious:
            if self.given.keys().isdisjoint(SAFE_RATES):
                self._require("lambda_s", f"for {measure.name} (or lambda_sd, lambda_su)")
            self.used |= {"lambda_sd" if "lambda_sd" in self.given else "lambda_s", "lambda_su"}
            self.used.add("mttr")
            shares["beta_s"] = inputs["lambda_s"] + inputs["lambda_su"]
            if self.redundant:
                self._require("mttr", f"for {measure.name} where one safe failure does not trip")
            hidden = "lambda_su" if self.redundant and inputs["lambda_su"] != 0 else None
        else:
            if "lambda_d" not in self.given:
                self._require("lambda_du", f"for {measure.name} (or lambda_d with dc)")
            shares["beta"] = inputs["lambda_du"]
            hidden = "lambda_du" if inputs["lambda_du"] != 0 else None
        if inputs["lambda_dd"] != 0 or trip:
            self.used.add("on_detected")
        if trip == measure.spurious:
            self.used.add("lambda_dd")
            shares["beta_d"] = inputs["lambda_dd"]
            if inputs["lambda_dd"] != 0 and not trip:
                self._require("mttr", "where lambda_dd is not 0")
        if "lambda_d" in self.given and (trip or not measure.spurious):
            self.used -= {"lambda_dd"}
            self.used |= {"lambda_d", "dc"}
        self.betas = {name for name, rate in shares.items() if rate != 0}
        """Those that have a rate to act on."""
        if self.channels > 1:
            self.used |= self.betas
        if hidden:
            self._find_tests(hidden, inputs)
        # Tests and replacements cost their time even where there is nothing to find.
        for cost, interval in ("test_duration", "tau"), ("mttr_r", "mission_time"):
            if self.given.get(cost, 0) != 0 and not (hidden or measure.spurious):
                self._require("tau", f"with {cost}")
                self._require(interval, f"with {cost}")
        self.used |= {FOLLOWS[name] for name in (self.used & FOLLOWS.keys()) - self.given.keys()}

    def _find_tests(self, hidden: str, inputs: Mapping[str, sp.Expr]) -> None:
        self._require("tau", f"where {hidden} is not 0")
        self.used.add("mrt")
        if hidden == "lambda_du":
            self.used |= {"ptc", "pst_coverage"}
            if inputs["ptc"] != 1:
                self._require("mission_time", "where ptc is below 1")
            if inputs["pst_coverage"] != 0:
                self._require("pst_interval", "where pst_coverage is not 0")
        self.used |= self.given.keys() & {"mission_time", "offset"}
        if self.channels > 1:
            self.used |= {"testing", "replacement"} if "mission_time" in self.used else {"testing"}

    def conditions(self) -> list[Condition]:
        return [
            Condition(
                self.inputs[low],
                "at most",
                self.inputs[high],
                f"{self.owner}{low} exceeds {high}: {fix}",
            )
            for low, high, fix in _ORDERED
            if {low, high} <= self.used and self.inputs[low] != 0
        ]

    def defaults(self) -> list[str]:
        """A line for each default and each choice that shaped the result."""
        lines = [default_line(n) for n in PARAMETERS if n in self.used and n not in self.given]
        for name in OPTIONS:
            if name in self.used:
                origin = " (this method's default)" if name in self.method_options else " (default)"
                lines.append(
                    option_line(name, self.options[name], origin * (name not in self.chosen))
                )
        return lines

    def missing_beta(self) -> str | None:
        """The beta to ask for, if the result rests on the default of 0."""
        missing = self.used - self.given.keys()
        if "beta" not in missing:
            return None
        followers = [name for name in ("beta_d", "beta_s") if name in missing]
        return followers[0] if self.measure.spurious and len(followers) == 1 else "beta"

    def doubts(self, valued: Iterable[str]) -> list[str]:
        """`valued` are the parameters that the user gave a value."""
        doubts = []
        if self.measure.spurious and {"lambda_s", "lambda_su"} <= set(valued):
            doubts.append(
                f"{self.owner}lambda_s is read as the safe failures that are noticed at once, and "
                "lambda_su is added to it: write lambda_sd to confirm"
            )
        for name, coverage in ("pst_interval", "pst_coverage"), ("mission_time", "ptc"):
            if name in self.given and coverage in self.used - self.given.keys():
                doubts.append(
                    f"{self.owner}{name} is given without {coverage}, which is taken as "
                    f"{default_value(coverage)}: give {coverage} too"
                )
        return doubts
