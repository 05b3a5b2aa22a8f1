"""Chains with several tests, moves that branch, a mission time and an initial distribution."""

import random

import mpmath
import numpy as np
import pytest
from support import CASES, close

import symsil
from symsil import Chain, SymsilError

IMPERFECT = CASES / "imperfect-chain.toml"
ONE_PART = [("ok", "down", "lambda_du")]
VALVE_FILE = """format = 1
[chain]
initial = { ok = "1 - p0", hidden = "p0" }
failed = ["stuck", "hidden"]
mission_time = "2 years"
transitions = [
  ["ok", "stuck", "c*lambda_du"],
  ["ok", "hidden", "(1 - c)*lambda_du"],
  ["stuck", "hidden", "(1 - c)*lambda_du"],
]
[[chain.test]]
interval = "tau/2"
moves = { stuck = "ok" }
[[chain.test]]
interval = "tau"
moves = { hidden = { ok = "found", hidden = "1 - found" } }
[values]
lambda_du = 1e-6
tau = "1 year"
c = 0.6
found = "90 %"
p0 = 0.001
"""


@pytest.fixture
def valve(tmp_path):
    (tmp_path / "valve.toml").write_text(VALVE_FILE)
    return symsil.load(tmp_path / "valve.toml")


class Drawn:
    """A random chain of four states, and its measures by stepping through time in mpmath."""

    def __init__(self, seed):
        draw = random.Random(seed)

        def distribution():
            weights = [draw.randint(1, 9) for _ in range(4)]
            return [mpmath.mpf(weight) / sum(weights) for weight in weights]

        self.rates = {(i, (i + 1) % 4): draw.uniform(0.01, 0.3) for i in range(4)}
        self.rates[draw.choice([(2, 0), (1, 3)])] = draw.uniform(0.01, 2)
        # Tenths of an hour, whose multiples meet only to within rounding.
        self.tenths = draw.sample([1, 2, 3, 4, 7], 2)
        self.mission = draw.choice([None, 9, 12])
        self.start = distribution()
        self.moves = [mpmath.matrix([distribution() for _ in range(4)]) for _ in self.tenths]

    def chain(self):
        def table(row):
            return dict(enumerate(map(float, row)))

        return Chain(
            [(i, j, rate) for (i, j), rate in self.rates.items()],
            failed=[3],
            initial=table(self.start),
            tests=[
                {"interval": tenths / 10, "moves": dict(enumerate(map(table, moves.tolist())))}
                for tenths, moves in zip(self.tenths, self.moves, strict=True)
            ],
            mission_time=self.mission and self.mission / 10,
        )

    def cycle(self, counted, size):
        """A cycle among the first `size` states, with the hours in `counted` and the entries."""
        generator = mpmath.zeros(6)
        for (i, j), rate in self.rates.items():
            if i < size:
                generator[i, i] -= rate
                generator[i, j] += rate if j < size else 0
                generator[i, 5] += rate if j == 3 else 0
        for state in counted:
            generator[state, 4] = 1
        step, cycle = mpmath.expm(generator / 10), mpmath.eye(6)
        period = self.mission or max(self.tenths)
        for time in range(1, period + 1):
            cycle *= step
            tests = zip(self.tenths, self.moves, strict=True)
            due = [moves for tenths, moves in tests if time % tenths == 0 or time == period]
            if time == self.mission:
                due.append(mpmath.matrix([self.start] * 4))
            for moves in due:
                test = mpmath.eye(6)
                test[:size, :size] = moves[:size, :size]
                test[:3, 5] = moves[:3, 3]
                cycle *= test
        return cycle, period / 10

    def means(self):
        cycle, hours = self.cycle([3], size=4)
        settled = (cycle[:4, :4] ** 256)[0, :]
        return [float((settled * cycle[:4, column])[0] / hours) for column in (4, 5)]

    def mttf(self):
        cycle, _ = self.cycle([0, 1, 2], size=3)
        times = mpmath.lu_solve(mpmath.eye(3) - cycle[:3, :3], cycle[:3, 4])
        return float(mpmath.fdot(self.start[:3], times))


@pytest.mark.parametrize("seed", range(6))
def test_random_chains_agree_with_stepping_through_time(seed):
    drawn = Drawn(seed)
    chain = drawn.chain()
    wanted = zip(("probability", "frequency", "mttf"), (*drawn.means(), drawn.mttf()), strict=True)
    for measure, value in wanted:
        analysis = symsil.analyse(chain, measure)
        assert analysis.value == close(value, 1e-10), measure
        assert analysis.check.status == "passed"


def test_tests_that_fall_together_keep_their_order_despite_rounding():
    # Only the two together mend it, if the finding one acts first. In floats, 49·(1/49) < 1.
    rows = [("ok", "down", 0.01), ("found", "down", 1e3)]
    finding = {"interval": 49, "moves": {"down": "found"}}
    mending = {"interval": 1, "moves": {"found": "ok"}}
    for tests, hours in ([finding, mending], 49), ([mending, finding], 490):
        chain = Chain(rows, failed=["down", "found"], tests=tests, mission_time=490)
        wanted = 1 + np.expm1(-0.01 * hours) / (0.01 * hours)
        assert symsil.evaluate(chain) == close(wanted, 1e-9)
        assert symsil.verify(symsil.derive(chain)).verified


def test_a_mission_time_can_be_given_to_a_chain_that_has_none():
    assert symsil.evaluate(IMPERFECT, "pfd", mission_time="10y") == close(1.21734378e-2, 1e-8)
    # 0.8·λ·τ/2 + 0.2·λ·10·τ/2
    formula = symsil.derive(IMPERFECT, "pfd", "simplified", mission_time="10*tau")
    assert str(formula.expr) == "7*lambda_du*tau/5"


def test_a_symbol_named_mission_time_is_no_renewal():
    rows = [*ONE_PART, ("down", "ok", "1/mission_time")]
    chain = Chain(rows, failed=["down"], values={"lambda_du": 1e-3, "mission_time": 1000})
    assert symsil.evaluate(chain) == close(1 / 2)
    assert symsil.analyse(chain, mission_time=3000).value == close(3 / 4)
    rows = [*ONE_PART, ("down", "ok", "mu")]
    unused = Chain(rows, failed=["down"], values={"lambda_du": 1e-3, "mission_time": 1000})
    with pytest.warns(symsil.SymsilWarning, match=r"move it from \[values\] to \[chain\]"):
        assert symsil.evaluate(unused, mu=1e-3) == close(1 / 2)
    plain = Chain(rows, failed=["down"], values={"lambda_du": 1e-3})
    assert symsil.evaluate(plain, mu="1/mission_time", mission_time=1000) == close(1 / 2)


@pytest.mark.parametrize("intervals", [(2190, 8760, 87600), (3650, 8760, 30000)])
def test_a_chain_by_hand_equals_the_built_in_partial_and_imperfect_tests(intervals):
    # Each state is the failure that stays hidden for longest.
    stroke, proof, rest = "s*lambda_du", "(ptc - s)*lambda_du", "(1 - ptc)*lambda_du"
    rows = [("ok", "P", stroke), ("ok", "U", proof), ("P", "U", proof)]
    rows += [(state, "R", rest) for state in ("ok", "P", "U")]
    tests = [
        {"interval": "pst_interval", "moves": {"P": "ok"}},
        {"interval": "tau", "moves": {"P": "ok", "U": "ok"}},
    ]
    chain = Chain(rows, failed=["P", "U", "R"], tests=tests, mission_time="mission_time")
    values = dict(zip(("pst_interval", "tau", "mission_time"), intervals, strict=True))
    values |= {"lambda_du": 2e-5, "ptc": 0.9}
    by_hand = symsil.analyse(chain, "pfd", s=0.6, **values)
    built_in = symsil.analyse("1oo1", "pfd", "exact", pst_coverage=0.6, **values)
    assert by_hand.value == close(built_in.value)
    times = np.linspace(1, 2 * intervals[2], 17) - 0.5
    assert by_hand.curve(times) == close(built_in.curve(times))
    assert by_hand.curve.period == close(intervals[2])
    assert by_hand.curve.peak == close(built_in.curve.peak)
    assert by_hand.curve.peak_time == close(built_in.curve.peak_time)


def test_a_curve_can_peak_between_two_tests():
    # P(down) = a·t·exp(-a·t), which is highest at t = 1/a.
    rows = [("ok", "down", 0.01), ("down", "spare", 0.01)]
    curve = symsil.analyse(Chain(rows, failed=["down"], mission_time=1000)).curve
    assert curve.peak == close(np.exp(-1), 1e-9)
    assert curve.peak_time == close(100, 1e-4)


def test_a_test_that_branches_has_a_closed_form():
    moves = {"down": {"ok": "c", "down": "1 - c"}}
    chain = Chain(ONE_PART, failed=["down"], test_interval="tau", test_moves=moves)
    formula = symsil.derive(chain)
    assert not any(value.is_Matrix for value in formula.definitions.values())
    assert symsil.verify(formula).verified
    # After a test it works with the probability p = p·E + c·(1 - p·E).
    c, decay = np.array([0, 0.5, 1]), np.exp(-0.1)
    wanted = 1 - c / (1 - (1 - c) * decay) * (1 - decay) / 0.1
    assert symsil.lambdify(formula)(lambda_du=1e-4, tau=1000, c=c) == close(wanted)


@pytest.mark.parametrize("measure", ["pfd", "mttf", "hazard_probability"])
def test_all_the_additions_verify_in_every_language(valve, measure):
    verification = symsil.verify(symsil.derive(valve, measure))
    assert verification.verified, verification


@pytest.mark.parametrize("measure", ["transient", "laplace", "hazard_rate"])
def test_other_measures_start_from_the_distribution(valve, measure):
    argument = {"transient": "t", "laplace": "s", "hazard_rate": "demand_rate"}[measure]
    analysis = symsil.analyse(valve, measure, **{argument: 1e-4})
    assert analysis.check.status == "passed"
    if measure == "transient":
        assert analysis.value == close(1 - 0.999 * np.exp(-1e-10))


def test_the_initial_distribution_weighs_the_ends_of_a_chain():
    rows = [("a", "safe", 1e-4), ("b", "down", 1e-4)]
    chain = Chain(rows, failed=["down"], initial={"a": 0.75, "b": 0.25})
    with pytest.warns(symsil.SymsilWarning, match="never leaves"):
        assert symsil.evaluate(chain) == close(0.25)


def test_solving_and_reports_span_the_mission(valve, tmp_path):
    solution = symsil.solve(valve, "tau", measure="pfd", pfd=3e-3)
    assert symsil.evaluate(valve, tau=solution.interval) == close(3e-3, 1e-3)
    symsil.report(valve, tmp_path / "valve.html", measure="pfd")
    assert "It repeats every 24 months" in (tmp_path / "valve.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"initial": {"ok": 0.9, "down": 0.2}}, "chain.initial: the probabilities add up to 1.1"),
        ({"initial": {"ok": 0.5, "lost": 0.5}}, "chain.initial: unknown state 'lost'"),
        ({"initial": {"ok": 1.5, "down": -0.5}}, "the probability of 'ok'"),
        ({"tests": [{"interval": 1, "moves": {"down": {"ok": 0.9}}}]}, "down: .* add up to 0.9"),
        ({"tests": [{"interval": 1, "moves": {"down": {"new": 1}}}]}, "unknown state 'new'"),
        ({"tests": [{"interval": 1}]}, "a test needs an interval and moves"),
        ({"tests": [{"every": 1}]}, "unknown key 'every'"),
        ({"tests": [], "test_interval": 1}, "put all of them in tests"),
        ({"mission_time": 0}, "mission_time"),
    ],
)
def test_impossible_chains_are_refused(settings, message):
    with pytest.raises(SymsilError, match=message):
        Chain(ONE_PART, failed=["down"], **settings)


def test_impossible_values_are_refused_by_calculators_too():
    chain = Chain(
        ONE_PART,
        failed=["down"],
        initial={"ok": "1 - p", "down": "p"},
        tests=[{"interval": "tau", "moves": {"down": {"ok": "a", "down": "b"}}}],
        mission_time="mission_time",
    )
    good = {"lambda_du": 1e-6, "tau": 8760, "mission_time": 87600, "p": 0, "a": 0.9, "b": 0.1}
    formula = symsil.derive(chain)
    assert symsil.verify(formula).verified
    calculator = symsil.lambdify(formula)
    assert calculator(**good) == close(symsil.evaluate(chain, **good))
    for bad, message in [
        ({"b": 0.2}, r"move of 'down', the probabilities do not add up to 1: make a \+ b"),
        ({"a": 0.5, "b": 0}, "do not add up to 1"),
        ({"p": 1.5}, "p"),
        ({"tau": 1e5}, "longer than the mission time"),
    ]:
        with pytest.raises(SymsilError, match=message):
            symsil.evaluate(chain, **good | bad)
        with pytest.raises(ValueError, match=message):
            calculator(**good | bad)
