"""The best offset and the best interval."""

import math

import numpy as np
import pytest
import sympy as sp
from support import close

import symsil
from symsil import Chain, Component, Group, Structure, SymsilError
from symsil.analysis.solving.best_value import _lowest, _Point

VALUES = {"lambda_1": 1e-6, "lambda_2": 2e-6, "T": 8760}


def pair(**second):
    first = Component("a", lambda_du="lambda_1", tau="T")
    other = Component("b", **{"lambda_du": "lambda_2", "tau": "T", **second})
    return Structure(Group("pair", "1oo2", [first, other], beta=0.05))


def test_the_best_stagger_of_a_1oo2_is_a_half():
    solution = symsil.solve(pair(offset="s*T"), "s", **VALUES)
    assert (solution.interval, solution.closed_form, solution.unit) == (0.5, sp.S.Half, "")
    independent = 2e-12 * 8760**2 * 5 / 24
    assert solution.value == close(independent + 0.05 * math.sqrt(2e-12) * 8760 / 4)
    assert solution
    assert solution.meets_target is None


@pytest.mark.parametrize(("sil", "met"), [(3, True), (4, False)])
def test_the_best_offset_is_judged_against_a_target(sil, met):
    solution = symsil.solve(pair(), "b.offset", sil=sil, **VALUES)
    assert (solution.interval, solution.closed_form) == (4380, sp.Symbol("T") / 2)
    assert solution.meets_target is met
    assert bool(solution) is met


def test_exact_has_a_closed_form_only_for_alike_channels():
    alike = symsil.solve(
        pair(lambda_du="lambda_1"), "b.offset", method="exact", lambda_1=1e-4, T=8760
    )
    assert alike.closed_form == sp.Symbol("T") / 2
    values = VALUES | {"lambda_2": 2e-4}
    unlike = symsil.solve(pair(), "b.offset", method="exact", **values)
    assert unlike.closed_form is None
    offsets = np.linspace(0, 8760, 877)
    swept = symsil.evaluate(pair(), method="exact", **values, **{"b.offset": offsets})
    assert unlike.value <= swept.min()
    assert abs(unlike.interval - offsets[swept.argmin()]) < 10


def test_the_best_interval_where_a_test_takes_time():
    solution = symsil.solve("1oo1", measure="csu", best=True, lambda_du=1e-6, test_duration=4)
    duration, rate = sp.symbols("test_duration lambda_du")
    assert solution.closed_form == sp.sqrt(2 * duration / rate)
    assert solution.interval == close(math.sqrt(8e6))


def test_the_best_interval_of_a_chain_with_a_test_outage():
    transitions = [
        ("ok", "hidden", "lam"),
        ("hidden", "ok", "2/tau"),
        ("ok", "out", "1/tau"),
        ("out", "ok", "1/outage"),
    ]
    chain = Chain(transitions, failed=["hidden", "out"])
    solution = symsil.solve(chain, best=True, lam=1e-6, outage=4)
    assert solution.closed_form == sp.sqrt(2 * sp.Symbol("outage") / sp.Symbol("lam"))
    assert not solution.first_order


def test_a_periodic_test_with_an_outage_has_the_same_root_to_first_order():
    chain = Chain(
        [("ok", "hidden", "lam"), ("out", "ok", "1/outage")],
        failed=["hidden", "out"],
        test_interval="tau",
        test_moves={"ok": "out", "hidden": "out"},
    )
    solution = symsil.solve(chain, best=True, lam=1e-6, outage=4)
    assert solution.interval == close(math.sqrt(8e6), rel=5e-3)
    assert solution.closed_form == sp.sqrt(2 * sp.Symbol("outage") / sp.Symbol("lam"))
    assert solution.first_order


@pytest.mark.parametrize(("measure", "method"), [("pfd", "exact"), ("pfh", "exact")])
def test_no_interval_is_best_where_the_measure_only_rises(measure, method):
    values = {"lambda_du": 1e-5, "beta": 0.1}
    solution = symsil.solve("1oo2", measure=measure, method=method, best=True, **values)
    assert solution.interval is None
    assert not solution
    assert "only rises with tau" in solution.reason


def test_no_offset_is_best_where_none_matters():
    solution = symsil.solve("svend-hipps", "final_element.offset")
    assert solution.interval is None
    assert "does not depend" in solution.reason


def test_a_narrow_deep_dip_wins_over_the_lowest_point_of_the_scan():
    def at(place):
        return _Point(place, min(1 + (place - 2) ** 2, 0.5 + 8 * (place - 7.4) ** 2))

    assert _lowest([at(place) for place in range(11)], at).place == close(7.4, rel=1e-5)


def test_only_an_interval_or_an_offset_has_a_best_value():
    with pytest.raises(SymsilError, match="no test interval or offset"):
        symsil.solve("1oo1", "mttr", best=True, lambda_du=1e-6, tau=8760)
    with pytest.raises(SymsilError, match="give it no value"):
        symsil.solve(pair(), "b.offset", **VALUES, **{"b.offset": 5})


def test_a_missing_value_is_named_where_the_offset_is_a_symbol():
    with pytest.raises(SymsilError, match="lambda_2"):
        symsil.solve(pair(offset="s*T"), "s", **{**VALUES, "lambda_2": None})
