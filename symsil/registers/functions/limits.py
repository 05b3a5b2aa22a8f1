"""The SIL that the architecture and the capability of a register's groups allow.

A component's limits depend only on its own group. So each is worked out for the group alone, alike
ones together, and a function has the lowest of its groups'.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from symsil.analysis.requirements.architectural_limits import Rules, architecture_of
from symsil.analysis.requirements.capability import capability_of, claims_of
from symsil.evaluation.verdict import Ceiling
from symsil.model.items import Component
from symsil.model.sil_target import ROUTE_1H, Route
from symsil.model.structure import Structure
from symsil.quantities.parameters import PARAMETERS
from symsil.registers.functions.assemblies import terms_of
from symsil.registers.functions.models import AlikeBlocks, Block, name_of
from symsil.registers.records import RegisterRow


def architectures(
    rows: Iterable[RegisterRow], route: Route, high_demand: bool
) -> dict[RegisterRow, Ceiling | None]:
    """The architectural limit of each row's component, within its voting."""
    kinds = defaultdict(list)
    for row in rows:
        kinds[_kind(row, route)].append(row)
    found: dict[RegisterRow, Ceiling | None] = {}
    for alike in kinds.values():
        model = AlikeBlocks.of([Block([row]) for row in alike])
        [part] = model.structure.components
        level = alike[0].facts.get("certified_sil")
        rules = Rules(route, high_demand, {part.name: int(level)} if level else {})
        limit = architecture_of(model.structure, model.arrays, rules)
        if limit is None:
            found |= dict.fromkeys(alike)
            continue
        for row, sil in zip(alike, np.broadcast_to(limit.sil, len(alike)).tolist(), strict=True):
            name = name_of(row)
            conditions = tuple(one.replace(part.name, name) for one in limit.conditions)
            unchecked = (name,) if limit.unchecked else ()
            found[row] = Ceiling(sil, (name,), unchecked, limit.lack, conditions)
    return found


def _kind(row: RegisterRow, route: Route) -> Hashable:
    """What rows must have in common for their limits to be found together."""
    words = row.words
    logic = (words["voting"], words.get("on_detected"), words.get("form"), terms_of(row))
    expressions = tuple(item for item in words.items() if item[0] in PARAMETERS)
    kind = (logic, expressions, row.facts.get("type"), row.facts.get("certified_sil"))
    if route == ROUTE_1H or row.facts.get("type") != "B":
        return kind
    # Whether the coverage suffices is said of a whole array, and its limit is a whole tenth.
    detected, hidden = row.numbers.get("lambda_dd", 0), row.numbers.get("lambda_du", 0)
    coverage = row.numbers.get("dc", detected / (detected + hidden) if detected else 0)
    return kind, int(10 * coverage + 1e-13)


def capabilities(rows: Iterable[RegisterRow]) -> dict[RegisterRow, Ceiling | None]:
    """The systematic capability of each row's component."""
    found = {}
    for row in rows:
        limit = _capability(row.facts.get("sc"), row.facts.get("certified_sil"))
        found[row] = limit and replace(limit, weakest=(name_of(row),))
    return found


@lru_cache
def _capability(sc: str | None, certified_sil: str | None) -> Ceiling | None:
    structure = Structure(Component("part", sc=sc, certified_sil=certified_sil))
    return capability_of(structure, claims_of(structure, {}))


def lowest(
    rows: Sequence[RegisterRow], limits: Mapping[RegisterRow, Ceiling | None]
) -> Ceiling | None:
    """The limit of groups in series; None if none of them has one."""
    own = [limits[row] for row in rows]
    known = [one for one in own if one]
    if not known:
        return None
    levels = [int(np.asarray(one.sil)) for one in known]
    weakest = [one for one, level in zip(known, levels, strict=True) if level == min(levels)]
    return Ceiling(
        min(levels),
        weakest=tuple(name for one in weakest for name in one.weakest),
        unchecked=tuple(
            name_of(row) for row, one in zip(rows, own, strict=True) if not one or one.unchecked
        ),
        lack=known[0].lack,
        conditions=tuple(dict.fromkeys(line for one in known for line in one.conditions)),
    )
