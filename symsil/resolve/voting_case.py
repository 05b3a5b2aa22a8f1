"""From a voting and NAME=VALUE pairs to a case: one component, and one group that copies it."""

from collections.abc import Collection, Mapping
from fractions import Fraction

import sympy as sp

from symsil.model.voting import Voting
from symsil.quantities.measures import WITH_DEMANDS, Measure
from symsil.quantities.parameters import OPTIONS, PARAMETERS
from symsil.records.interface import Argument, Interface
from symsil.records.resolved import ResolvedComponent, ResolvedGroup
from symsil.resolve.case import Case, is_structural
from symsil.resolve.rules import SAFE_RATES, Rules, default_of, no_common_cause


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
        if voting.diagnostic:
            names += [] if "lambda_s" in given else ["lambda_sd"]
            names += ["comparison_efficiency"] * (options.get("form") != "older")
        names += ["demand_rate"] * (measure.name in WITH_DEMANDS)
    return [name for name in names if name not in given]


def voting_case(
    voting: Voting,
    measure: Measure,
    options: Mapping[str, str],
    values: Mapping[str, Fraction],
    keep: Collection[str],
    method_options: Mapping[str, str],
    symbolic: bool,
) -> Case:
    """A parameter that is both kept and given stays a symbol, with the value as its default.

    `symbolic` says that the user may keep symbols, so that messages can offer it as a fix.
    """
    fixed = {name: values[name] for name in PARAMETERS if name in values and name not in keep}
    given = {name: sp.Symbol(name) for name in (*keep, *fixed)}
    given |= {name: sp.Rational(v) for name, v in fixed.items() if is_structural(name, v)}
    derived: dict[sp.Expr, sp.Expr] = {}

    def define(name: str, value: sp.Expr) -> sp.Expr:
        if not value.is_Atom:
            derived[sp.Symbol(name)] = value
        return value if value.is_Atom else sp.Symbol(name)

    # Shifting the tests of all channels together changes no average.
    in_phase = {name: value for name, value in given.items() if name != "offset"}
    redundant = voting.order(measure.spurious) > 1
    offer = ", or keep it" * symbolic
    rules = Rules(
        in_phase, options, method_options, measure, voting.n, redundant, define, "", offer
    )

    if voting.diagnostic:
        rules.used |= given.keys() & {"lambda_s", "lambda_sd", "mttr"}

    def argument(name: str) -> Argument:
        if name in values:
            return Argument(name, sp.Rational(values[name]))
        if name in SAFE_RATES and measure.spurious:
            others = (given.keys() & SAFE_RATES) - {name}
            optional = others and (name == "lambda_su" or "lambda_su" in values)
            return Argument(name, sp.S.Zero if optional else None)
        if name == "mttr" and measure.spurious and redundant:
            return Argument(name)
        if name == "mttr" and not measure.spurious and rules.options["on_detected"] != "trip":
            return Argument(name, sp.S.Zero, needed_by=rules.inputs["lambda_dd"].xreplace(derived))
        no_beta = name == "beta" or (name.startswith("beta") and "beta" not in given)
        warning = no_common_cause(name, [voting]) if no_beta and redundant else None
        if name in ("ptc", "pst_coverage"):
            warning = f"{name} is not given, so it is taken as {default_of(name, given)}: give it"
        return Argument(name, default_of(name, given), warning)

    interface = Interface(
        arguments=tuple(argument(name) for name in PARAMETERS if name in keep),
        constants={sp.Symbol(name): sp.Rational(value) for name, value in fixed.items()},
        derived=derived,
        conditions=tuple(rules.conditions()),
        catalog=PARAMETERS,
    )
    assumptions = [f"{line}." for line in rules.defaults()]
    stated = {
        *given,
        *(name for name in OPTIONS if options.get(name) not in (None, OPTIONS[name][0])),
    }
    if idle := [name for name in (*PARAMETERS, *OPTIONS) if name in stated - rules.used]:
        assumptions.append(f"Without effect on this result: {', '.join(idle)}.")
    doubts = rules.doubts(values if symbolic else given)
    if redundant and (name := rules.missing_beta()):
        doubts.insert(0, no_common_cause(name, [voting]))
    channel = ResolvedComponent("channel", "", rules.inputs, rules.options)
    group = ResolvedGroup(
        str(voting), "", voting.k, voting.n, (channel,), True, False, {}, rules.options
    )
    return Case(
        target=str(voting),
        model=group,
        measure=measure,
        options=rules.options,
        interface=interface,
        assumptions=tuple(assumptions),
        warnings=tuple(doubts),
        voting=voting,
        values={sp.Symbol(name): value for name, value in values.items()},
    )
