from itertools import combinations, pairwise, product
from math import prod

import numpy as np
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from support import BRIDGE, at, close, rows

import symsil
from symsil import Component, Group, Structure


@pytest.mark.parametrize(
    ("target", "measure", "overrides", "expected"),
    [
        ("svend-hipps", "pfd", {}, 2.693019492784e-3),
        ("svend-hipps", "pfh", {}, 6.180271679900e-7),
        ("svend-hipps", "pfh", {"on_detected": "shutdown"}, 6.135067841732e-7),
        ("subsea-psd", "pfd", {}, 1.134036168371e-3),
        (BRIDGE, "pfd", {}, 1.622926799499e-4),
        (BRIDGE, "pfh", {}, 8.914252259994e-8),
    ],
)
def test_exact_reference_values(target, measure, overrides, expected):
    assert symsil.evaluate(target, measure, "exact", **overrides) == close(expected)
    formula = symsil.derive(target, measure, "exact", **overrides)
    assert symsil.lambdify(formula)() == close(expected)
    assert symsil.verify(formula).passed


@pytest.mark.parametrize(
    ("target", "method", "overrides", "published"),
    [
        ("svend-hipps", "iec61508", {}, "2.70e-03"),
        ("svend-hipps", "iec61508", {"final_element.tau": 4380}, "1.35e-03"),
        ("svend-hipps", "iec61508", {"final_element.tau": 2190}, "6.81e-04"),
        ("subsea-psd", "simplified", {}, "1.14e-03"),
        ("subsea-psd", "iec61508", {}, "1.14e-03"),
        ("subsea-psd", "fta", {}, "1.12e-03"),
    ],
)
def test_published_values(target, method, overrides, published):
    assert f"{symsil.evaluate(target, method=method, **overrides):.2e}" == published


@pytest.mark.parametrize("row", rows("exact.csv"))
def test_a_voting_is_the_smallest_structure(row):
    values = {k: v for k, v in row.items() if k not in ("voting", "measure", "expected")}
    model = Structure(Group("group", row["voting"], Component("channel")), **values)
    assert symsil.evaluate(model, row["measure"], "exact") == close(float(row["expected"]))
    expected = symsil.evaluate(row["voting"], row["measure"], **values)
    assert symsil.lambdify(symsil.derive(model, row["measure"]))() == close(expected)


def pair(first, second, **settings):
    return Group("pair", "1oo2", [Component("a", **first), Component("b", **second)], **settings)


A, B, T = sp.symbols("A B T")


@pytest.mark.parametrize(
    ("second", "factor"),
    [
        ({"tau": T}, sp.Rational(1, 3)),
        ({"tau": "T", "offset": "tau/2"}, sp.Rational(5, 24)),
        ({"tau": 2 * T}, sp.Rational(7, 12)),
    ],
)
def test_each_cut_set_has_its_own_correction_factor(second, factor):
    model = pair({"lambda_du": A, "tau": T}, {"lambda_du": "B", **second})
    assert symsil.derive(model).expanded() == factor * A * B * T**2


def test_unlike_repair_times_shift_the_calendars():
    model = pair({"lambda_du": A, "tau": T, "mrt": 0}, {"lambda_du": B, "tau": T, "mrt": "M"})
    formula, m, t = symsil.derive(model, keep=["A", "B", "T", "M"], M=8), *sp.symbols("M t")
    # b's exposure is t + T until its repair ends, and t from then on.
    mean = (sp.integrate(t * (t + T), (t, 0, m)) + sp.integrate(t * t, (t, m, T))) / T
    assert sp.expand(formula.expanded() - A * B * mean) == 0
    with pytest.raises(symsil.SymsilError, match="holds only where M is at most T"):
        symsil.lambdify(formula)(A=1e-6, B=1e-6, T=100, M=200)


def test_iec61508_with_unlike_channels_is_jigars_9_2():
    model = Structure(pair({"lambda_du": A}, {"lambda_du": B}), tau=T, mrt="M")
    m = sp.Symbol("M")
    published = 2 * A * B * (T / 2 + m) * (T / 3 + m)
    assert sp.expand(symsil.derive(model, method="iec61508").expanded() - published) == 0


def test_iec61508_refuses_what_is_no_sum_of_voted_groups():
    shifted = Structure(pair({"lambda_du": 1e-6}, {"lambda_du": 1e-6, "offset": 100}), tau=8760)
    for model, cause in (BRIDGE, "shared items"), (shifted, "offsets"):
        with pytest.raises(symsil.SymsilError, match=f"{cause}.*use simplified(,| or) exact"):
            symsil.evaluate(model, method="iec61508")


def test_fta_is_labelled_optimistic():
    with pytest.warns(symsil.SymsilWarning, match="optimistic"):
        formula = symsil.derive("1oo2", method="fta", keep=["lambda_du", "tau"], beta=0)
    assert at(formula, lambda_du=1, tau=1) == 0.25
    assert "unsafe side" in symsil.verify(formula).checks[-1].detail


def test_listed_members_share_a_geometric_mean_and_keep_their_rates():
    first, second = {"lambda_du": 1e-6, "mrt": 10}, {"lambda_du": 4e-6, "mrt": 50}
    apart, shared = (symsil.evaluate(pair(first, second, beta=b), tau=8760) for b in (0, 0.1))
    assert shared - apart == close(0.1 * 2e-6 * (4380 + 50))


def test_a_lower_coverage_loses_no_common_cause():
    stroked = {"lambda_du": 1e-6, "pst_coverage": 0.6, "pst_interval": 730}
    apart, shared = (
        symsil.evaluate(pair(stroked, {"lambda_du": 1e-6}, beta=b), tau=8760) for b in (0, 0.1)
    )
    assert shared - apart == close(0.1 * 1e-6 * 4380)


def test_any_member_trips_a_series():
    # The valve, the two inputs of the 1oo2, and the transmitters' common cause dominate.
    lead = (1577 + 2 * 282.4 + 0.02 * 54) * 1e-9
    assert symsil.evaluate("svend-hipps", "str") == close(lead, rel=1e-6)


def test_a_long_closed_form_becomes_an_integral_and_says_so():
    formula = symsil.derive(BRIDGE, method="exact")
    assert formula.expanded().has(sp.Integral)
    assert any("integral" in line for line in formula.assumptions)
    assert r"\int" in symsil.latex(formula)


def test_free_intervals_stay_free():
    calculator = symsil.lambdify(
        symsil.derive(pair({"lambda_du": A, "tau": "T1"}, {"lambda_du": B, "tau": "T2"}))
    )
    assert calculator(A=1e-6, B=1e-6, T1=1000, T2=[1000, 2000]) == close(
        np.array([1 / 3, 7 / 12]) * 1e-6
    )


def test_calendars_with_no_practical_common_period():
    def value(tau, method):
        return symsil.evaluate(pair({"tau": 8760}, {"tau": tau}), method=method, lambda_du=1e-9)

    # Over coprime intervals the ages are independent but for the term in 1/(8760·8761).
    expected = 1e-18 * (8760 * 8761 / 4 + 1 / 12)
    assert value(8761, "simplified") == close(expected)
    assert value(8761, "exact") == close(expected, rel=1e-4)
    with pytest.raises(symsil.SymsilError, match="round the intervals"):
        value(8760.001, "exact")


@st.composite
def structures(draw):
    """A model, and the same as nested (failures needed, members) over numbered parts."""
    count = draw(st.integers(2, 6))
    parts = [
        {
            "lambda_du": draw(st.sampled_from([1e-7, 3e-6, 4e-5])),
            "lambda_dd": draw(st.sampled_from([0, 1e-4])),
            "tau": 2190 * draw(st.sampled_from([2, 3, 4, 6])),
            "offset": 2190 * draw(st.integers(0, 2)),
            "mttr": draw(st.sampled_from([8, 100])),
        }
        for _ in range(count)
    ]
    items = [(Component(f"p{i}", **part), i) for i, part in enumerate(parts)]
    for number in range(draw(st.integers(1, 4))):
        others = draw(st.lists(st.sampled_from(items[:-1]), min_size=1, max_size=3, unique=True))
        members, k = [items[-1], *others], draw(st.integers(1, len(others) + 1))
        group = Group(f"g{number}", f"{k}oo{len(members)}", [item for item, _ in members])
        items.append((group, (len(members) - k + 1, tuple(tree for _, tree in members))))
    return *items[-1], parts


def fails(tree, down):
    if isinstance(tree, int):
        return tree in down
    return sum(fails(member, down) for member in tree[1]) >= tree[0]


@settings(max_examples=80)
@given(structures())
def test_random_structures_agree_with_enumeration(drawn):
    model, tree, parts = drawn
    everyone = set(range(len(parts)))
    states = [set(down) for size in range(len(parts) + 1) for down in combinations(everyone, size)]
    cuts = [s for s in states if fails(tree, s) and not any(fails(tree, s - {i}) for i in s)]
    paths = [
        s
        for s in states
        if not fails(tree, everyone - s) and all(fails(tree, everyone - s | {i}) for i in s)
    ]
    logic = symsil.logic(model)
    for found, wanted in (logic.cut_sets, cuts), (logic.path_sets, paths):
        assert sorted(map(sorted, found)) == sorted(sorted(f"p{i}" for i in s) for s in wanted)
    for down in states:
        sound = {x: int(int(name[1:]) not in down) for x, name in logic.variables.items()}
        assert logic.structure_function.xreplace(sound) == (0 if fails(tree, down) else 1)

    period = 12 * 2190
    edges = sorted({0, period, *(2190 * i + mrt for i, mrt in product(range(12), (8, 100)))})
    x, w = np.polynomial.legendre.leggauss(12)
    times = np.concatenate([(a + b + (b - a) * x) / 2 for a, b in pairwise(edges)])
    weights = np.concatenate([(b - a) * w / 2 / period for a, b in pairwise(edges)])
    hidden = [
        p["lambda_du"] * ((times - p["offset"] - p["mttr"]) % p["tau"] + p["mttr"]) for p in parts
    ]
    repair = [p["lambda_dd"] * p["mttr"] for p in parts]
    down = [-np.expm1(-h - np.log1p(r)) for h, r in zip(hidden, repair, strict=True)]
    rates = [p["lambda_du"] + p["lambda_dd"] for p in parts]
    pfd = pfh = 0
    for state in states:
        chance = weights @ prod(down[i] if i in state else 1 - down[i] for i in everyone)
        if fails(tree, state):
            pfd += chance
        else:
            pfh += chance * sum(rates[i] for i in everyone - state if fails(tree, state | {i}))
    summed = sum(weights @ prod(hidden[i] + repair[i] for i in cut) for cut in cuts)
    assert symsil.evaluate(model, "pfd", "exact") == close(pfd, rel=1e-11)
    assert symsil.evaluate(model, "pfh", "exact") == close(pfh, rel=1e-11)
    assert symsil.evaluate(model, "pfd", "simplified") == close(summed, rel=1e-11)
    assert symsil.lambdify(symsil.derive(model))() == close(summed, rel=1e-11)


@pytest.mark.parametrize(("k", "n"), [(4, 8), (8, 16), (15, 30)])
def test_wide_votes_of_listed_members(k, n):
    values = {"lambda_du": 1e-5, "tau": 8760, "mttr": 8, "beta": 0}
    parts = [Component(f"p{i}", lambda_du=1e-5) for i in range(n)]
    model = Structure(Group("top", f"{k}oo{n}", parts), tau=8760, mttr=8, beta=0)
    expected = symsil.evaluate(f"{k}oo{n}", **values)
    assert symsil.evaluate(model) == close(expected)
    assert symsil.lambdify(symsil.derive(model))() == close(expected)
