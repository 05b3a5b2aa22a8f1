"""Time and memory for large structures. Run: python benchmarks/structures.py"""

import statistics
import sys
import tempfile
from functools import partial
from pathlib import Path

from harness import RUNS, measure, run_process, timed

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


def series_file(components: int) -> str:
    """A model file of so many components in series, each with a rate of its own."""
    names = [f"part_{number}" for number in range(components)]
    rows = [f"{name} = {{ lambda_du = {100 + place}e-12 }}" for place, name in enumerate(names)]
    head = ["format = 1", 'top = "function"', "[defaults]", 'tau = "1 year"', "[components]"]
    return "\n".join([*head, *rows, "[groups.function]", 'vote = "series"', f"of = {names}"])


def eval_of_series(components: int) -> tuple[float, float]:
    """The median seconds of `symsil eval` as a whole process, and its peak memory in MB."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "series.toml"
        path.write_text(series_file(components), encoding="utf-8")
        command = [sys.executable, "-m", "symsil", "eval", str(path)]
        runs = [run_process(command, timeout=300) for _ in range(RUNS)]
    if failed := [run for run in runs if run.status]:
        sys.exit(f"eval failed: {failed[0].errors}")
    return statistics.median(run.seconds for run in runs), max(run.megabytes for run in runs)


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
    goal = 3.0
    for components in 1000, 5000:
        seconds, peak = eval_of_series(components)
        print(f"| `eval`, {components:,} in series | {seconds:.2g} | {goal:.2g} | {peak:.0f} |")
        missed |= seconds > goal or peak > 1000
        goal = 6 * seconds
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
