"""Time of deriving the formulas that papers publish. Run: python benchmarks/formulas.py"""

import sys
from collections.abc import Callable
from functools import partial

from harness import measure, timed

import symsil

SECONDS_GOAL = 2


def derivative(target: str, *parameters: str, **settings: object) -> None:
    symsil.derive(target, "pfd", "exact", keep=None, **settings).diff(*parameters)


def series(target: str, terms: int, **settings: object) -> None:
    symsil.derive(target, "pfd", "exact", keep=None, **settings).series(terms)


def substitution(target: str, **values: object) -> None:
    symsil.derive(target, "pfd", "exact").diff("tau").subs(**values)


CASES: dict[str, Callable[[], object]] = {
    "exact 1oo3, by tau": partial(derivative, "1oo3", "tau"),
    "exact 2oo4, staggered, by tau and lambda_du": partial(
        derivative, "2oo4", "tau", "lambda_du", testing="staggered"
    ),
    "exact Svend HIPPS, by tau": partial(derivative, "svend-hipps", "tau"),
    "exact 1oo3, by tau, with values put in": partial(substitution, "1oo3", tau="1 year", beta=0),
    "exact 2oo4, staggered, 4 terms": partial(series, "2oo4", 4, testing="staggered"),
    "exact Svend HIPPS, 3 terms": partial(series, "svend-hipps", 3),
}


def main() -> int:
    print("| formula | seconds | goal |\n|---|---|---|")
    missed = False
    for name, work in CASES.items():
        seconds, _ = measure(partial(timed, work))
        missed |= seconds > SECONDS_GOAL
        print(f"| {name} | {seconds:.2g} | {SECONDS_GOAL} |", flush=True)
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
