"""Closed forms of chains: short, and equal to a matrix exponential that is worked out here."""

import random
import re
from fractions import Fraction

import mpmath
import pytest
import sympy as sp
from support import BARE, close

import symsil
from symsil import Chain
from symsil.quantities.reduction import collected, in_lowest_terms, reduced
from symsil.records.expressions import AtTime, CycleMean
from symsil.reports.as_html import section_html
from symsil.reports.blocks import Equations
from symsil.typeset.outline import outline
from symsil.typeset.text import formula_text
from symsil.verification.closed_form import value_at

pytestmark = pytest.mark.filterwarnings("ignore::symsil.SymsilWarning")

CYCLE = [(0, 1, "a"), (1, 2, "b"), (2, 0, "c")]
ONE_CHANNEL = [(0, 1, "a"), (0, 2, "b"), (2, 0, "1/mttr"), (3, 0, "1/mrt")]


def is_closed(formula):
    return not formula.expanded().has(CycleMean, AtTime)


def by_matrices(rows, failed, moves, point):
    """The probability at t, or with moves its mean over the cycle after 2^60 tests."""
    size = 1 + max(max(row[:2]) for row in rows)
    with mpmath.workdps(60):
        augmented = mpmath.zeros(size + 1)
        for source, target, rate in rows:
            value = mpmath.mpf(sp.sympify(rate).subs(point).n(60))
            augmented[source, target] += value
            augmented[source, source] -= value
        if moves is None:
            return float(sum(mpmath.expm(augmented * int(point["t"]))[0, i] for i in failed))
        for state in failed:
            augmented[state, size] = 1
        step, test = mpmath.expm(augmented * int(point["tau"])), mpmath.zeros(size)
        for state in range(size):
            test[state, moves.get(state, state)] = 1
        settled = ((step[:size, :size] * test) ** 2**60)[0, :]
        return float((settled * step[:size, size])[0] / int(point["tau"]))


def agrees(rows, failed, moves, points):
    """Compare the closed form with the matrices at each point, and return the formula."""
    tests = {} if moves is None else {"test_interval": "tau", "test_moves": moves}
    chain = Chain(rows, failed=failed, initial=0, **tests)
    formula = symsil.derive(chain, "transient" if moves is None else "probability")
    for values in points:
        point = {name: Fraction(value) for name, value in {"t": 7, "tau": 7, **values}.items()}
        found = value_at(formula, {name: point[name] for name in formula.parameters})
        assert float(found) == close(by_matrices(rows, failed, moves, point)), (rows, moves, values)
    return formula


@pytest.mark.parametrize("voting", ["1oo2", "1oo3", "2oo3"])
def test_markov_is_about_as_short_as_exact(voting):
    markov, exact = (
        symsil.derive(voting, method=method, keep=[*BARE, "beta"]) for method in ("markov", "exact")
    )
    assert sp.count_ops(markov.expanded()) <= 1.5 * sp.count_ops(exact.expanded())
    named = [sp.count_ops([one.expr, *one.definitions.values()]) for one in (markov, exact)]
    assert named[0] <= 1.5 * named[1]
    assert symsil.verify(markov).verified


@pytest.mark.parametrize("moves", [None, {1: 0, 2: 0}, {1: 2}])
def test_a_cycle_of_three_has_a_real_closed_form(moves):
    # Complex roots, real ones, a double one, and a rate of 0.
    rates = [("1/5", "1/5", "1/5"), ("1/100", "1/10", 3), ("1/10", "1/10", "2/5"), ("1/3", 1, 0)]
    formula = agrees(CYCLE, [2], moves, [dict(zip("abc", one, strict=True)) for one in rates])
    assert is_closed(formula) and formula.expanded().has(sp.cos)
    assert not formula.expanded().has(sp.I)
    assert symsil.verify(formula).verified


def test_a_cycle_whose_values_have_real_roots_is_in_exponentials():
    chain = Chain(CYCLE, failed=[2], values={"a": 1e-4, "b": 1e-3, "c": 0.1})
    formula = symsil.derive(chain, "transient")
    assert is_closed(formula) and not formula.expanded().has(sp.cos)
    point = {"t": Fraction(7), **dict.fromkeys("abc", Fraction(1, 5))}
    assert float(value_at(formula, point)) == close(by_matrices(CYCLE, [2], None, point))


def test_a_test_that_leads_to_repair_at_equal_rates_and_zeros():
    usual = {"a": "1/70", "b": "1/30", "mttr": 3, "mrt": 5}
    changes = [{}, {"mrt": 3}, {"b": 0}, {"b": 0, "mrt": 3}, {"b": 0, "a": "1/3", "mrt": 3}]
    assert is_closed(agrees(ONE_CHANNEL, [1, 2, 3], {1: 3}, [usual | one for one in changes]))


def test_equal_mean_times_stand_for_the_limit():
    agrees([(0, 1, "1/mttr"), (1, 2, "1/mrt")], [2], None, [{"mttr": 3, "mrt": 3}])


def test_seeded_chains_against_matrices():
    draw, closed = random.Random(13), 0
    for _ in range(16):
        size = draw.randint(3, 4)
        pairs = {(draw.randrange(state), state) for state in range(1, size)}
        pairs |= {tuple(draw.sample(range(size), 2)) for _ in range(draw.randint(0, 2))}
        rows = [(i, j, draw.choice(["a", "b", "2*a", "a + b"])) for i, j in sorted(pairs)]
        moves = draw.choice([None, {size - 1: 0}, {size - 1: 1}, {1: 0, 2: 1}])
        points = [{"a": "1/7", "b": "1/3"}, {"a": "1/5", "b": "1/5"}]
        closed += is_closed(agrees(rows, [size - 1], moves, points))
    assert closed >= 12


@pytest.mark.parametrize(
    ("target", "settings"),
    [
        ("tested-channel", {}),
        ("1oo1", {"method": "markov"}),
        ("1oo2", {"method": "markov", "measure": "pfh", "keep": [*BARE, "beta", "mrt"]}),
        ("1oo2", {"method": "markov", "testing": "staggered", "keep": [*BARE, "beta"]}),
        ("1oo1", {"method": "markov", "keep": [*BARE, "ptc"], "mission_time": "3*tau"}),
    ],
)
def test_a_closed_form_verifies_and_explains_each_name(target, settings):
    formula = symsil.derive(target, **settings)
    assert is_closed(formula) and symsil.verify(formula).verified
    for name, value in formula.definitions.items():
        assert formula.meanings[name] and not value.is_Atom


def test_the_named_setting_gives_a_closed_form_and_depends_on_the_chain():
    advice = symsil.derive("1oo2", method="markov").remarks[-1]
    assert advice.endswith("It has one with lambda_dd=0.")
    assert is_closed(symsil.derive("1oo2", method="markov", lambda_dd=0))
    assert not is_closed(symsil.derive("1oo2", method="markov", mrt=0))
    staggered = symsil.derive("1oo2", method="markov", testing="staggered", lambda_dd=0, beta=0.1)
    assert staggered.remarks[-1].endswith("It has one with mrt=0.")


def test_the_leading_terms_come_before_the_matrix_and_are_near_the_result():
    formula = symsil.derive("1oo2", method="markov")
    page = str(formula)
    assert page.index("≈") < page.index("⎡") < page.index("1 (1 DU, 1 OK)")
    assert not re.search(r"w_\d|β·λ_DU \+ \(1 − β\)·λ_DU", page)
    values = {"lambda_du": 1e-8, "lambda_dd": 1e-7, "beta": 1e-4, "beta_d": 0.01, "tau": 8760}
    values |= {"mttr": 8, "mrt": 24}
    exact = symsil.evaluate("1oo2", method="markov", **values)
    assert float(formula.leading.terms.subs(values)) == close(exact, rel=1e-3)


def test_the_steps_have_the_equations_their_solution_and_the_mean():
    formula = symsil.derive("1oo2", method="markov", keep=[*BARE, "beta"])
    equations = dict(pair for step in formula.steps for pair in step.equations)
    slopes = {left: right for left, right in equations.items() if left.is_Derivative}
    assert len(slopes) == 3
    names = formula.definitions
    solved = [slope for slope in slopes if slope.expr in equations]
    solution = {slope.expr: equations[slope.expr].xreplace(names) for slope in solved}
    assert len(solved) == 3
    solution = {name: value.xreplace(solution) for name, value in solution.items()}
    for slope in solved:
        assert sp.expand((slope - slopes[slope]).xreplace(solution).doit()) == 0
    assert "F = ∫[0 … τ](P_2(t) dt)/τ" in formula_text(formula, steps=True)


def test_rates_are_collected_and_fractions_reduced_within_bounds():
    beta, rate, mu = sp.symbols("beta lambda_du mu")
    assert collected(beta * rate + (1 - beta) * rate) == rate
    assert collected(beta * rate + 2 * (1 - beta) * rate + mu) == (2 - beta) * rate + mu
    assert in_lowest_terms((rate**2 + rate * mu) / (rate + mu) ** 2) == rate / (rate + mu)
    assert reduced(sp.Add(*sp.symbols("x:9")) ** 40 + 1) is None
    assert symsil.markov_chain("1oo2", keep=[*BARE, "beta"]).generator[1, 2] == rate


def test_jigar_shows_its_square():
    formula = symsil.derive("2oo3", method="jigar")
    assert "3·(1 − β_D)²·λ_DD²·τ·MTTR" in str(formula)
    for one in formula, symsil.derive("1oo12", method="jigar"):
        assert all(one.meanings.get(name) for name in one.definitions)


def test_a_report_keeps_the_matrix_and_the_names_of_the_states():
    names = ["a_1 & <x>", "5 %", "λ", "d = e"]
    rows = [(names[i], names[(i + 1) % 4], rate) for i, rate in enumerate(("a", "b", "c", "mu"))]
    formula = symsil.derive(Chain(rows, failed=[names[3]]), "transient")
    page = section_html([Equations(outline(formula))])
    assert page.count("<mtr>") == 5
    assert "0 (a_1 & <x>), 1 (5 %), 2 (λ), 3 (d = e)" in page.striptags().replace("\xa0", " ")
