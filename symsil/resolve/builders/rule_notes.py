"""What a result says of a component: the defaults that it took, and warnings of likely slips."""

from collections.abc import Iterable

from symsil.quantities.cause_factors import instants_among
from symsil.quantities.parameters import (
    CERTIFICATE,
    CHOICE_ROWS,
    COVERAGES,
    DEFAULTS,
    FOLLOWS,
    OPTIONS,
    PARAMETERS,
    default_value,
)
from symsil.records.assumptions import RoutineAssumption
from symsil.resolve.rules import BY_FREQUENCY, Rules, by_usual_length


def default_line(name: str, follows_a_default: bool = False) -> RoutineAssumption:
    """Word the assumption that a parameter has its default.

    If it only `follows_a_default`, a short result mentions just that other default.
    """
    if name in FOLLOWS:
        equation = f"{name} = {FOLLOWS[name]}"
        return RoutineAssumption(f"{equation} (default)", "" if follows_a_default else equation)
    value, consequence, summary = DEFAULTS[name]
    equation = f"{name} = {value}"
    return RoutineAssumption(
        f"{equation} (default): {consequence}", summary and f"{summary} ({equation})"
    )


def option_line(name: str, choice: str, origin: str) -> RoutineAssumption:
    """Word the assumption that a choice has this word. `origin` says whose default that is."""
    meaning = CHOICE_ROWS[name].meanings.get(choice)
    # Tests and overhauls of all channels at once are the cautious choice, and so need no mention.
    summary = f"{name} = {choice}" if origin and choice != "synchronous" else ""
    return RoutineAssumption(
        f"{name} = {choice}{origin}" + (f": {meaning}" if meaning else ""), summary
    )


def no_common_cause(name: str, groups: Iterable[object]) -> str:
    """Word the warning that redundant groups lack the beta of this name."""
    return (
        f"{name} is not given for {', '.join(map(str, groups))}, so common-cause failures are "
        f"left out, which is optimistic: give {name}, or {name}=0 to confirm"
    )


def defaults_taken(rules: Rules) -> list[str]:
    """Word a line for each default and each choice that shaped the result."""
    lines: list[str] = [
        default_line(name, _follows_a_default(rules, name))
        for name in PARAMETERS
        if name in rules.used and name not in rules.given
    ]
    for name in OPTIONS:
        if name in rules.used:
            lines.append(option_line(name, rules.options[name], _origin(rules, name)))
    stops = "on_detected" in rules.used and rules.options["on_detected"] == "shutdown"
    if stops and rules.measure.spurious:
        lines.append("The plant's stops for detected failures are not counted as trips")
    if _multiplies_certificates(rules):
        # A calculator carries the assumptions, and not the warnings.
        lines.append("A certificate's averages are multiplied in a vote, which is optimistic")
    return lines


def _follows_a_default(rules: Rules, name: str) -> bool:
    """Whether a parameter takes the value of another that is not given either."""
    return name in FOLLOWS and FOLLOWS[name] not in rules.given


def _multiplies_certificates(rules: Rules) -> bool:
    """Whether a certificate's figure is used in a redundant vote."""
    return rules.redundant and not rules.is_basic_event and not rules.used.isdisjoint(CERTIFICATE)


def _origin(rules: Rules, option: str) -> str:
    """Say whose default a choice is, or nothing if the user made it."""
    if option in rules.chosen:
        return ""
    return " (this method's default)" if option in rules.method_options else " (default)"


def missing_beta(rules: Rules) -> str | None:
    """The beta to ask for, if the result rests on the default of 0."""
    missing = rules.used - rules.given.keys()
    if "beta" not in missing:
        return None
    followers = [name for name in missing if FOLLOWS.get(name) == "beta"]
    return followers[0] if rules.measure.spurious and len(followers) == 1 else "beta"


def doubts_about(rules: Rules, valued: Iterable[str]) -> list[str]:
    """Warn of settings that may be misread. `valued` are the parameters that have a value."""
    doubts = []
    if rules.measure.spurious and {"lambda_s", "lambda_su"} <= set(valued):
        doubts.append(
            f"{rules.owner}lambda_s is read as the safe failures that are noticed at once, and "
            "lambda_su is added to it: write lambda_sd to confirm"
        )
    if _multiplies_certificates(rules):
        doubts.append(
            f"{rules.owner}a certificate's pfd is an average, and in a redundant vote a product "
            "of averages is optimistic (by 25 % for 1oo2): give failure rates if you have them"
        )
    if rules.measure.name in BY_FREQUENCY and "test_duration" in rules.used:
        doubts.append(
            f"{rules.measure.name} counts failures during a test, but not the test's own "
            "outage: in high demand mode the plant must be stopped or otherwise protected "
            "meanwhile"
        )
    if instants_among(rules.given) and "pst_coverage" in rules.used - rules.given.keys():
        doubts.append(
            f"{rules.owner}test_times is given without pst_coverage, which is taken as 0: "
            "give pst_coverage too"
        )
    stops = rules.diagnostic_vote or rules.options["on_detected"] != "repair"
    if stops and rules.measure.name in BY_FREQUENCY and "diagnostic_interval" in rules.used:
        fix = "count them as lambda_du" if rules.diagnostic_vote else "give on_detected=repair"
        doubts.append(
            f"{rules.owner}{rules.measure.name} leaves out detected failures that stop the "
            "plant, which holds only if diagnostic_interval is too short for a demand to come "
            f"first: otherwise {fix}"
        )
    for coverage in sorted(COVERAGES, key=lambda name: by_usual_length(COVERAGES[name])):
        name = COVERAGES[coverage]
        if name in rules.given and coverage in rules.used - rules.given.keys():
            default = default_value(coverage)
            effect = "perfect proof tests" if default == 1 else "partial tests find nothing"
            doubts.append(
                f"{rules.owner}{name} is given without {coverage}, so {coverage} is taken as "
                f"{default} ({effect}): give {coverage}, or {coverage}={default} to confirm"
            )
    return doubts
