"""The multiplier C by which Annex D of IEC 61508-6 scales beta for each voting."""

import sympy as sp

from symsil.algebra.derivation import Derivation
from symsil.records.resolved import ResolvedComponent, ResolvedGroup, nodes_of
from symsil.resolve.case import Case

MULTIPLIERS = {
    (1, 2): "1",
    (1, 3): "0.5",
    (1, 4): "0.3",
    (1, 5): "0.2",
    (2, 3): "1.5",
    (2, 4): "0.6",
    (2, 5): "0.4",
    (3, 4): "1.75",
    (3, 5): "0.8",
    (4, 5): "2",
}
"""By (k, n): IEC 61508-6, Table D.5, as in Glæsner (2017), Table 4-3."""


def multipliers_by_item(case: Case, derivation: Derivation) -> dict[str, sp.Expr]:
    """C for each item whose common cause is scaled: a vote, and the components that it copies."""
    found: dict[str, sp.Expr] = {}
    for group in nodes_of(case.model):
        if not isinstance(group, ResolvedGroup) or group.series:
            continue
        tabled = MULTIPLIERS.get((group.k, group.n))
        components = [node for node in nodes_of(group) if isinstance(node, ResolvedComponent)]
        if tabled is None or components[0].options["beta_multiplier"] != "annex_d":
            continue
        C = derivation.constant("C", sp.Rational(tabled), "multiplier of Annex D", group.key)
        found[group.name] = C
        if group.copies:
            found |= {component.name: C for component in components}
    return found
