"""Writing numbers: rounded for a reader, or in JSON."""

import json
import math
from typing import Any

from symsil.quantities.measures import Measure

_USUAL_DIGITS, _MOST_DIGITS = 3, 13


def figure(value: float, digits: int = _USUAL_DIGITS) -> str:
    """Round a number to significant digits: 3.57e-6, 8.00. From 100 to a million it is whole."""
    if math.isinf(value):
        return "infinite"
    if value == 0:
        return "0"
    if 1 <= abs(value) < 1e6:
        has_decimals = abs(value) < 10 ** (digits - 1) - 0.05
        return f"{value:#.{digits}g}" if has_decimals else f"{value:.0f}"
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    return f"{mantissa}e{int(exponent)}" if int(exponent) else mantissa


def result_figure(value: float, measure: Measure) -> str:
    """A result with its unit, and with enough digits to show its side of a SIL boundary."""
    for digits in range(_USUAL_DIGITS, _MOST_DIGITS + 1):
        rounded = float(f"{value:.{digits - 1}e}")
        if measure.sil_band(rounded) == measure.sil_band(value):
            break
    return f"{figure(value, digits)} {measure.unit}".strip()


def percent(share: float) -> str:
    """A share from 0 to 1 as a percentage: 99.9 %."""
    return f"{100 * share:.1f} %"


def as_json(record: Any) -> str:
    """A record as indented JSON. JSON has no infinity, so such a number becomes null."""
    return json.dumps(_finite(record), indent=2, allow_nan=False)


def _finite(value: Any) -> Any:
    """The same nested lists and dictionaries, with None for each number that is not finite."""
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value
