"""Large and deep trees. Small random ones take the same ways, and are checked state by state."""

import json
import math
import random
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from support import ROOT, close

import symsil
from symsil import Component, Group, Structure, SymsilError
from symsil.algebra.boolean import bdd, flattening, modules, ordering
from symsil.algebra.boolean.flattening import Vote
from symsil.analysis import contributions, findings, summary
from symsil.evaluation import computing, spot_check
from symsil.methods import explanations

CASES = ROOT / "tests" / "data" / "cases"
SHARED_SEED = 6


@pytest.fixture
def as_if_large(monkeypatch):
    """Flatten and reorder every diagram, and sweep it by a routine."""
    monkeypatch.setattr(ordering, "_FEW_STEPS", -1)
    monkeypatch.setattr(modules, "_FEW_NODES", 0)
    ordering._kept_logic.cache_clear()
    yield
    ordering._kept_logic.cache_clear()


def random_gates(seed, variables=10):
    """Gates that share variables and each other. Some variables come in pairs, to be joined."""
    chance, gates, unused = random.Random(seed), {}, set(range(variables))
    for number in range(variables, variables + 9):
        members = set(chance.sample(range(number), chance.randint(1, 3)))
        members |= {one ^ 1 for one in members if one < 4}
        members |= {chance.choice(sorted(unused))}
        if number == variables + 8:
            members |= unused
        members = chance.sample(sorted(members), len(members))
        order = chance.choice([1, 1, len(members), chance.randint(1, len(members))])
        gates[number] = Vote(order, tuple(members))
        unused = unused - set(members) | {number}
    return gates


def truth_table(gates, variables=10):
    """For each variable and gate, whether it holds in each state of the variables."""
    holds = dict(enumerate(np.array(list(product([0, 1], repeat=variables))).T))
    for number, gate in gates.items():
        holds[number] = (sum(holds[one] for one in gate.members) >= gate.order).astype(int)
    return holds


def structure_of(gates, settings):
    items = {number: Component(f"c{number}", **own) for number, own in enumerate(settings)}
    for number, (order, members) in gates.items():
        vote = "series" if order == 1 else f"{len(members) - order + 1}oo{len(members)}"
        items[number] = Group(f"g{number}", vote, [items[one] for one in members])
    return Structure(items[max(gates)], beta=0)


@pytest.mark.parametrize("seed", range(150))
def test_flattened_gates_in_any_order_give_the_same_function(seed):
    gates = random_gates(seed)
    wanted = truth_table(gates)[max(gates)]
    smaller, joined = flattening.flattened(gates)
    holds = truth_table(joined)
    for order in ordering.orders(smaller):
        attempt = ordering._Attempt(smaller, order)
        # It is stopped and taken up again many times.
        assert any(attempt.finishes_within(steps) for steps in range(0, 10_000, 7))
        logic = attempt.logic(joined)
        diagram, values = logic.diagram, {bdd.FALSE: 0, bdd.TRUE: 1}
        for node in diagram.under(logic.root):
            is_down = holds[logic.variables[diagram.variable_of[node]]]
            values[node] = np.where(
                is_down, *(values[one[node]] for one in (diagram.high_of, diagram.low_of))
            )
        assert np.array_equal(values[logic.root], wanted)


def test_nested_gates_merge_and_companions_become_one_variable():
    gates = {5: Vote(1, (0, 1)), 6: Vote(1, (5, 2)), 7: Vote(1, (0, 1, 3)), 8: Vote(2, (6, 7))}
    smaller, joined = flattening.flattened(gates)
    assert joined == {9: Vote(1, (0, 1))}
    assert smaller == {6: Vote(1, (9, 2)), 7: Vote(1, (9, 3)), 8: Vote(2, (6, 7))}


@pytest.mark.parametrize("seed", range(8))
def test_a_random_shared_tree_agrees_with_a_sum_over_its_states(seed, as_if_large, monkeypatch):
    gates, chance = random_gates(seed), random.Random(seed)
    loads = np.array([10 ** chance.uniform(-12, 1) for _ in range(10)])
    rates = np.array([10 ** chance.uniform(-9, -4) for _ in range(10)])
    own = [
        {"lambda_du": 0, "lambda_dd": w, "mttr": x / w} for x, w in zip(loads, rates, strict=True)
    ]
    model, downs = structure_of(gates, own), loads / (1 + loads)
    holds = truth_table(gates)
    states, failed = np.array([holds[one] for one in range(10)]).T, holds[max(gates)]
    chances = np.where(states, downs, 1 - downs).prod(axis=1)
    # In the table, the state with variable i changed lies at the place with bit 9 - i changed.
    changed = np.array([failed[np.arange(1024) ^ 1 << 9 - one] for one in range(10)]).T
    deciding = chances @ (changed > failed[:, None])
    is_minimal = (failed == 1) & ~(states & changed).any(axis=1)
    sets = {
        frozenset(f"c{one}" for one in np.flatnonzero(state)): loads[state == 1].prod()
        for state in states[is_minimal]
    }

    monkeypatch.setattr(contributions, "MAX_WEIGHED_SETS", 0)
    monkeypatch.setattr(contributions, "_CANDIDATES", 3)
    found = symsil.analyse(model, method="exact")
    assert found.value == close(chances @ failed)
    assert symsil.evaluate(model, "pfh", "exact") == close(deciding @ rates)
    for method in "simplified", "fta":
        assert symsil.evaluate(model, method=method) == close(sum(sets.values()))
    assert found.importance == close({f"c{i}": deciding[i] / (1 - downs[i]) for i in range(10)})
    assert set(map(frozenset, symsil.logic(model).cut_sets)) == set(sets)
    assert found.cut_set_count == len(sets)
    largest = sorted(sets, key=sets.get, reverse=True)[:3]
    assert [frozenset(one.members) for one in found.cut_sets] == largest
    assert found.cut_sets[0].share == close(sets[largest[0]] / sum(sets.values()))
    assert {one.name: one.hft for one in found.elements} == {
        name: min(len(one) for one in sets if name in one) - 1 for name in set().union(*sets)
    }


@pytest.mark.parametrize("method", ["exact", "simplified"])
@pytest.mark.parametrize(
    ("measure", "settings"),
    [
        ("pfd", {"test_duration": 5}),
        ("pfh", {"on_detected": "repair"}),
        ("pfh", {"on_detected": "shutdown"}),
    ],
)
def test_a_routine_agrees_with_the_second_implementation(measure, settings, method, as_if_large):
    own = [
        {"lambda_du": 1e-6 * (1 + i), "lambda_dd": 1e-4 / (1 + i), "tau": 4000 * (1 + i % 2)}
        for i in range(10)
    ]
    model = structure_of(random_gates(SHARED_SEED), own)
    found = symsil.analyse(model, measure, method, mttr=8, **settings)
    assert "agree on the value" in found.check.detail
    assert computing._function(found.evaluation.numeric_case.case, method).program.routines
    row = symsil.evaluate(model, measure, method, mttr=[4, 8], **settings)
    assert row[1] == close(found.value)


@pytest.mark.parametrize("on_detected", ["repair", "shutdown"])
def test_the_largest_cut_sets_of_a_frequency_are_those_of_the_whole_list(on_detected, monkeypatch):
    own = [{"lambda_du": 1e-9 * 2**i, "lambda_dd": 1e-3 / 3**i, "tau": 4000} for i in range(10)]
    model = structure_of(random_gates(0), own)
    whole = symsil.analyse(model, "pfh", mttr=8, on_detected=on_detected).cut_sets
    monkeypatch.setattr(contributions, "MAX_WEIGHED_SETS", 0)
    monkeypatch.setattr(contributions, "_CANDIDATES", 6)
    largest = symsil.analyse(model, "pfh", mttr=8, on_detected=on_detected).cut_sets
    assert len(largest) == 6 < len(whole)
    assert [set(one.members) for one in largest[:3]] == [set(one.members) for one in whole[:3]]
    assert [one.share for one in largest[:3]] == close([one.share for one in whole[:3]])


def mean_survival(components):
    """The mean of exp(-n·λ·t) over one year, for λ = 1e-6/h, to about 40 digits."""
    x = Fraction(8760 * components, 10**6)
    return sum((-x) ** power / math.factorial(power + 1) for power in range(40))


def test_a_tree_whose_written_order_is_bad_gives_its_value():
    # With x up, no pair may be down; with x down, no a. So R = r·(2r - r²)^14 + (1 - r)·r^14.
    up = sum(
        math.comb(14, j) * 2 ** (14 - j) * (-1) ** j * mean_survival(15 + j) for j in range(15)
    )
    wanted = float(1 - up - mean_survival(14) + mean_survival(15))
    assert wanted == close(6.943791e-4, rel=1e-6)
    assert symsil.evaluate(CASES / "variable-order.toml", method="exact") == close(wanted)


def test_a_series_that_is_nested_deeply_gives_its_value():
    wanted = float(1 - mean_survival(42))
    assert wanted == close(0.16333, rel=1e-4)
    assert symsil.evaluate(CASES / "deep-series.toml", method="exact") == close(wanted)


def ladder(levels):
    """Gates that are an AND and an OR in turn, each of one component and the gate below."""
    top = Component("c0", pfd=0.5)
    for level in range(1, levels + 1):
        members = [Component(f"c{level}", pfd=0.01 if level % 2 else 0.99), top]
        top = Group(f"g{level}", "series" if level % 2 else "parallel", members)
    return top


def test_groups_nest_up_to_the_limit_and_no_further():
    wanted = 0.5
    for _ in range(500):
        wanted = 0.99 * (0.01 + 0.99 * wanted)
    assert symsil.evaluate(Structure(ladder(1000), beta=0), method="exact") == close(wanted)
    with pytest.raises(SymsilError, match="limit of 1,000 levels"):
        ladder(1001)


def test_a_tree_with_countless_paths_has_a_value_and_says_that_it_is_not_verified():
    pair = [Component("y", pfd=0.1), Component("z", pfd=0.2)]
    for level in range(45):
        pair = [Group(f"or{level}", "series", pair), Group(f"and{level}", "parallel", pair)]
    # At every level the two are y OR z, and y AND z.
    model = Structure(Group("top", "parallel", pair), beta=0)
    found = symsil.analyse(model, method="exact")
    assert (found.value, found.check.status) == (close(0.02), "skipped")
    verification = symsil.verify(symsil.derive(model, keep=[]))
    assert verification.passed and not verification.verified


def test_many_constant_probabilities_in_series():
    parts = [Component(f"c{number}", pfd=1e-4) for number in range(500)]
    value = symsil.evaluate(Structure(Group("all", "series", parts)), method="exact")
    assert value == close(-math.expm1(500 * math.log1p(-1e-4)))


def test_components_that_differ_in_their_rates_alone_each_get_their_own_share():
    parts = [Component(f"c{i}", lambda_du=1e-7 * i, tau=1000 * (1 + i % 2)) for i in range(1, 6)]
    parts += [Component("twice", lambda_du="L", lambda_dd="L", tau=1000)]
    parts += [Component("once", lambda_du="M", lambda_dd="L", tau=1000)]
    model = Structure(Group("all", "series", parts), values={"L": 1e-6, "M": 3e-6}, mttr=10, mrt=0)
    wanted = [1e-4, 1e-4, 3e-4, 2e-4, 5e-4, 5.1e-4, 1.51e-3]
    assert [one.value for one in symsil.analyse(model).subsystems] == close(wanted)


def shared_model():
    return structure_of(random_gates(SHARED_SEED), [{"pfd": 0.01}] * 10)


def test_a_diagram_past_the_limit_is_refused_with_a_way_out(as_if_large, monkeypatch):
    monkeypatch.setattr(ordering, "MAX_DIAGRAM_STEPS", 3)
    with pytest.raises(SymsilError, match=r"past the limit.*evaluate the subsystems"):
        symsil.evaluate(shared_model(), method="exact")


def test_exact_needs_neither_the_cut_sets_nor_a_formula(as_if_large, monkeypatch):
    monkeypatch.setattr(bdd, "MAX_DIAGRAM_STEPS", 0)
    monkeypatch.setattr(explanations, "MAX_FORMULA_NODES", 0)
    assert symsil.analyse(shared_model(), method="exact").check.status == "passed"
    with pytest.raises(SymsilError, match="use the method exact"):
        symsil.evaluate(shared_model())
    with pytest.raises(SymsilError, match="use eval for numbers"):
        symsil.derive(shared_model(), method="exact")


def test_a_large_tree_says_what_it_leaves_out(monkeypatch, tmp_path):
    monkeypatch.setattr(spot_check, "MAX_QUICK_NODES", 0)
    monkeypatch.setattr(findings, "MAX_QUICK_NODES", 0)
    monkeypatch.setattr(findings, "MAX_SHOWN_NODES", 0)
    monkeypatch.setattr(contributions, "MAX_WEIGHED_SETS", 0)
    monkeypatch.setattr(contributions, "_LARGEST", 1)
    found = symsil.analyse(shared_model(), method="exact")
    assert found.check.status == "skipped"
    short, whole = (summary.analysis_record(found, details) for details in (False, True))
    assert "cut_sets" not in short
    assert "add --details" in json.dumps(short["omitted"])
    assert {"cut_sets", "subsystems", "importance", "risk_importance"} <= whole.keys()
    assert "No sensitivity" in json.dumps(whole["omitted"])
    summed = summary.analysis_record(symsil.analyse(shared_model()), details=False)
    assert len(summed["cut_sets"]) == 1 < summed["cut_set_count"]
    assert "use the method exact" in json.dumps(summed["omitted"])
    symsil.report(shared_model(), tmp_path / "tree.html")
    page = (tmp_path / "tree.html").read_text(encoding="utf-8")
    assert "this report has no formula" in page
    assert f"the 1 largest of {summed['cut_set_count']}" in page
