"""The importance of each component: how much the result depends on its being up or down.

At an instant, the probability that the function is down is linear in that of any one event, q:

    Q = Q_0 + q·B,   Q_1 = Q + (1 - q)·B

B is the Birnbaum importance, Q_0 holds if the event never occurs, and Q_1 if it always has. All
are averaged over the test cycle before any ratio is taken.
"""

import math
from collections import Counter
from collections.abc import Callable, Collection, Hashable, Mapping
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np
import sympy as sp

from symsil.algebra.averages.quadrature import Quadrature
from symsil.algebra.boolean.modules import Block, decompose
from symsil.algebra.boolean.votes import State
from symsil.codegen.calculator import as_floats, load
from symsil.codegen.function import Function
from symsil.errors import SymsilError
from symsil.evaluation.computing import compute
from symsil.fault_tree.events import Event, events_under
from symsil.methods import METHODS
from symsil.methods.method import start_program
from symsil.quantities.kinds import SHARE
from symsil.records.interface import Argument, Parameter
from symsil.resolve.case import NumericCase

Key = TypeVar("Key", bound=Hashable)

_DOMINANT = 0.99
"""Past this Fussell-Vesely importance, Q_0 is computed by itself, as 1 - FV would lose digits."""


@dataclass(frozen=True)
class Importance:
    """How much PFDavg depends on one copy of a component, or on one common cause.

    Attributes:
        name: The component's name, or "CCF of" and the name of its component or group.
        fussell_vesely: The share by which PFDavg would fall if it never failed, from 0 to 1.
        achievement_worth: The factor by which PFDavg would rise if it were always failed.
        reduction_worth: The factor by which PFDavg would fall if it never failed; may be infinite.
    """

    name: str
    fussell_vesely: float
    achievement_worth: float
    reduction_worth: float


def birnbaum_importance(numeric_case: NumericCase) -> dict[str, float]:
    """The importance of each component and common cause in the exact model, the largest first.

    It is the mean over time of ∂P(the function is down)/∂P(one copy is down).
    """
    of_one_copy = _Experiments(numeric_case).mean_birnbaum(times=lambda state: sp.S.One)
    return dict(sorted(of_one_copy.items(), key=lambda item: -item[1]))


def risk_importance(numeric_case: NumericCase) -> list[Importance]:
    """The Fussell-Vesely importance and both risk worths in the exact model, the largest first."""
    pfd = float(compute(numeric_case, "exact"))
    if pfd == 0:
        raise SymsilError(
            "the function never fails, and these importances are ratios to its pfd: give a "
            "dangerous failure rate above 0"
        )
    experiments = _Experiments(numeric_case)
    fall = experiments.mean_birnbaum(times=lambda state: state.down)
    rise = experiments.mean_birnbaum(times=lambda state: state.up)
    without = {name: pfd - fall[name] for name in fall}
    without |= experiments.mean_without([name for name in fall if fall[name] > _DOMINANT * pfd])
    found = [
        Importance(
            name,
            fussell_vesely=min(fall[name] / pfd, 1.0) if without[name] else 1.0,
            achievement_worth=1 + rise[name] / pfd,
            reduction_worth=pfd / without[name] if without[name] else math.inf,
        )
        for name in fall
    ]
    return sorted(found, key=lambda one: -one.fussell_vesely)


class _Experiments:
    """Means of the exact model with one event changed at a time. Copies give their mean."""

    def __init__(self, numeric_case: NumericCase) -> None:
        self.numeric_case = numeric_case
        self.fault_tree = METHODS["exact"].fault_tree(numeric_case.case)
        self.events = events_under(self.fault_tree.top)
        self.copies = Counter(map(_name_of, self.events))

    def mean_birnbaum(self, times: Callable[[State], sp.Expr]) -> dict[str, float]:
        """For each name, the mean of the Birnbaum importance `times` the event's own chance."""

        def mean(quadrature: Quadrature, weights: Mapping[str, sp.Symbol]) -> sp.Expr:
            # The derivative along weights is linear in them, so one weight picks out its partials.
            return quadrature.mean_derivative(
                lambda block, state: weights[_name_of(block.events[0])] * times(state)
            )

        totals = self._with_each_switch_on(self.copies, mean)
        return {name: total / self.copies[name] for name, total in totals.items()}

    def mean_without(self, names: Collection[str]) -> dict[str, float]:
        """For each of these names, the mean probability of being down if one copy never fails."""
        events = [event for event in self.events if _name_of(event) in names]
        if not events:
            return {}

        def mean(quadrature: Quadrature, switches: Mapping[Event, sp.Symbol]) -> sp.Expr:
            def spared(block: Block, state: State) -> State:
                sound = switches.get(block.events[0], sp.S.Zero)
                return State(state.up + sound * state.down, (1 - sound) * state.down, sp.S.Zero)

            return quadrature.mean_probability(spared)

        found = dict.fromkeys(names, 0.0)
        for event, value in self._with_each_switch_on(events, mean).items():
            found[_name_of(event)] += value / self.copies[_name_of(event)]
        return found

    def _with_each_switch_on(
        self, keys: Collection[Key], mean: Callable[[Quadrature, Mapping[Key, sp.Symbol]], sp.Expr]
    ) -> dict[Key, float]:
        """Compute a mean that has a switch for each key, with that one at 1 and the others at 0."""
        case = self.numeric_case.case
        builder = start_program(case, self.fault_tree)
        switches = {key: sp.Symbol(builder.fresh("weight")) for key in keys}
        quadrature = Quadrature(decompose(self.fault_tree.top, merge=False), builder)
        program = builder.program(mean(quadrature, switches))
        names = [symbol.name for symbol in switches.values()]
        interface = replace(
            case.interface,
            arguments=(*case.interface.arguments, *map(Argument, names)),
            catalog={
                **case.interface.catalog,
                **{name: Parameter(name, SHARE, "") for name in names},
            },
        )
        run = load(Function("importance", "pfd", interface, program))
        unit_vectors = dict(zip(names, np.eye(len(names)), strict=True))
        values = run(**as_floats({**self.numeric_case.values, **unit_vectors}))
        return dict(zip(switches, np.broadcast_to(values, len(names)).tolist(), strict=True))


def _name_of(event: Event) -> str:
    """The name under which an event is listed. All copies of a component share it."""
    return f"CCF of {event.item}" if event.common else event.item
