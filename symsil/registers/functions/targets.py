"""A function's target, from what its rows, its headings and the defaults say of it."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache

from symsil.errors import SymsilError, quote
from symsil.model.sil_target import SilTarget, read_sil_target
from symsil.quantities.measures import MEASURES
from symsil.registers.functions.totals import Outcome, SafetyFunction
from symsil.registers.records import Effect, Notice
from symsil.registers.wording.vocabulary import TARGETS

_LEVELS = ("target_sil", "target_pfd", "target_pfh")
_PARTS = (_LEVELS, *((name,) for name in TARGETS if name not in _LEVELS))
"""The parts of a target, each of which has a default of its own."""
_A_SIL = re.compile(r"\bSIL[ -]?[1-4]\b", re.IGNORECASE)


def read_target(function: SafetyFunction) -> None:
    """Give a function its target. One that cannot be read leaves its outcome open.

    Its own rows go before those that it shares with others, and those before the defaults.
    """
    rows = [row for total in function.totals for row in total.rows]
    sources = (
        [*function.stated, *(row.facts for row in rows if not row.is_shared)],
        [row.facts for row in rows if row.is_shared],
        [row.default_target for row in rows],
    )
    try:
        target: dict[str, str] = {}
        for names in _PARTS:
            target |= next(filter(None, (_agreed(names, source) for source in sources)), {})
        function.sil_target = _sil_target(tuple(target.items()))
        function.target = target
    except SymsilError as error:
        function.outcome, function.reason = Outcome.OPEN, str(error)


def unread_targets(functions: Iterable[SafetyFunction]) -> Iterator[Notice]:
    """A notice of each function that has no target, though it is named like "SIF-1 (SIL 3)"."""
    for function in functions:
        cells = (row.facts["function"] for row in function.totals[0].rows)
        if function.outcome is None and (cell := next(filter(_A_SIL.search, cells), None)):
            finding = f"the SIL in {quote(cell)} is NOT read"
            yield Notice(finding, "give it in a column target_sil, or by --sil", Effect.NO_PASS)


def _agreed(names: Sequence[str], statements: Sequence[Mapping[str, str]]) -> dict[str, str]:
    """What the statements give for these names. They must not differ."""
    found: dict[str, str] = {}
    for name in names:
        for one in statements:
            if name in one and found.setdefault(name, one[name]) != one[name]:
                raise SymsilError(
                    f"its rows give {name} as both {found[name]} and {one[name]}: give one"
                )
    return found


@lru_cache(maxsize=256)
def _sil_target(stated: tuple[tuple[str, str], ...]) -> SilTarget | None:
    """Read a target. Of a SIL and a highest figure, the stricter holds."""
    given = {TARGETS[name]: text for name, text in stated}
    for measure in ("pfd", "pfh"):
        if "sil" in given and measure in given:
            band = MEASURES[measure].sil_band(float(given[measure])) or 0
            del given["sil" if band >= int(given["sil"]) else measure]
    target = read_sil_target(given)
    return target if target and target.description else None
