"""Time and memory for large structures. Run: python benchmarks/structures.py"""

import sys
from functools import partial

from harness import measure, timed

import symsil

INTERVALS = ("6 months", "1 year", "2 years")


def function_of(components: int) -> symsil.Structure:
    """Subsystems of ten unlike components: a 2oo3, a 1oo2 of series, and a shared supply."""
    parts = [
        symsil.Component(
            f"part_{number}",
            lambda_du=(100 + number) * 1e-9,
            lambda_dd=(300 + number) * 1e-9,
            tau=INTERVALS[number % 3],
        )
        for number in range(components)
    ]
    groups = []
    for first in range(0, components, 10):
        a, b, c, d, e, f, g, h, i, supply = parts[first : first + 10]
        pairs = (d, e), (f, g), (h, supply), (i, supply)
        lines = [symsil.Group(f"line_{first}_{n}", "series", pair) for n, pair in enumerate(pairs)]
        groups += [
            symsil.Group(f"sensors_{first}", "2oo3", [a, b, c], beta=0.05),
            symsil.Group(f"valves_{first}", "1oo2", lines[:2], beta=0.05),
            symsil.Group(f"solvers_{first}", "1oo2", lines[2:], beta=0),
        ]
    return symsil.Structure(symsil.Group("function", "series", groups), mttr=8)


def deriving(components: int) -> float:
    return timed(partial(symsil.derive, function_of(components), "pfd", "simplified"))


def evaluating(components: int) -> float:
    return timed(partial(symsil.evaluate, function_of(components), "pfd", "exact"))


def main() -> int:
    print("| work | seconds | goal | peak MB |\n|---|---|---|---|")
    missed = False
    for name, work, goal in (
        ("derive simplified", deriving, 3.0),
        ("evaluate exact", evaluating, 1.0),
    ):
        for components in 60, 600:
            seconds, peak = measure(partial(work, components))
            print(f"| {name}, {components} components | {seconds:.2g} | {goal:.2g} | {peak:.0f} |")
            missed |= seconds > goal or peak > 1000
            goal = 20 * seconds
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
