"""Columns that say the same thing twice, such as λD and DC beside λDD and λDU. They must agree."""

from math import isclose

from symsil.model.voting import read_voting
from symsil.quantities.parameters import CERTIFICATE, DANGEROUS_RATES, SAFE_RATES
from symsil.registers.records import RegisterRow

_ROUNDING = 0.02
"""Figures that are rounded to two or three digits agree within this share."""
_ROUNDING_OF_A_COVERAGE = 0.01
_RATES = tuple(name for name in (*DANGEROUS_RATES, *SAFE_RATES) if name != "dc")


def agree(first: object, second: object) -> bool:
    """Whether two words are the same, or two numbers are but for rounding."""
    if isinstance(first, float) and isinstance(second, float):
        return isclose(first, second, rel_tol=_ROUNDING)
    return first == second


def settle_rates(row: RegisterRow) -> None:
    """Leave a row's own rates in one of the forms that a model takes, or give it an error."""
    numbers = row.numbers
    if "lambda_s" in numbers and "lambda_sd" in numbers:
        # Beside its parts, λS is their sum.
        whole, detected = numbers.pop("lambda_s"), numbers["lambda_sd"]
        hidden = numbers.setdefault("lambda_su", max(whole - detected, 0.0))
        if not agree(whole, detected + hidden):
            _contradiction(row, "lambda_s", whole, "lambda_sd + lambda_su", detected + hidden)
    if ("lambda_d" in numbers or "dc" in numbers) and (
        "lambda_du" in numbers or "lambda_dd" in numbers
    ):
        _settle_dangerous_rates(row)


def _settle_dangerous_rates(row: RegisterRow) -> None:
    """Any two of λD, DC, λDU and λDD give the others. Keep the last two."""
    numbers = row.numbers
    whole, coverage = numbers.pop("lambda_d", None), numbers.pop("dc", None)
    hidden, detected = numbers.get("lambda_du"), numbers.get("lambda_dd")
    if whole is not None:
        if hidden is None:
            by_coverage = 0.0 if coverage is None else whole * (1 - coverage)
            hidden = max(whole - (detected or 0), by_coverage)
        if detected is None:
            detected = max(whole - hidden, 0.0)
    elif coverage is not None and hidden is not None and detected is None and coverage < 1:
        detected = hidden * coverage / (1 - coverage)
    elif coverage and hidden is None and detected is not None:
        hidden = detected * (1 - coverage) / coverage
    if hidden is None or detected is None:
        row.refuse("dc", "with this dc, one rate does not give the other: give both")
        return
    numbers["lambda_du"], numbers["lambda_dd"] = hidden, detected
    total = hidden + detected
    if whole is not None and not agree(whole, total):
        _contradiction(row, "lambda_d", whole, "lambda_du + lambda_dd", total)
    elif coverage is not None and total:
        found = detected / total
        # At a high coverage, a difference of one point is a large one in λDU.
        is_near = abs(coverage - found) <= _ROUNDING_OF_A_COVERAGE
        if not is_near or (1 - coverage > 2 * (1 - found) and 1 - coverage < 0.01):
            _contradiction(row, "dc", coverage, "lambda_dd/(lambda_du + lambda_dd)", found)


def _contradiction(row: RegisterRow, name: str, given: float, other: str, found: float) -> None:
    row.refuse(
        name,
        f"{name} is {given:.4g}, but {other} is {found:.4g}: correct one, or --ignore its column",
    )


def check_fault_tolerance(row: RegisterRow, stated: int) -> None:
    """Give a row an error if its voting tolerates more faults than its column HFT says."""
    voting = read_voting(row.words["voting"])
    if voting.n - voting.k > stated:
        row.refuse("hft", f"{voting} tolerates more faults than {stated}: correct one of the two")


def check_rates(row: RegisterRow, stated_sff: float | None) -> None:
    """Deny a pass where a row's rates are all 0, or give a better SFF than the row states."""
    numbers = row.numbers
    rates = [numbers[name] for name in _RATES if name in numbers]
    if not rates or not numbers.keys().isdisjoint(CERTIFICATE):
        return
    if not any(rates):
        row.deny_pass(
            "has no failure rate above 0",
            "all its failure rates are 0: if no data are missing, --accept the row",
        )
    elif stated_sff is not None:
        hidden = numbers.get("lambda_du", numbers.get("lambda_d", 0) * (1 - numbers.get("dc", 0)))
        found = 1 - hidden / sum(rates)
        if found > stated_sff + _ROUNDING_OF_A_COVERAGE:
            row.deny_pass(
                "states a lower SFF than its rates give",
                f"its rates give an SFF of {found:.1%}, but it states {stated_sff:.1%}: correct "
                "the rates, or --accept the row or --ignore that column",
            )
