"""Numbers as a reader wants them."""

import json
import math
from typing import Any

from symsil.quantities.measures import Measure


def figure(value: float, digits: int = 3) -> str:
    """3.57e-6, 8.00, 4390."""
    if math.isinf(value):
        return "infinite"
    if value == 0:
        return "0"
    if 1 <= abs(value) < 1e6:
        return f"{value:#.{digits}g}" if abs(value) < 10 ** (digits - 1) - 0.05 else f"{value:.0f}"
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    return f"{mantissa}e{int(exponent)}"


def result_figure(value: float, measure: Measure) -> str:
    """With its unit, and with enough digits to show on which side of a SIL boundary it lies."""
    digits = 3
    while digits < 13 and measure.sil_band(float(f"{value:.{digits - 1}e}")) != measure.sil_band(
        value
    ):
        digits += 1
    return f"{figure(value, digits)} {measure.unit}".strip()


def percent(share: float) -> str:
    return f"{100 * share:.1f} %"


def spreadsheet_text(text: str) -> str:
    """A leading apostrophe keeps a spreadsheet from running text as a formula."""
    return f"'{text}" if text.lstrip()[:1] in tuple("=+-@") or text[:1] in ("\t", "\r") else text


def as_json(record: Any) -> str:
    def finite(value: Any) -> Any:
        """JSON has no infinity."""
        if isinstance(value, dict):
            return {key: finite(item) for key, item in value.items()}
        if isinstance(value, list | tuple):
            return list(map(finite, value))
        return None if isinstance(value, float) and not math.isfinite(value) else value

    return json.dumps(finite(record), indent=2, allow_nan=False)
