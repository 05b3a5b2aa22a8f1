"""What the chapters share: their symbols, the worked channel, and the table of common votings."""

import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

import symsil
from symsil.calculus.derived_formula import DerivedFormula
from symsil.handbook.agreement import in_positive_symbols
from symsil.quantities.measures import MEASURES
from symsil.validity.search import rounded_down

t, tau, mrt, mttr = sp.symbols("t tau mrt mttr", positive=True)
lambda_du, lambda_dd, lambda_s = sp.symbols("lambda_du lambda_dd lambda_s", positive=True)
beta, beta_d, beta_s = sp.symbols("beta beta_d beta_s", positive=True)
k, n, m = sp.symbols("k n m", positive=True)

YEAR = 8760
MONTH = YEAR / 12
FIT = 1e-9
TOLERANCE = 0.05

# The worked channel, by the parts of its data that a chapter may need.
HIDDEN: dict[str, Any] = {"lambda_du": 500e-9, "tau": YEAR, "beta": 0}
DANGEROUS: dict[str, Any] = HIDDEN | {
    "lambda_dd": 2000e-9,
    "mttr": 8,
    "mrt": 8,
    "beta": 0.05,
    "beta_d": 0.02,
}
SAFE: dict[str, Any] = {"lambda_s": 1500e-9, "mttr": 8, "beta_s": 0.02}


class Voting(NamedTuple):
    """k of n channels must work."""

    k: int
    n: int

    @property
    def name(self) -> str:
        """As symsil takes it, such as 2oo3."""
        return f"{self.k}oo{self.n}"

    @property
    def m(self) -> int:
        """How many dangerous failures defeat it."""
        return self.n - self.k + 1

    def of(self, general: sp.Expr) -> sp.Expr:
        """A formula in k, n and m, for this voting."""
        return general.subs({k: self.k, n: self.n, m: self.m}).doit()


VOTINGS = [Voting(1, 1), Voting(2, 2), Voting(1, 2), Voting(2, 3), Voting(1, 3), Voting(2, 4)]
REDUNDANT = [voting for voting in VOTINGS if voting.k < voting.n]


def structure_function(voting: Voting, states: Sequence[sp.Expr]) -> sp.Expr:
    """1 if at least k of the channels' states are 1, and else 0."""
    working = (ups for ups in product((0, 1), repeat=voting.n) if sum(ups) >= voting.k)
    terms = (
        sp.prod(state if up else 1 - state for state, up in zip(states, ups, strict=True))
        for ups in working
    )
    return sp.expand(sum(terms))


def mean(expr: sp.Expr, length: sp.Expr = tau) -> sp.Expr:
    """The mean over the time t, from 0 to `length`, as an integral that `doit` works out."""
    return sp.Integral(expr, (t, 0, length)) / length


def hidden_only(voting: str, *also: str, **settings: Any) -> DerivedFormula:
    """symsil's formula in the hidden rate, the interval and `also`, with no common cause."""
    return symsil.derive(voting, keep=["lambda_du", "tau", *also], beta=0, **settings)


def definition(formula: symsil.Formula, name: str) -> sp.Expr:
    """What one of a formula's names stands for, in the symbols of the scripts."""
    [found] = (value for key, value in formula.definitions.items() if str(key) == name)
    return in_positive_symbols(found)


def value(*question: Any, **given: Any) -> Any:
    """`symsil.evaluate`, without the warnings, which the book's text gives in its own words."""
    with warnings.catch_warnings(action="ignore", category=symsil.SymsilWarning):
        return symsil.evaluate(*question, **given)


def at(expr: sp.Expr, values: Mapping[str, Any]) -> Any:
    """An expression's value, from the numbers or arrays of its symbols by name."""
    symbols = sorted(expr.free_symbols, key=str)
    return sp.lambdify(symbols, expr, "math")(*(values[one.name] for one in symbols))


def reach(
    target: Any,
    measure: str,
    method: str,
    formula: sp.Expr | None = None,
    rate: str = "lambda_du",
    **given: Any,
) -> str:
    """The hidden rate times τ up to which a method stays within 5 % of exact, as all rates grow.

    A `formula` of the script's own is judged in the place of the method's. `rate` names the
    hidden rate, where the channels have several.
    """
    loads = np.geomspace(1e-4, 1, 801)
    growth = loads / (given[rate] * given["tau"])
    grown = given | {name: given[name] * growth for name in given if name.startswith("lambda")}
    found = value(target, measure, method, **grown) if formula is None else at(formula, grown)
    errors = found / value(target, measure, "exact", **grown) - 1
    first_off = np.flatnonzero(np.abs(errors) > TOLERANCE)[0]
    if first_off == 0:
        return "none"
    return f"${rate} tau$ ≤ {rounded_down(float(loads[first_off - 1])):g}"


def load_limit(formula: DerivedFormula) -> str:
    """The load up to which a formula is within 5 % of exact, whatever its free values are."""
    return f"{formula.valid_range(TOLERANCE).limit:g}"


def by_voting(
    caption: str,
    header: list[str],
    row: Callable[[Voting], Iterator[Any]],
    votings: list[Voting] = VOTINGS,
) -> symsil.Table:
    """A table with a row for each of the common votings."""
    return symsil.Table(caption, ["voting", *header], [[one.name, *row(one)] for one in votings])


def percent(share: float) -> str:
    """A share, to two digits."""
    return f"{float(f'{100 * share:.2g}'):g} %"


def sil_bands() -> symsil.Table:
    """The upper limit of each SIL band."""
    rows = [
        [title, *(f"{ceiling:.0e}" for ceiling in MEASURES[name].sil_ceilings)]
        for name, title in (("pfd", "$PFD_avg$ is below"), ("pfh", "$PFH$, per hour, is below"))
    ]
    caption = "The SIL bands. A SIL also needs enough fault tolerance and systematic capability."
    return symsil.Table(caption, ["", *(f"SIL {sil}" for sil in range(1, 5))], rows)
