import pytest
import sympy as sp
from support import close

import symsil

USUAL = {"lambda_du": 1e-6, "lambda_dd": 5e-6, "tau": 8760, "mttr": 8, "beta": 0.1}


@pytest.mark.parametrize("method", ["simplified", "exact", "iec61508", "markov"])
def test_a_voting_takes_expressions_as_a_structure_does(method):
    given = {"lambda_du": "2*L", "lambda_dd": "9*lambda_du", "beta_d": "beta/2", "beta": 0.1}
    given |= {"tau": 8760, "mttr": 8, "L": "500 FIT"}
    plain = {"lambda_du": 1e-6, "lambda_dd": 9e-6, "beta_d": 0.05, "beta": 0.1}
    expected = close(symsil.evaluate("1oo2", method=method, **plain, tau=8760, mttr=8), 1e-9)
    assert symsil.evaluate("1oo2", method=method, **given) == expected
    structure = symsil.Group("pair", "1oo2", symsil.Component("channel"))
    assert symsil.evaluate(structure, method=method, **given) == expected
    formula = symsil.derive("1oo2", method=method, keep=["L", "beta"], **given)
    assert list(formula.parameters) == ["L", "beta"]
    assert symsil.lambdify(formula)() == expected
    assert symsil.verify(formula).passed


def test_a_votings_mission_may_be_a_multiple_of_its_interval():
    formula = symsil.derive("1oo1", keep=["lambda_du", "ptc"], mission_time="2.5*tau")
    found = symsil.lambdify(formula)(lambda_du=1e-6, ptc=0, tau=1000)
    assert found == close(1e-6 * 2500 / 2)
    assert symsil.verify(formula).passed


def test_a_symbol_in_a_voting_needs_a_value_for_a_number():
    with pytest.raises(symsil.SymsilError, match=r"the symbol L has no value: give L=VALUE$"):
        symsil.evaluate("1oo1", lambda_du="L", tau=8760)


@pytest.mark.parametrize(
    ("setting", "named"),
    [
        ({"lambda_du": "lambda_dd/9"}, "lambda_dd"),
        ({"tau": "1000*mttr"}, "mttr"),
        ({"mttr": "2*mrt"}, "mrt"),
        ({"beta": "2*beta_d"}, "beta_d"),
        ({"lambda_dd": "mttr/1e6 * lambda_du"}, "mttr"),
    ],
)
def test_a_parameter_that_an_expression_names_has_no_default(setting, named):
    calculator = symsil.lambdify(symsil.derive("1oo2", **setting))
    given = {
        name: value
        for name, value in {**USUAL, "mrt": 4, "beta_d": 0.05}.items()
        if name not in setting
    }
    assert calculator(**given) == close(symsil.evaluate("1oo2", **given, **setting))
    del given[named]
    with pytest.raises(symsil.SymsilError, match=named):
        calculator(**given)


def test_a_parameter_set_to_its_own_name_stays_a_symbol():
    formula = symsil.derive("1oo1", keep=[], lambda_du="lambda_du", tau=8760)
    assert symsil.lambdify(formula)(lambda_du=1e-6) == close(4.38e-3)
    with pytest.raises(symsil.SymsilError, match="the symbol tau has no value"):
        symsil.evaluate("1oo1", lambda_du=1e-6, tau="tau")


@pytest.mark.parametrize("method", ["simplified", "exact", "iec61508"])
@pytest.mark.parametrize(
    ("rates", "values"),
    [
        (
            {"lambda_du": "(1-dc)*lambda_d", "lambda_dd": "dc*lambda_d"},
            {"dc": 0.9, "lambda_d": 1e-5},
        ),
        (
            {"lambda_du": "(1-dc)*lambda_d", "lambda_dd": "dc*lambda_d", "dc": "2*c"},
            {"c": 0.45, "lambda_d": 1e-5},
        ),
        ({"lambda_d": "2*lambda_du", "dc": 0.9}, {"lambda_du": 5e-6}),
    ],
)
def test_a_rival_in_an_expression_is_only_a_symbol(rates, values, method):
    rest = {"tau": 8760, "mttr": 8, "beta": 0.1}
    expected = close(
        symsil.evaluate("1oo2", method=method, lambda_du=1e-6, lambda_dd=9e-6, **rest), 1e-9
    )
    assert symsil.evaluate("1oo2", method=method, **rates, **values, **rest) == expected
    formula = symsil.derive("1oo2", method=method, keep=[], **rates, **rest)
    assert symsil.lambdify(formula)(**values) == expected
    assert formula.expanded().subs(values).evalf(30) == expected
    assert symsil.verify(formula).passed


@pytest.mark.parametrize("model", ["1oo2", symsil.Group("pair", "1oo2", symsil.Component("one"))])
def test_a_parameter_in_an_expression_may_be_in_capitals(model):
    expected = close(symsil.evaluate(model, **USUAL, mrt=16, beta_d=0.05))
    given = {name: value for name, value in USUAL.items() if name != "mttr"}
    assert symsil.evaluate(model, **given, MTTR=8, mrt="2*MTTR", beta_d="β/2") == expected
    assert symsil.evaluate(model, **USUAL, mrt=2 * sp.Symbol("MTTR"), beta_d=0.05) == expected


def test_a_models_own_symbol_keeps_its_capitals_in_an_override():
    valve = symsil.Component("valve", lambda_du=1e-6, tau="TAU")
    model = symsil.Structure(valve, values={"TAU": 1000})
    assert symsil.evaluate(model, valve_tau="2*TAU") == close(1e-3)


@pytest.mark.parametrize("name", ["h", "N", "m", "p", "t", "E", "t_CE"])
@pytest.mark.parametrize("method", ["exact", "iec61508"])
def test_a_symbol_may_be_named_like_one_of_symsils(name, method):
    # 2*t would be a rate that grows with time, which is refused.
    rate, value = ("1/t", 1e6) if name == "t" else (f"2*{name}", 5e-7)
    given = {**USUAL, "lambda_du": rate}
    expected = close(symsil.evaluate("2oo3", method=method, **USUAL), 1e-9)
    assert symsil.evaluate("2oo3", method=method, **given, **{name: value}) == expected
    formula = symsil.derive("2oo3", method=method, keep=[name], **given)
    assert symsil.lambdify(formula)(**{name: value}) == expected


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        (
            {"lambda_du": "1/h", "tau": "h/100", "h": 1e6},
            "h is read as a unit, but it is also one of your symbols",
        ),
        ({"lambda_du": "L", "l": 1e-6}, "did you mean L"),
        ({"beta_d": "channel_beta", "channel_beta": 0.05}, "name of another value"),
        ({"beta_d": "20*beta"}, "out of range"),
        ({"mttr": "mrt", "mrt": "mttr"}, "refer to each other"),
        ({"lambda_du": "tau"}, "tau is a time"),
    ],
)
def test_bad_expressions_are_refused(given, cause):
    with pytest.raises(symsil.SymsilError, match=cause):
        symsil.evaluate("1oo2", **{**USUAL, **given})


def test_an_expression_follows_a_sweep_a_search_and_a_distribution():
    given = {"lambda_du": 1e-6, "lambda_dd": 5e-6, "mttr": 8, "beta_d": "beta/2"}
    expected = symsil.evaluate("1oo2", **USUAL, beta_d=0.05)
    table = symsil.table("1oo2", **given, tau=8760, over={"beta": [0, 0.1]})
    assert table.rows[1][1] == close(expected)
    solution = symsil.solve("1oo2", "T", **given, beta=0.1, tau="T", pfd=expected)
    assert solution.interval == close(8760, 1e-6)
    spread = symsil.uncertainty(
        "1oo2", **given, tau=8760, beta="uniform(9.99%, 10.01%)", samples=1000
    )
    assert spread.mean == close(expected, 1e-3)
