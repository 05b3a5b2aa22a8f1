"""One question about a voting, with every parameter resolved to a symbol, a value or a default."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from fractions import Fraction

import sympy as sp

from symsil.errors import SymsilError
from symsil.formula import Argument, Condition, Definitions, Interface
from symsil.model.measures import Measure
from symsil.model.parameters import OPTIONS, PARAMETERS, SHARE
from symsil.model.voting import Voting

_FOLLOWS = {"mrt": "mttr", "beta_d": "beta", "beta_s": "beta"}
_DEFAULTS = {
    "lambda_dd": (0, "no dangerous detected failures"),
    "lambda_s": (0, "no safe failures that are noticed at once"),
    "lambda_sd": (0, "no safe failures that are noticed at once"),
    "lambda_su": (0, "no hidden safe failures"),
    "mttr": (0, "restoration takes no time"),
    "beta": (0, "no common-cause failures"),
    "ptc": (1, "a proof test reveals every hidden failure"),
    "pst_coverage": (0, "no partial-stroke tests"),
}
_OPTION_MEANINGS = {
    ("testing", "synchronous"): "all channels are tested at the same time",
    ("testing", "staggered"): "the test of channel i (from 0) is shifted by i/n of its interval",
    ("replacement", "synchronous"): "all channels are overhauled at the same time",
    ("replacement", "staggered"): "the overhaul of channel i is shifted by i/n of mission_time",
    ("on_detected", "repair"): "a channel with a detected failure is down until it is restored",
    ("on_detected", "shutdown"): "a detected failure that defeats the function stops the plant, "
    "and counts neither in pfh nor as a spurious trip",
    ("on_detected", "trip"): "a detected failure votes to trip and leaves the dangerous side",
}
_SAFE_RATES = ("lambda_s", "lambda_sd", "lambda_su")
_ORDERED = (
    ("pst_coverage", "ptc", "it is a part of ptc, not on top of it; lower it or raise ptc"),
    ("pst_interval", "tau", "a partial-stroke test is the more frequent; check both units"),
    ("tau", "mission_time", "an overhaul is a full test too; check both units"),
)


@dataclass(frozen=True)
class Case:
    """A voting, a measure, and what each quantity of the model stands for."""

    voting: Voting
    measure: Measure
    options: Mapping[str, str]
    inputs: Mapping[str, sp.Expr]
    """A fixed value keeps its symbol, so that formulas stay readable and carry their units;
    only 0, and 1 for a share, enter as numbers. An interval that is not given is absent."""
    derived: Definitions
    """lambda_du and lambda_dd, where they come from lambda_d and dc."""
    interface: Interface
    used: frozenset[str]
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]


def default_keep(
    voting: Voting, measure: Measure, options: Mapping[str, str], given: Collection[str]
) -> list[str]:
    """The parameters that stay symbols when the user lists none."""
    by_coverage = "lambda_d" in given or "dc" in given
    if measure.spurious:
        names = ["beta_s", "mttr"] + ([] if "lambda_sd" in given else ["lambda_s"])
        if options.get("on_detected") == "trip":
            names += ["beta_d", *(["lambda_d", "dc"] if by_coverage else ["lambda_dd"])]
        if "lambda_su" in given and voting.k > 1:
            names.append("tau")
    else:
        names = ["lambda_d", "dc"] if by_coverage else ["lambda_du", "lambda_dd"]
        names += ["beta", "beta_d", "tau", "mrt", "mttr"]
    return [name for name in names if name not in given]


def is_structural(name: str, value: Fraction | float) -> bool:
    """Whether this value removes terms from a formula."""
    return value == 0 or (value == 1 and PARAMETERS[name].kind is SHARE)


def resolve(
    voting: Voting,
    measure: Measure,
    options: Mapping[str, str],
    values: Mapping[str, Fraction],
    keep: Collection[str],
    method_options: Mapping[str, str],
    symbolic: bool,
) -> Case:
    """Apply the defaults, and refuse what is missing or contradictory.

    A parameter that is both kept and given stays a symbol, with the value as its default.
    `method_options` are a method's own defaults. `symbolic` says that the user may keep symbols,
    so that messages can offer it as a fix.
    """
    return _Resolver(voting, measure, options, values, keep, method_options, symbolic).case()


@dataclass
class _Resolver:
    voting: Voting
    measure: Measure
    chosen: Mapping[str, str]
    values: Mapping[str, Fraction]
    keep: Collection[str]
    method_options: Mapping[str, str]
    symbolic: bool

    def __post_init__(self) -> None:
        self.present = {*self.values, *self.keep}
        standard = {name: choices[0] for name, choices in OPTIONS.items()}
        self.options = {**standard, **self.method_options, **self.chosen}
        self.redundant = self.voting.order(self.measure.spurious) > 1
        self.constants = {
            sp.Symbol(name): sp.Rational(self.values[name])
            for name in PARAMETERS
            if name in self.values and name not in self.keep
        }
        self.derived: dict[sp.Expr, sp.Expr] = {}
        self.used: set[str] = set()

    def case(self) -> Case:
        self.refuse_rivals()
        inputs = {name: value for name in PARAMETERS if (value := self.value(name)) is not None}
        if "lambda_d" in self.present:
            total, coverage = inputs["lambda_d"], inputs["dc"]
            for name, rate in (
                ("lambda_du", (1 - coverage) * total),
                ("lambda_dd", coverage * total),
            ):
                inputs[name] = rate
                if not rate.is_Atom:
                    self.derived[sp.Symbol(name)] = rate
                    inputs[name] = sp.Symbol(name)
        if "lambda_sd" in self.present:
            inputs["lambda_s"] = inputs["lambda_sd"]
        self.find_used(inputs)
        arguments = tuple(self.argument(name, inputs) for name in PARAMETERS if name in self.keep)
        return Case(
            self.voting,
            self.measure,
            self.options,
            inputs,
            self.derived,
            Interface(arguments, self.constants, self.conditions(inputs)),
            frozenset(self.used),
            self.assumptions(),
            self.warnings(),
        )

    def value(self, name: str) -> sp.Expr | None:
        if name in self.keep:
            return sp.Symbol(name)
        if name in self.values:
            number = self.values[name]
            return sp.Rational(number) if is_structural(name, number) else sp.Symbol(name)
        return self.default(name)

    def default(self, name: str) -> sp.Expr | None:
        if name in _FOLLOWS:
            return self.value(_FOLLOWS[name])
        return sp.Integer(_DEFAULTS[name][0]) if name in _DEFAULTS else None

    def require(self, name: str, why: str) -> None:
        self.used.add(name)
        if name not in self.present:
            example = PARAMETERS[name].kind.example
            fix = f"give it a value such as {example}" + (", or keep it" if self.symbolic else "")
            raise SymsilError(f"{name} is required {why}: {fix}")

    def refuse_rivals(self) -> None:
        by_coverage = [name for name in ("lambda_d", "dc") if name in self.present]
        by_mode = [name for name in ("lambda_du", "lambda_dd") if name in self.present]
        if by_coverage and by_mode:
            raise SymsilError(
                f"{by_coverage[0]} and {by_mode[0]} cannot be combined: "
                "give either lambda_du and lambda_dd, or lambda_d and dc"
            )
        for name, partner in ("lambda_d", "dc"), ("dc", "lambda_d"):
            if name in self.present:
                self.require(partner, f"with {name}")
        self.used.clear()
        if {"lambda_s", "lambda_sd"} <= self.present:
            raise SymsilError("lambda_s and lambda_sd name the same rate: give only one of them")

    def find_used(self, inputs: Mapping[str, sp.Expr]) -> None:
        """Note what shapes this measure, and require what has no default."""
        trip = self.options["on_detected"] == "trip"
        shares = {}
        if self.measure.spurious:
            if self.present.isdisjoint(_SAFE_RATES):
                self.require("lambda_s", f"for {self.measure.name} (or lambda_sd, lambda_su)")
            self.used |= {"lambda_sd" if "lambda_sd" in self.present else "lambda_s", "lambda_su"}
            self.used.add("mttr")
            shares["beta_s"] = inputs["lambda_s"] + inputs["lambda_su"]
            if self.redundant:
                self.require("mttr", f"for {self.measure.name} of {self.voting}")
            hidden = "lambda_su" if self.redundant and inputs["lambda_su"] != 0 else None
        else:
            if "lambda_d" not in self.present:
                self.require("lambda_du", f"for {self.measure.name} (or lambda_d with dc)")
            shares["beta"] = inputs["lambda_du"]
            hidden = "lambda_du" if inputs["lambda_du"] != 0 else None
        if inputs["lambda_dd"] != 0 or trip:
            self.used.add("on_detected")
        if trip == self.measure.spurious:
            self.used.add("lambda_dd")
            shares["beta_d"] = inputs["lambda_dd"]
            if inputs["lambda_dd"] != 0 and not trip:
                self.require("mttr", "where lambda_dd is not 0")
        if "lambda_d" in self.present and (trip or not self.measure.spurious):
            self.used -= {"lambda_dd"}
            self.used |= {"lambda_d", "dc"}
        if self.voting.n > 1:
            self.used |= {name for name, rate in shares.items() if rate != 0}
        if hidden:
            self.find_tests(hidden, inputs)
        self.used |= {_FOLLOWS[name] for name in self.used & _FOLLOWS.keys() - self.present}

    def find_tests(self, hidden: str, inputs: Mapping[str, sp.Expr]) -> None:
        self.require("tau", f"where {hidden} is not 0")
        self.used.add("mrt")
        if hidden == "lambda_du":
            self.used |= {"ptc", "pst_coverage"}
            if inputs["ptc"] != 1:
                self.require("mission_time", "where ptc is below 1")
            if inputs["pst_coverage"] != 0:
                self.require("pst_interval", "where pst_coverage is not 0")
        self.used |= self.present & {"mission_time"}
        if self.voting.n > 1:
            self.used |= {"testing", "replacement"} if "mission_time" in self.used else {"testing"}

    def conditions(self, inputs: Mapping[str, sp.Expr]) -> tuple[Condition, ...]:
        return tuple(
            Condition(inputs[low], "at most", inputs[high], f"{low} exceeds {high}: {fix}")
            for low, high, fix in _ORDERED
            if {low, high} <= self.used and inputs[low] != 0
        )

    def argument(self, name: str, inputs: Mapping[str, sp.Expr]) -> Argument:
        if name in self.values:
            return Argument(name, sp.Rational(self.values[name]))
        if name in _SAFE_RATES:
            others = self.present.intersection(_SAFE_RATES) - {name}
            optional = others and (name == "lambda_su" or "lambda_su" in self.values)
            return Argument(name, sp.S.Zero if optional else None)
        if name == "mttr" and self.measure.spurious and self.redundant:
            return Argument(name)
        if name == "mttr" and not self.measure.spurious and self.options["on_detected"] != "trip":
            return Argument(name, sp.S.Zero, needed_by=inputs["lambda_dd"].xreplace(self.derived))
        no_beta = name == "beta" or (name.startswith("beta") and "beta" not in self.present)
        warning = self.no_common_cause(name) if no_beta and self.redundant else None
        return Argument(name, self.default(name), warning)

    def no_common_cause(self, name: str) -> str:
        return (
            f"{name} is not given, so {self.voting} is taken to have no common-cause failures, "
            f"which is optimistic: give {name}, or {name}=0 to confirm"
        )

    def assumptions(self) -> tuple[str, ...]:
        lines = []
        for name in PARAMETERS:
            if name in self.used and name not in self.present:
                if name in _FOLLOWS:
                    lines.append(f"{name} = {_FOLLOWS[name]} (default).")
                else:
                    lines.append("{} = {} (default): {}.".format(name, *_DEFAULTS[name]))
        for name, choice in self.options.items():
            if name in self.used:
                origin = "" if name in self.chosen else " (default)"
                if name in self.method_options and origin:
                    origin = " (this method's default)"
                lines.append(f"{name} = {choice}{origin}: {_OPTION_MEANINGS[name, choice]}.")
        given = self.present | {
            name for name, choice in self.chosen.items() if choice != OPTIONS[name][0]
        }
        if idle := [name for name in (*PARAMETERS, *OPTIONS) if name in given - self.used]:
            lines.append(f"Without effect on this result: {', '.join(idle)}.")
        return tuple(lines)

    def warnings(self) -> tuple[str, ...]:
        doubts = []
        if self.redundant and "beta" in self.used - self.present:
            missing = self.used - self.present
            name = "beta_s" if "beta_s" in missing and "beta_d" not in missing else "beta"
            doubts.append(self.no_common_cause(name))
        given = self.values.keys() if self.symbolic else self.present
        if self.measure.spurious and {"lambda_s", "lambda_su"} <= given:
            doubts.append(
                "lambda_s is read as the safe failures that are noticed at once, and lambda_su is "
                "added to it: write lambda_sd to confirm"
            )
        for name, coverage in ("pst_interval", "pst_coverage"), ("mission_time", "ptc"):
            if name in self.present and coverage in self.used - self.present:
                doubts.append(
                    f"{name} is given without {coverage}, which is taken as "
                    f"{_DEFAULTS[coverage][0]}: give {coverage} too"
                )
        return tuple(doubts)
