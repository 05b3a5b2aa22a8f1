"""Time and memory for Markov chains, beside SymPy's own solver. Run: python benchmarks/chains.py"""

import sys
from functools import partial

import sympy as sp
from harness import measure, timed
from sympy.polys.matrices import DomainMatrix

import symsil


def dang() -> float:
    return timed(partial(symsil.derive, symsil.load("demand-1oo2")))


def generated(voting: str) -> float:
    return timed(partial(symsil.derive, voting, method="markov-steady"))


def ten_states() -> symsil.Chain:
    """The 2oo3 with each repair rate as one symbol, so that the peer works on polynomials."""
    chain = symsil.markov_chain("2oo3", method="markov-steady")
    tau, mrt, mttr, mu_du, mu_dd = sp.symbols("tau mrt mttr mu_du mu_dd")
    generator = chain.generator.subs({tau: 2 / mu_du, mrt: 0, mttr: 1 / mu_dd})
    failed = [state for state in chain.states if "2 OK" not in state and "3 OK" not in state]
    return symsil.Chain.from_generator(generator, states=chain.states, failed=failed)


def ours() -> float:
    return timed(partial(symsil.derive, ten_states()))


def peer() -> float:
    fault_tree = ten_states().generator.T.expand()
    fault_tree[0, :] = sp.ones(1, 10)
    left, right = DomainMatrix.from_Matrix(fault_tree).unify(
        DomainMatrix.from_Matrix(sp.eye(10)[:, 0])
    )
    return timed(partial(left.solve_den, right))


def main() -> int:
    print("| work | seconds | goal | peak MB |\n|---|---|---|---|")
    theirs, peak = measure(peer)
    print(f"| 10 states, SymPy's `DomainMatrix.solve_den` | {theirs:.2g} | | {peak:.0f} |")
    missed = False
    for name, work, goal in (
        ("10 states, symsil", ours, theirs / 100),
        ("22 states, all rates symbolic", dang, 0.5),
        ("66 states (5oo10), with generating them", partial(generated, "5oo10"), 10),
    ):
        seconds, peak = measure(work)
        missed |= seconds > goal or peak > 500
        print(f"| {name} | {seconds:.2g} | {goal:.2g} | {peak:.0f} |")
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
