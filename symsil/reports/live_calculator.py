"""The part "Try other inputs" of an HTML report, which computes the result in the browser."""

import json
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, NamedTuple

from markupsafe import Markup

from symsil.analysis.findings import Analysis
from symsil.analysis.sensitivity import FreeIntervals
from symsil.codegen.function import Function
from symsil.codegen.targets.javascript import javascript_module
from symsil.errors import SymsilError
from symsil.quantities.kinds import SHARE
from symsil.quantities.parameters import BASE
from symsil.quantities.units import NUMERAL, UNITS
from symsil.records.formula import Formula
from symsil.records.interface import Argument, Parameter
from symsil.reports.sections.entered import Entered
from symsil.typeset.printer import decimal
from symsil.verification.delivered.formats import report_script

_TIMES = {name: UNITS[name][0] for name in ("h", "days", "weeks", "months", "years")}
_RATES = {"/h": Fraction(1), "FIT": UNITS["fit"][0], "/year": 1 / _TIMES["years"]}
_SHARES = {"of 1": Fraction(1), "%": UNITS["%"][0]}
_FIELD_WIDTH = 9
_LEADING_NUMBER = re.compile(NUMERAL, re.IGNORECASE)


class Field(NamedTuple):
    """One input. It is empty if it follows another, and then shows what it follows."""

    name: str
    label: str
    value: str
    follows: str
    unit: str
    units: Mapping[str, Fraction]
    """The size of each unit that a reader can choose."""
    meaning: str


@dataclass(frozen=True)
class LiveCalculator:
    """The template's variable `live`. Its script defines the function `calculate`."""

    script: Markup
    script_to_check: str
    """The same script, made to take the arguments of the report's formula."""
    inputs: list[Field]
    facts: dict[str, Any]


def live_calculator(
    analysis: Analysis,
    given: Mapping[str, object],
    formula: Formula,
    entered: Mapping[str, Entered],
) -> LiveCalculator | None:
    """The page's calculator; None if there is no JavaScript for it, or no input.

    A formula's tau_base would scale the mission with the tests. So the calculator takes each real
    interval in its place, or where that cannot be done, leaves the intervals as they are.
    """
    function, script, to_check = Function.of(formula), None, None
    hides_intervals = BASE.name in formula.parameters and BASE.name not in given
    if hides_intervals:
        with suppress(SymsilError):
            free = analysis.free_intervals()
            with_intervals = replace(free.function, name="calculate")
            script = javascript_module(with_intervals, exported=False)
            to_check, function = _with_base(script, free, function), with_intervals
    if script is None or to_check is None:
        try:
            script = to_check = report_script(formula)
        except SymsilError:
            return None
    fields = [
        _field(argument, function.interface.catalog[argument.name], entered.get(argument.name))
        for argument in filter(function.matters, function.arguments)
        if argument.default is not None and not (hides_intervals and argument.name == BASE.name)
    ]
    return LiveCalculator(Markup(script), to_check, fields, _facts(analysis)) if fields else None


def _with_base(script: str, free: FreeIntervals, tied: Function) -> str:
    """Wrap a script that takes each interval in one that takes tau_base, as the formula does."""
    own = {one.name: one.default for one in tied.arguments}
    base = Fraction(str(own[BASE.name]))
    ratios = {
        one.name: (Fraction(one.default) / base).as_integer_ratio()
        for one in free.function.arguments
        if one.name not in own and one.default is not None and one.default.is_number
    }
    taken = [one.name for one in free.function.arguments]
    return f"""const _page = (() => {{\n{script}\nreturn calculate; }})();
function calculate(values) {{
    const base = values.{BASE.name} ?? {float(base)!r}, taken = {json.dumps(taken)};
    const ratios = Object.entries({json.dumps(ratios)});
    return _page(Object.fromEntries([
        ...Object.entries(values).filter(([name]) => taken.includes(name)),
        ...ratios.map(([name, [above, below]]) => [name, base * above / below]),
    ]));
}}"""


def _field(argument: Argument, parameter: Parameter, entered: Entered | None) -> Field:
    """An argument's field, in the unit in which it was entered if that is one on offer."""
    units = {1: _TIMES, -1: _RATES}.get(parameter.kind.hours or 0, {})
    if parameter.kind == SHARE:
        units = _SHARES
    label = entered.label if entered else argument.name
    unit = next(iter(units), "")
    default = argument.default
    assert default is not None
    if not default.is_number:
        return Field(argument.name, label, "", str(default), unit, units, parameter.meaning)
    value = decimal(default)
    if units is _RATES and len(value) > _FIELD_WIDTH:
        # As from an MTTF. The field would hide its exponent.
        value, unit = f"{float(default / _RATES['FIT']):.10g}", "FIT"
    if entered and (written := _LEADING_NUMBER.match(entered.text)) and default:
        for name, size in units.items():
            if Fraction(written[0]) * size == default:
                value, unit = written[0], name
    return Field(argument.name, label, value, "", unit, units, parameter.meaning)


def _facts(analysis: Analysis) -> dict[str, Any]:
    """What the page needs to describe a value: its unit, the SIL bands and the SIL target."""
    measure = analysis.evaluation.request.measure
    facts: dict[str, Any] = {"name": measure.name, "unit": measure.unit, "ceilings": ()}
    # The page cannot tell when other inputs leave a pfh or a chain's figure without a meaning.
    if measure.name == "pfh" or analysis.is_chain or analysis.verdict.obstacle:
        return facts
    facts["ceilings"] = measure.sil_ceilings
    if (sil_target := analysis.sil_target) and sil_target.bounds(measure):
        facts["goal"] = replace(sil_target, mttfs=None).description
        facts["limit"] = sil_target.limit(measure)
        facts["strict"] = sil_target.sil is not None
    return facts
