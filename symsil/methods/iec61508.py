"""`iec61508`: the formulas of IEC 61508-6:2010, Annex B, built from the mean down times."""

from math import perm

import sympy as sp

from symsil.algebra.assembly import Parts, assemble
from symsil.algebra.down_times import down_time_share, exact_down_time
from symsil.algebra.ledger import Ledger
from symsil.formula import Program
from symsil.methods.method import Method, explain_structure
from symsil.model.case import Case
from symsil.model.group import Group, build_group

_MAX_EXACT_SHOWN = 3


def _group(case: Case) -> Group:
    return build_group(case, credit_without_redundancy=False)


def _hidden_down_time(group: Group, channels: int) -> sp.Expr:
    """Each test's share of the failures waits for that test (Glæsner 2017, 9-2)."""
    share = down_time_share(channels)
    return sp.Add(
        *(test.coverage * (test.interval * share + group.mrt) for test in group.calendar.tests)
    )


def _formula(case: Case, ledger: Ledger, for_code: bool) -> sp.Expr:
    group = _group(case)
    undetected, detected = case.inputs["lambda_du"], case.inputs["lambda_dd"]
    total = undetected + detected
    if total == 0:
        return sp.S.Zero
    if "lambda_d" in case.used:
        total = case.inputs["lambda_d"]
    total = ledger.define("lambda_D", total, "dangerous failure rate")
    weights = [undetected / total, detected / total]
    if sp.S.Zero in weights:
        weights = [sp.S(int(weight != 0)) for weight in weights]
    elif for_code:
        # With no failures at all the weights do not matter, but they must not be 0/0.
        divisor = ledger.define("divisor", sp.Piecewise((total, total > 0), (1, True)))
        weights = [undetected / divisor, detected / divisor]
    rate = total
    if group.shared.total != 0:
        rate = ledger.abbreviate("lambda_ind", group.own.total, "rate of a channel's own failures")

    def down(count: int) -> sp.Expr:
        """Jigar (2013), 4.30: the j-th failure adds the factor rate times its down time."""
        product = sp.S.One
        for j in range(1, count + 1):
            name = {1: "t_CE", 2: "t_GE"}.get(j, f"t_G{j - 1}E")
            owner = "a channel" if j == 1 else f"{j} channels"
            time = weights[0] * _hidden_down_time(group, j) + weights[1] * group.mttr
            factor = rate * ledger.define(name, time, f"equivalent mean down time of {owner}")
            # In code each factor stays whole, or high powers would leave a float's range.
            product *= ledger.define(f"down_{j}", factor) if for_code else factor
        return product

    # The number of sequences in which a cut set's worth of channels can fail.
    sequences = perm(group.channels, group.order)

    def probability() -> Parts:
        common = group.shared.hidden * _hidden_down_time(group, 1)
        return sequences * down(group.order), common + sp.Add(*group.shared.detected) * group.mttr

    def frequency() -> Parts:
        return sequences * down(group.order - 1) * group.own.hidden, group.shared.hidden

    return assemble(case.measure, probability, frequency, ledger)


def _derive(case: Case, ledger: Ledger) -> sp.Expr:
    group = _group(case)
    explain_structure(case, group, ledger)
    waiting = group.order - (case.measure.name == "pfh")
    if waiting and group.calendar.tests:
        rate, interval = case.inputs["lambda_du"], case.inputs["tau"]
        ledger.note(
            "If a test finds j channels failed, all have been down for a mean time D: the "
            "integral of their probability of failure over the interval, over its last value.",
            *(
                (sp.Symbol(f"D_{j}"), exact_down_time(j, rate, interval))
                for j in range(1, min(waiting, _MAX_EXACT_SHOWN) + 1)
            ),
        )
        ledger.note(
            "For rare failures these tend to:",
            *((sp.Symbol(f"D_{j}"), interval * down_time_share(j)) for j in range(1, waiting + 1)),
        )
        ledger.note(
            "The standard adds MRT to each, and averages it with MTTR in the proportion of the "
            "undetected and detected rates. That gives the equivalent mean down times."
        )
    ledger.note(
        "Multiply the number of sequences in which enough channels can fail by a factor for each "
        "failure: its rate times its down time."
        + (" The last one is undetected and gives its rate alone." * (waiting < group.order))
    )
    return _formula(case, ledger, for_code=False)


def _program(case: Case) -> Program:
    ledger = Ledger()
    expr = _formula(case, ledger, for_code=True)
    return Program(ledger.definitions, expr)


def _objection(case: Case) -> str | None:
    if case.measure.name not in ("pfd", "pfh"):
        return f"the measure {case.measure.name}"
    for option in "testing", "replacement":
        if option in case.used and case.options[option] == "staggered":
            return f"staggered {option}"
    if "pst_interval" in case.used:
        return "partial-stroke tests"
    policy = case.options["on_detected"]
    if case.inputs["lambda_dd"] != 0:
        if policy == "trip":
            return "on_detected=trip"
        if policy == "repair" and case.measure.name == "pfh":
            return "pfh with on_detected=repair, as the standard assumes shutdown"
    return None


def _assumptions(case: Case) -> list[str]:
    group = _group(case)
    lines = [
        "The channels are identical, with constant failure rates, and a test takes no time.",
        "The rate times the test interval is small, and repair is short beside that interval.",
        "This published approximation is not a bound: it may err on either side.",
    ]
    if case.measure.name == "pfh":
        lines.append(
            "The standard's PFH assumes on_detected = shutdown; without it, it is too low."
        )
    if group.order == 1 < group.channels:
        lines.append("With no redundancy, the standard takes no credit for beta: it has no effect.")
    if "mission_time" in case.used:
        lines.append("mission_time counts only for the failures that a proof test misses.")
    return lines


METHOD = Method(
    name="iec61508",
    source="IEC 61508-6:2010, Annex B, for any koon as in Jigar (2013), section 4.3, with "
    "proof-test coverage as in Glæsner (2017), equation 9-2.",
    derive=_derive,
    program=_program,
    assumptions=_assumptions,
    objection=_objection,
    options={"on_detected": "shutdown"},
)
