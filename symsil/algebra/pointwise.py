"""Subtraction-free programs: the decision diagram at each instant, averaged over the calendar.

Closed forms subtract nearly equal exponentials, which no rewriting cures. These programs only
add and multiply probabilities, and they hold for any ratio of the test intervals.
"""

from collections.abc import Callable

import sympy as sp
from sympy.codegen.cfunctions import expm1, log1p

from symsil.algebra.assembly import Parts, assemble
from symsil.algebra.ledger import Ledger
from symsil.algebra.structure import symmetric_sums, tally
from symsil.errors import SymsilError
from symsil.formula import Program, Series, TimeAverage, names_in, needed
from symsil.model.group import Group, Modes
from symsil.model.limits import MAX_CHANNELS_STAGGERED_CALENDAR
from symsil.model.measures import Measure


def exact_program(group: Group, measure: Measure) -> Program:
    """The exact model."""
    # A detected mode is up with 1/(1 + λ·MTTR), which is a hazard of log(1 + λ·MTTR).
    builder = _Builder(group, log1p)

    def state(label: str, hazard: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        define = builder.instant.define
        return define(f"up_{label}", sp.exp(-hazard)), define(f"down_{label}", -expm1(-hazard))

    channels = [state(str(i), hazard) for i, hazard in enumerate(builder.own)]
    shared_up, shared_down = state("C", builder.shared)
    exactly, failed = tally(builder.for_all(channels), group.order, builder.name_count)
    return builder.program(
        measure,
        down=shared_down + shared_up * failed,
        critical=shared_up * exactly[-1],
        working=shared_up * sp.Add(*exactly),
        decay=group.channels * group.own.hidden + group.shared.hidden,
    )


def cut_set_program(group: Group, measure: Measure) -> Program:
    """The sum over minimal cut sets."""
    builder = _Builder(group, lambda product: product)
    sums = symmetric_sums(builder.for_all(builder.own), group.order, builder.name_count)
    return builder.program(
        measure,
        down=builder.shared + sums[-1],
        critical=sp.S(sums[-2]),
        working=sp.S.One,
        decay=sp.S.Zero,
    )


class _Builder:
    """Sorts a program's steps into those done once and those done at each instant."""

    def __init__(self, group: Group, detected_hazard: Callable[[sp.Expr], sp.Expr]) -> None:
        calendar = group.calendar
        if len(calendar.tests) > 1 and calendar.resolution > MAX_CHANNELS_STAGGERED_CALENDAR:
            raise SymsilError(
                "several staggered intervals are limited to "
                f"{MAX_CHANNELS_STAGGERED_CALENDAR} channels: use fewer, or synchronous tests"
            )
        self.group, self.detected_hazard = group, detected_hazard
        self.once, self.instant = Ledger(), Ledger()
        self.ages: dict[tuple[Series, ...], sp.Symbol] = {}
        self.own = [self.hazard(group.own, channel) for channel in calendar.unlike_channels]
        self.shared = self.hazard(group.shared, None)

    def hazard(self, modes: Modes, channel: int | None) -> sp.Expr:
        group = self.group
        kind, owner = ("C", "C") if channel is None else ("I", str(channel))
        waiting = [self.detected_hazard(rate * group.mttr) for rate in modes.detected]
        terms = [self.once.define(f"repair_{kind}", sp.Add(modes.hidden * group.mrt, *waiting))]
        for level, test in enumerate(group.calendar.tests):
            rate = self.once.define(f"rate_{kind}{test.label}", modes.hidden * test.coverage)
            reveals = group.calendar.reveals(level, channel)
            terms.append(
                rate * self.ages.setdefault(reveals, sp.Symbol(f"age_{test.label}{owner}"))
            )
        return self.instant.define(f"hazard_{owner}", sp.Add(*terms))

    def for_all(self, unlike: list[sp.Expr]) -> list[sp.Expr]:
        return unlike * (self.group.channels // len(unlike))

    def name_count(self, seen: int, count: int, value: sp.Expr) -> sp.Expr:
        return self.instant.define(f"down_{count}_of_{seen}", value)

    def program(
        self, measure: Measure, down: sp.Expr, critical: sp.Expr, working: sp.Expr, decay: sp.Expr
    ) -> Program:
        """`critical` is the probability that one more channel's failure fails the group."""
        group, calendar, means = self.group, self.group.calendar, Ledger()

        def mean(name: str, value: sp.Expr) -> sp.Expr:
            if value.is_Number:
                return value
            means.definitions[sp.Symbol(name)] = value
            return sp.Symbol(name)

        def frequency() -> Parts:
            exposed = group.channels - group.order + 1
            return (
                exposed * group.own.counted * mean("mean_critical", critical),
                group.shared.counted * mean("mean_working", working),
            )

        expr = assemble(measure, lambda: (mean("mean_down", down), sp.S.Zero), frequency)
        results = needed(means.definitions, [expr])
        steps = needed(self.instant.definitions, results.values())
        used = names_in(*steps.values(), *results.values())
        ages = {age: reveals for reveals, age in self.ages.items() if age in used}
        if not ages:
            return Program({**self.once.definitions, **steps, **results}, expr)
        average = TimeAverage(
            intervals=tuple(test.interval for test in calendar.tests),
            resolution=calendar.resolution,
            ages=ages,
            steps=steps,
            means=results,
            decay=decay,
            degree=group.order if decay == 0 else group.channels,
            first_piece_only=len(calendar.tests) == 1,
        )
        return Program(self.once.definitions, expr, average)
