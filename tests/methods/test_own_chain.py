import runpy
from dataclasses import replace

import mpmath
import numpy as np
import pytest
import sympy as sp
from support import BARE, CASES, ROOT, SMALL, at, close

import symsil
from symsil import Chain

a, b, mu, s, t = sp.symbols("a b mu s t")
REPAIRED = [("up", "down", "a"), ("down", "up", "mu")]


@pytest.mark.parametrize(
    ("example", "measure", "expected"),
    [
        ("tested-channel", "probability", 8.732647515167e-3),
        ("tested-channel", "frequency", 4.956336762424e-6),
        ("demand-1oo1", "probability", 1.08497985169e-4),
        ("demand-1oo2", "probability", 1.61762240878e-4),
    ],
)
def test_reference_values(example, measure, expected):
    assert symsil.evaluate(example, measure) == close(expected, rel=1e-10)
    assert symsil.lambdify(symsil.derive(example, measure))() == close(expected, rel=1e-10)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("logic_solver", 1.83325723124e-8),
        ("logic_solver_detailed", 5.98875831096e-8),
        ("sensors", 3.59819319568e-6),
    ],
)
def test_glaesners_chains(name, expected):
    chain, _ = runpy.run_path(str(ROOT / "derivations" / "calculators" / "markov_glaesner.py"))[
        f"glaesner_{name}"
    ]()
    assert symsil.evaluate(chain) == close(expected, rel=1e-10)


def test_a_small_chain_is_one_fraction():
    chain = Chain(REPAIRED, failed=["down"])
    found = [
        symsil.derive(chain, m).expr for m in ("probability", "frequency", "mdt", "mttf", "laplace")
    ]
    assert found == [a / (a + mu), a * mu / (a + mu), 1 / mu, 1 / a, a / (s * (a + mu + s))]
    closed = a / (a + mu) * (1 - sp.exp(-(a + mu) * t))
    assert sp.simplify(symsil.derive(chain, "transient").expanded() - closed) == 0


def test_a_large_chain_is_a_cascade_without_subtraction():
    formula = symsil.derive("demand-1oo2")
    assert len(formula.definitions) > 22
    shares = {1 - beta: beta for beta in sp.symbols("beta beta_d")}
    for value in formula.definitions.values():
        assert all(number > 0 or number == -1 for number in value.xreplace(shares).atoms(sp.Number))
        assert not any(term.could_extract_minus_sign() for term in sp.Add.make_args(value))


def test_absorbing_and_reducible_chains():
    forked = [("start", "x", "a"), ("start", "up", "b"), *REPAIRED]
    chain = Chain(forked, failed=["x", "down"])
    expected = a / (a + b) + b / (a + b) * a / (a + mu)
    assert sp.simplify(symsil.derive(chain).expanded() - expected) == 0
    assert symsil.derive(Chain(forked, failed=["x"]), "mttf").expr == sp.oo
    # The same over a test cycle whose tests change nothing that is recurrent.
    tested = Chain(
        [*forked, ("idle", "up", 1)],
        failed=["x", "down"],
        test_interval=100,
        test_moves={"idle": "up"},
    )
    assert symsil.evaluate(tested, a=1e-12, b=3e-12, mu=1e-12) == close(0.625, rel=1e-9)
    with pytest.warns(symsil.SymsilWarning, match="never leaves 'okk'"):
        symsil.derive(Chain([("ok", "down", a), ("down", "okk", mu)], failed=["down"]))


def test_mttf_of_a_repairable_pair():
    chain = Chain([(0, 1, 2 * a), (1, 0, mu), (1, 2, a)], failed=[2])
    assert sp.simplify(symsil.derive(chain, "mttf").expanded() - (3 * a + mu) / (2 * a**2)) == 0


def test_mttf_over_a_test_cycle():
    chain = Chain([(0, 1, 2e-4), (1, 2, 1e-4)], failed=[2], test_interval=1000, test_moves={1: 0})
    up_time = (2 * -np.expm1(-0.1) - -np.expm1(-0.2) / 2) / 1e-4
    assert symsil.evaluate(chain, "mttf") == close(up_time / np.expm1(-0.1) ** 2, rel=1e-9)


def test_equal_rates_give_powers_of_t():
    formula = symsil.derive(Chain([(0, 1, a), (1, 2, a), (2, 3, a)], failed=[3]), "transient")
    assert sp.expand(formula.expanded() - 1 + (1 + a * t + (a * t) ** 2 / 2) * sp.exp(-a * t)) == 0
    unlike = symsil.derive(
        Chain([(0, 1, a), (1, 2, b)], failed=[2], values={"a": 1e-3, "b": 1e-3}), "transient"
    )
    assert symsil.lambdify(unlike)(t=1000) == close(1 - 2 / np.e, rel=1e-9)
    assert symsil.verify(unlike).passed


def test_jigars_three_states_have_a_closed_form_and_six_do_not():
    formula = symsil.derive("tested-channel", "transient")
    generator = mpmath.matrix([[-5e-6, 3e-6, 2e-6], [0.125, -0.125, 0], [0, 0, 0]])
    expected = float(1 - mpmath.expm(generator * 500)[0, 0])
    assert at(formula, lambda_du=2e-6, lambda_dd=3e-6, mttr=8, t=500) == close(expected, rel=1e-9)
    six = symsil.derive(
        symsil.markov_chain("1oo2", keep=[*BARE, "lambda_dd", "mttr", "beta"]), "transient"
    )
    assert any("matrix exponential" in line for line in six.assumptions)


@pytest.mark.parametrize("rate", [1e-15, 1e-9, 1e-5, 1e-2])
@pytest.mark.parametrize("repair", [1e-3, 8])
def test_tiny_probabilities_and_stiff_rates_against_mpmath(rate, repair):
    rows = [
        (0, 1, 2 * a),
        (1, 2, a),
        (0, 3, 5 * a),
        (3, 0, mu),
        (3, 4, a),
        (1, 4, 5 * a),
        (4, 1, mu),
    ]
    moves = {1: 0, 2: 0, 4: 3}
    cycle = Chain(rows, failed=[2, 4], test_interval=8760, test_moves=moves)
    steady = Chain([*rows, *((i, j, "1/4380") for i, j in moves.items())], failed=[2, 4])
    with mpmath.workdps(90):

        def generator(chain):
            known = {a: rate, mu: 1 / repair}
            matrix = chain.generator.applyfunc(
                lambda e: e.subs({k: sp.Rational(v) for k, v in known.items()})
            )
            return mpmath.matrix(
                matrix.subs({x: sp.Rational(1, 4380) for x in matrix.free_symbols})
                .evalf(90)
                .tolist()
            )

        def settled(flow):
            fault_tree = flow.T
            fault_tree[0, :] = mpmath.ones(1, 5)
            return mpmath.lu_solve(fault_tree, mpmath.eye(5)[:, 0]).T

        long_run = settled(generator(steady))
        augmented = mpmath.zeros(6)
        augmented[:5, :5], augmented[2, 5], augmented[4, 5] = generator(cycle), 1, 1
        step = mpmath.expm(augmented * 8760)
        test = mpmath.matrix(np.eye(5)[[0, 0, 0, 3, 3]].tolist())
        mean = (settled(step[:5, :5] * test - mpmath.eye(5)) * step[:5, 5])[0] / 8760
    assert symsil.evaluate(steady, a=rate, mu=1 / repair) == close(float(long_run[2] + long_run[4]))
    assert symsil.evaluate(cycle, a=[rate, 1e-3], mu=1 / repair)[0] == close(float(mean), rel=1e-11)


@pytest.mark.parametrize("voting", SMALL)
def test_leading_terms_reduce_to_the_koon_table(voting):
    for testing in "synchronous", "staggered":
        chain = symsil.markov_chain(voting, keep=BARE, testing=testing)
        for measure in "pfd", "pfh":
            textbook = symsil.derive(voting, measure, keep=BARE, testing=testing).expr
            assert symsil.derive(chain, measure, "simplified").expr == textbook


def test_leading_terms_keep_the_independent_term_beside_the_common_cause():
    keep = [*BARE, "beta"]
    found = symsil.derive(symsil.markov_chain("1oo2", keep=keep), method="simplified").expanded()
    assert sp.expand(found - symsil.derive("1oo2", keep=keep).expanded()) == 0


@pytest.mark.parametrize(
    "measure", ["probability", "frequency", "mdt", "mttf", "hazard_rate", "transient", "laplace"]
)
@pytest.mark.parametrize("example", ["tested-channel", "demand-1oo1"])
def test_verification(example, measure):
    formula = symsil.derive(example, measure)
    assert symsil.verify(formula).passed
    assert not symsil.verify(replace(formula, expr=formula.expr * sp.Rational(1001, 1000))).passed


def test_a_wrong_leading_term_is_rejected():
    formula = symsil.derive("tested-channel", method="simplified")
    assert symsil.verify(formula).passed
    for term in formula.expr.args:
        assert not symsil.verify(replace(formula, expr=formula.expr + term / 100)).passed


def test_from_a_generator_matrix():
    chain = Chain.from_generator(sp.Matrix([[-a, a], [mu, -mu]]), failed=[1])
    assert symsil.derive(chain).expr == a / (a + mu)
    with pytest.raises(symsil.SymsilError, match="row of state '1' sums to"):
        Chain.from_generator(sp.Matrix([[-a, a], [mu, -mu - a]]), failed=[1])


def test_the_generator_the_equations_and_the_diagram():
    chain = Chain([("up", 'do"wn', "a"), ('do"wn', "up", "mu")], failed=['do"wn'])
    assert r"-S_{0} & a \\ \mu & -S_{1}" in symsil.latex(chain)
    assert r"\frac{\mathrm{d}P_{1}}{\mathrm{d}t} &= " in symsil.latex(chain)
    assert r'1 [label="do\"wn"' in symsil.graphviz(chain)
    assert '1 -> 0 [label="μ"]' in symsil.graphviz(chain)


@pytest.mark.parametrize(
    ("rows", "settings", "values", "cause"),
    [
        (REPAIRED, {"failed": ["dwon"]}, {}, "unknown state 'dwon'"),
        (REPAIRED, {"initial": "new"}, {}, "unknown state 'new'"),
        (REPAIRED, {"test_interval": 100, "test_moves": {"down": "ok"}}, {}, "unknown state 'ok'"),
        ([("up", "down", -1e-6)], {}, {}, "negative"),
        ([("up", "down", "-a")], {}, {}, "negative"),
        ([("up", "down", "a - b")], {}, {"a": 1, "b": 2}, "negative"),
        (REPAIRED, {}, {"a": -1, "mu": 1}, "negative"),
        ([("up", "x", a), ("down", "up", mu)], {}, {}, "failed state 'down' cannot be reached"),
        (REPAIRED, {}, {"a": 1e-6}, "mu has no value"),
        (REPAIRED, {}, {"a": 1e-6, "mu": "8 h"}, "is a rate"),
        ([("up", "down", a), ("down", "up", "mttr")], {}, {}, "write 1/mttr"),
        ([("up", "down", a), ("down", "up", "1/mttr")], {}, {"a": 1e-6, "mttr": 0}, "mttr=0"),
        ([*REPAIRED, *((i, i + 1, a) for i in range(800))], {}, {}, "limit of 700 states"),
        ([("up", "down")], {}, {}, "no transition"),
    ],
    ids=range(14),
)
def test_faulty_chains(rows, settings, values, cause):
    with pytest.raises(symsil.SymsilError, match=cause):
        symsil.evaluate(Chain(rows, **{"failed": ["down"], **settings}), **values)


def test_a_chain_has_a_sil_band_only_if_asked_as_pfd(run):
    assert "SIL" not in run("eval", "tested-channel")[1]
    assert "SIL 2" in run("eval", "tested-channel", "--measure", "pfd")[1]
    assert "dP_1/dt" in run("chain", "tested-channel")[1]
    assert run("chain", "2oo3", "--format", "graphviz")[1].startswith("digraph")
    assert symsil.solve("tested-channel", measure="pfd", sil=3).value == close(1e-3, rel=1e-8)


def test_greek_names_stand_for_the_spelt_ones():
    path = CASES / "greek-names.toml"
    assert symsil.evaluate(path) == close(1e-5 / (1e-5 + 0.1))
    assert symsil.evaluate(path, **{"μ": 1e-5}) == close(0.5)
    assert list(symsil.derive(path, keep=["λ"]).parameters) == ["lambda"]


@pytest.mark.parametrize(
    ("rate", "values", "per_hour"),
    [
        ("beta", {"beta": 2}, 2),
        ("2*beta_1", {"beta_1": "1/yr"}, 2 / 8760),
        ("p*dc", {"dc": "3/h", "p": 0.5}, 1.5),
        ("1/gamma + 1/beta", {"gamma": 4, "beta": "4 h"}, 0.5),
        ("tau", {"tau": "2/h"}, 2),
    ],
)
def test_a_names_use_decides_its_unit(rate, values, per_hour):
    transitions = [("up", "down", "lambda"), ("down", "up", rate)]
    chain = symsil.Chain(transitions, failed=["down"], values={"lambda": 1e-5, **values})
    assert symsil.evaluate(chain) == close(1e-5 / (1e-5 + per_hour))
    assert symsil.verify(symsil.derive(chain)).passed


def test_a_generator_may_be_an_array():
    generator = np.array([[-1e-5, 1e-5, 0], [0, -0.3, 0.3], [0.1, 0, -0.1]])
    chain = symsil.Chain.from_generator(generator, failed=[1, 2])
    down = 1 / 0.3 + 1 / 0.1
    assert symsil.evaluate(chain) == close(down / (1e5 + down))


def test_the_leading_mttf_of_one_repairable_part():
    chain = symsil.Chain([("up", "down", "lambda"), ("down", "up", "mu")], failed=["down"])
    assert symsil.derive(chain, "mttf", "simplified").expanded() == 1 / sp.Symbol("lambda")
