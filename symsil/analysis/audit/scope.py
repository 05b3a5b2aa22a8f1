"""The scope of an audit: which parameters it varies, and which it holds.

What a formula does not name is set to have no effect, and the audit says so.
"""

from collections.abc import Mapping
from dataclasses import dataclass

from symsil.analysis.audit.search_space import RANGES
from symsil.quantities.parameters import FOLLOWS, default_value

_LEFT_OUT = {
    "beta": "β = 0",
    "beta_s": "β = 0",
    "lambda_dd": "no detected failures",
    "beta_d": "β_D = 0",
    "mrt": "no repair time after a test",
    "ptc": "perfect proof tests",
    "lambda_su": "no hidden safe failures",
}


@dataclass(frozen=True)
class Scope:
    """The case against which a formula is held."""

    free: list[str]
    """The parameters that the search varies."""
    fixed: dict[str, object]
    """The user's settings, and the values at which the omitted parameters have no effect."""
    statement: str
    """What the formula leaves out, in sentences."""


def scope_of(names: set[str], spurious: bool, settings: Mapping[str, object]) -> Scope:
    """The scope of a formula with these names, for a spurious measure or a dangerous one."""
    stated = {name for name, value in settings.items() if value is not None}
    present = _with_implied(names | stated, spurious)
    # A value that the user gives must take effect, so what it acts through is not held at 0.
    following = {follower for follower, leader in FOLLOWS.items() if leader in stated}
    absent = [name for name in _omissible(present, spurious) if name not in present | following]
    fixed = {**{name: int(default_value(name)) for name in absent}, **settings}
    free = [name for name in RANGES if name in present and fixed.get(name) is None]

    statement = _conditions_in_words(absent)
    if not spurious and "beta" in present and "beta_d" not in present and "lambda_dd" not in absent:
        statement += " Detected failures share the same β; give beta_d to change that."
    if not spurious and "testing" not in stated:
        statement += " The tests are taken to be synchronous."
    return Scope(free, fixed, statement)


def _with_implied(names: set[str], spurious: bool) -> set[str]:
    """These parameters, and those without which they or the measure would have no meaning."""
    present = set(names)
    if spurious:
        present.add("mttr")
        if names.isdisjoint({"lambda_sd", "lambda_su"}):
            present.add("lambda_s")
        if "lambda_su" in names:
            present.add("tau")
    else:
        present.add("tau")
        present |= {"lambda_d", "dc"} if names & {"lambda_d", "dc"} else {"lambda_du"}
        # Detected failures that took no time to restore would have no effect.
        if _has_detected_failures(present):
            present.add("mttr")
    if "ptc" in names:
        present.add("mission_time")
    if "pst_coverage" in names:
        present.add("pst_interval")
    return present


def _omissible(present: set[str], spurious: bool) -> list[str]:
    """The parameters to switch off unless the formula names them, in the order of the statement."""
    # With a beta, safe and detected failures have common causes too: their betas follow it.
    if spurious:
        return ["lambda_su"] if "beta" in present else ["lambda_su", "beta_s"]
    if not _has_detected_failures(present):
        return ["beta", "lambda_dd", "mrt", "ptc"]
    if "beta" not in present:
        return ["beta", "beta_d", "mrt", "ptc"]
    return ["mrt", "ptc"]


def _has_detected_failures(present: set[str]) -> bool:
    return "lambda_dd" in present or "dc" in present


def _conditions_in_words(absent: list[str]) -> str:
    if not absent:
        return "It names every parameter."
    *others, last = (_LEFT_OUT[name] for name in absent)
    listed = f"{', '.join(others)} and {last}" if others else last
    return f"It holds only for {listed}."
