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


def listed_vote(*calendars: dict[str, object]) -> symsil.Structure:
    """A vote that two failures defeat: one channel tested every T, and one for each calendar."""
    members = [
        symsil.Component(f"c{number}", **{"lambda_du": f"lambda_{number}", "tau": "T", **own})
        for number, own in enumerate(({}, *calendars), 1)
    ]
    voting = f"{len(calendars)}oo{len(members)}"
    return symsil.Structure(symsil.Group("vote", voting, members, beta=0.05))


def calendar(method: str, *calendars: dict[str, object]) -> Callable[[], object]:
    return partial(symsil.derive, listed_vote(*calendars), "pfd", method)


def best_stagger() -> object:
    return symsil.solve(listed_vote({}), "c2.offset", lambda_1=1e-6, lambda_2=2e-6, T=8760)


def best_interval() -> object:
    return symsil.solve("1oo1", measure="csu", best=True, lambda_du=1e-6, test_duration=4)


def markov(target: str, **settings: object) -> Callable[[], object]:
    return partial(symsil.derive, target, "pfd", "markov", keep=None, **settings)


def cycle_of_three(measure: str) -> object:
    transitions = [(0, 1, "a"), (1, 2, "b"), (2, 0, "c")]
    chain = symsil.Chain(transitions, failed=[2], test_interval="tau", test_moves={1: 2})
    return symsil.derive(chain, measure)


def with_steps(target: str, method: str, **settings: object) -> str:
    return symsil.latex(symsil.derive(target, "pfd", method, keep=None, **settings), steps=True)


CASES: dict[str, Callable[[], object]] = {
    "steps of exact 2oo4, staggered": partial(with_steps, "2oo4", "exact", testing="staggered"),
    "steps, next term and range of 2oo3": partial(with_steps, "2oo3", "simplified"),
    "steps, next term and range of Svend HIPPS": partial(with_steps, "svend-hipps", "simplified"),
    **{
        f"{method} koon, {name}": partial(symsil.derive, "koon", name, method)
        for method in ("simplified", "exact", "iec61508")
        for name in ("pfd", "pfh", "str")
        if (method, name) != ("iec61508", "str")
    },
    "simplified koon, staggered": partial(symsil.derive, "koon", testing="staggered"),
    "exact 1oo3, by tau": partial(derivative, "1oo3", "tau"),
    "exact 2oo4, staggered, by tau and lambda_du": partial(
        derivative, "2oo4", "tau", "lambda_du", testing="staggered"
    ),
    "exact Svend HIPPS, by tau": partial(derivative, "svend-hipps", "tau"),
    "exact 1oo3, by tau, with values put in": partial(substitution, "1oo3", tau="1 year", beta=0),
    "exact 2oo4, staggered, 4 terms": partial(series, "2oo4", 4, testing="staggered"),
    "exact Svend HIPPS, 3 terms": partial(series, "svend-hipps", 3),
    "1oo2 with an offset a*T, simplified": calendar("simplified", {"offset": "a*T"}),
    "1oo2 with an offset a*T, exact": calendar("exact", {"offset": "a*T"}),
    "1oo2 with intervals T and m*T, simplified": calendar("simplified", {"tau": "m*T"}),
    "1oo2 with intervals T and m*T, exact": calendar("exact", {"tau": "m*T"}),
    "2oo3 with two offsets": calendar("simplified", {"offset": "a*T"}, {"offset": "b*T"}),
    "the best stagger of a 1oo2": best_stagger,
    "the best interval of a 1oo1": best_interval,
    "markov 1oo1": markov("1oo1"),
    "markov 1oo3, hidden failures and beta": markov("1oo3", lambda_dd=0, mrt=0),
    "markov 1oo2, hidden failures and their repair": markov("1oo2", lambda_dd=0),
    "markov 1oo2, staggered": markov("1oo2", lambda_dd=0, mrt=0, testing="staggered"),
    "markov 1oo2, as a matrix": markov("1oo2"),
    "markov 2oo3, as a matrix": markov("2oo3"),
    "the chain tested-channel": partial(symsil.derive, "tested-channel"),
    "a cycle of three states, in time": partial(cycle_of_three, "transient"),
    "a cycle of three states, over its tests": partial(cycle_of_three, "probability"),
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
