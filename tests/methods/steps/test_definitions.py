"""The steps use no symbol that is not an input, a bound variable, or defined on the page."""

import re
from itertools import product

import pytest
import sympy as sp
from sympy.core.function import AppliedUndef

import symsil
from symsil.records.formula import printed_steps
from symsil.validity.statements import next_term_step
from tests.methods.steps.referee import VALUES, Reader, derived
from tests.support import ROOT, close

PAIR, OVERHAULED = (ROOT / "tests" / "data" / f"{name}.toml" for name in ("pair", "overhauled"))
IMPERFECT = ["lambda_du", "tau", "ptc", "mission_time", "beta", "mrt"]
IN_WORDS = {
    r"x\d+": "(1 if sound)",
    r"P_\d+": "P_i be the probability of state i",
    r"pi_\w+": "π is the share",
    "j": " j channels",
    "i": " i channels",
    "lambda_du|tau": "with the rate lambda_du and the test interval tau",
}
"""The symbols that a step's own sentence may introduce, and the words that do it."""
NOTATION = {"lcm", "CycleMean", "AtTime"}

CASES = [
    *product(["1oo2", "2oo2", OVERHAULED, PAIR], ["pfd", "pfh"], ["simplified", "exact"], [{}]),
    *product(["koon"], ["pfd", "pfh", "str"], ["simplified", "exact"], [{}]),
    *product(["koon", "2oo3"], ["pfd", "pfh"], ["simplified"], [{"testing": "staggered"}]),
    *product(["2oon", "2oo3"], ["pfh"], ["simplified", "exact"], [{"on_detected": "shutdown"}]),
    *product(["koon", "1oo3", "subsea-psd"], ["pfd"], ["iec61508"], [{}]),
    (PAIR, "pfd", "iec61508", {"b.offset": 0}),
    *product(["2oo3"], ["pfd"], ["fta", "pds", "isa", "jigar", "markov-steady"], [{}]),
    *product(["tested-channel"], ["mdt", "mttf", "transient", "laplace"], ["exact"], [{}]),
    (PAIR, "pfd", "exact", {"b.offset": 0, "b.tau": "m*T"}),
    (OVERHAULED, "pfh", "simplified", {"keep": ["lambda_du"]}),
    ("2oo3", "pfh", "exact", {"lambda_d": 1e-6, "dc": 0.6, "tau": 8760}),
    *product(["noon", "1oon"], ["pfd", "pfh"], ["simplified", "exact", "iec61508"], [{}]),
    ("1oo2", "pfs", "exact", {}),
    ("1oo2", "mdt", "exact", {"keep": IMPERFECT, "testing": "staggered"}),
    ("1oo2", "pfd", "markov", {"keep": ["lambda_du", "tau", "beta"], "testing": "staggered"}),
    ("1oo2", "pfd", "markov", {"keep": ["lambda_du", "tau", "beta", "mrt"]}),
    ("1oo2", "pfd", "markov", {}),
]


def name_of(expr):
    return expr.func.__name__ if isinstance(expr, AppliedUndef) else expr.name


def undefined(formula, steps):
    """The names that a step uses before anything has said what they are."""
    known = {*formula.parameters, *map(name_of, formula.definitions), *NOTATION} - {"tau_base"}
    found = set()
    for step in steps:
        pairs = [(sp.S(left), sp.S(right)) for left, right in step.equations]
        lefts = [left.expr if left.is_Derivative else left for left, _ in pairs]
        known |= {name_of(one) for one in lefts if one.is_Symbol or isinstance(one, AppliedUndef)}
        if "one base interval, tau_base" in step:
            known.add("tau_base")
        for left, (whole, right) in zip(lefts, pairs, strict=True):
            bound = set(left.args) if isinstance(left, AppliedUndef) else set()
            used = (whole.free_symbols | right.free_symbols) - bound
            for name in map(name_of, used | whole.atoms(AppliedUndef) | right.atoms(AppliedUndef)):
                if any(re.fullmatch(one, name) and text in step for one, text in IN_WORDS.items()):
                    known.add(name)
                if name not in known:
                    found.add(name)
    return found


@pytest.mark.parametrize(("target", "measure", "method", "settings"), CASES)
def test_each_symbol_in_the_steps_is_defined_and_each_rate_has_one_name(
    target, measure, method, settings
):
    formula = derived(target, measure, method, **settings)
    assert not undefined(formula, formula.steps)
    named = [*formula.definitions.items(), *(p for step in formula.steps for p in step.equations)]
    rates = {}
    for name, value in named:
        if name.is_Symbol and re.match("lambda_(ind|CCF|I|C|T)", name.name):
            assert rates.setdefault(sp.expand(value), name) == name


def test_the_symbols_of_the_next_term_and_the_range_are_defined():
    formula = derived("1oo2", "pfd", "simplified", lambda_du=1e-6, tau=8760, beta=0.1, keep=[])
    assert len(printed_steps(formula)) > len(formula.steps)
    assert not undefined(formula, printed_steps(formula))


@pytest.mark.parametrize("method", ["simplified", "exact"])
@pytest.mark.parametrize("settings", [{}, {"b.offset": 0, "b.tau": "m*T"}])
def test_the_steps_of_a_symbolic_calendar_follow(method, settings):
    formula = derived(PAIR, "pfd", method, **settings)
    values = {"lambda_1": 2e-4, "lambda_2": 3e-4, "T": 720, "beta": 0.1, "s": 0.25, "m": 3}
    assert Reader(formula, **values).read().integrals > 0


@pytest.mark.parametrize(
    ("measure", "method", "settings"),
    [
        *product(["pfd", "pfh"], ["simplified", "exact", "iec61508"], [{}]),
        ("pfh", "simplified", {"testing": "staggered"}),
    ],
)
def test_the_steps_in_k_and_n_follow(measure, method, settings):
    """An integral must equal its value, and two forms of one name must agree."""
    formula = derived("koon", measure, method, **settings)
    point = {name: sp.Rational(str(value)) for name, value in VALUES.items()}
    point |= {"k": 2, "n": 5, "i": 2, "j": 3, "p": sp.Rational(3, 7), "u": sp.Rational(1, 3)}
    known, compared = dict(formula.definitions), 0

    def number(expr):
        while (fuller := expr.xreplace(known)) != expr:
            expr = fuller
        return float(expr.subs({one: point[one.name] for one in expr.free_symbols}).doit())

    for left, right in (pair for step in formula.steps for pair in step.equations):
        if left.has(sp.Integral) or (left in known and known[left] != right):
            assert number(left) == close(number(right), 1e-9), (left, right)
            compared += 1
        elif str(left) == "E(u)":
            ages = sp.Poly(sp.prod(1 + (point["u"] + age) * left for age in range(5)), left)
            assert number(right) == close(float(ages.nth(3)), 1e-9)
            known[left] = right
            compared += 1
        else:
            known[left] = right
    assert compared > 0


@pytest.mark.parametrize("name", ["j", "m", "i"])
@pytest.mark.parametrize("method", ["exact", "simplified", "iec61508"])
def test_no_inner_mark_of_a_name_is_printed(name, method):
    formula = symsil.derive("koon", method=method, lambda_du=sp.Symbol(name))
    words = [str(formula), *formula.steps, *formula.assumptions]
    assert "_own_" not in " ".join(words)


@pytest.mark.parametrize("method", ["simplified", "exact", "iec61508"])
@pytest.mark.parametrize("voting", ["koon", "noon"])
def test_the_steps_in_k_and_n_end_in_the_result(voting, method):
    formula = derived(voting, "pfd", method)
    assert formula.steps[-1].equations[-1] == (sp.Symbol("PFD_avg"), formula.expr)
    lefts = [left for step in formula.steps for left, _ in step.equations]
    assert any(left.has(sp.Integral) for left in lefts)
    if voting == "koon":
        assert {"q_C(t)", "p_C(t)"} & set(map(str, lefts))


@pytest.mark.parametrize(
    ("target", "method", "settings"),
    [
        ("1oo2", "exact", {"testing": "staggered", "beta": 0}),
        ("1oo2", "markov", {"keep": ["lambda_du", "tau", "beta"]}),
        ("2oo2", "simplified", {}),
    ],
)
def test_the_result_is_written_once(target, method, settings):
    formula = derived(target, "pfd", method, **settings)
    assert [right for step in formula.steps for _, right in step.equations].count(formula.expr) == 1


@pytest.mark.parametrize(
    ("target", "settings"),
    [(PAIR, {}), ("koon", {}), ("noon", {}), ("koon", {"testing": "staggered"})],
)
def test_each_mean_of_the_next_term_equals_its_integral(target, settings):
    formula = derived(target, "pfd", "simplified", **settings)
    step = next_term_step(formula)
    assert not undefined(formula, [*formula.steps, step])
    reader = Reader(formula, lambda_1=2e-4, lambda_2=3e-4, T=720, beta=0.1, s=0.25, k=2, n=4)
    means = [pair for pair in step.equations if str(pair[0]).startswith("M_")]
    reader.known |= dict(pair for pair in step.equations if pair not in means)
    counts = {sp.Symbol(name): value for name, value in (("k", 2), ("n", 4), ("m", 3))}
    assert means
    for (name, integral), (same, value) in zip(means[::2], means[1::2], strict=True):
        assert name == same and integral.has(sp.Integral)
        sides = [one.xreplace(counts) if formula.general else one for one in (integral, value)]
        left, right = (reader.value(_summed(one), {}) for one in sides)
        assert left == close(right, 1e-7)


def _summed(expr):
    return expr.replace(lambda one: isinstance(one, sp.Sum), lambda one: one.doit())


def test_each_mean_survival_of_a_structure_has_its_integral():
    formula = derived(PAIR, "pfd", "exact", **{"b.offset": 0, "b.tau": "m*T"})
    pairs = (pair for step in formula.steps for pair in step.equations)
    shown = {str(left) for left, right in pairs if sp.S(right).has(sp.Integral)}
    assert {"G_1", "G_2", "G_3"} <= shown
