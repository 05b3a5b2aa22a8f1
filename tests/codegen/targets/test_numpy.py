import ast
import pickle

import numpy as np
import pytest
from support import BARE, close

import symsil


def module(formula, **options):
    namespace = {}
    exec(symsil.code(formula, "python", **options), namespace)
    return namespace


@pytest.mark.parametrize("method", ["simplified", "exact", "iec61508"])
def test_the_module_is_ascii_and_needs_only_numpy(method):
    source = symsil.code(symsil.derive("2oo3", method=method))
    nodes = [n for n in ast.walk(ast.parse(source)) if isinstance(n, ast.Import | ast.ImportFrom)]
    assert {alias.name for node in nodes for alias in node.names} - {"Fraction", "math"} == {
        "numpy",
        "warnings",
    }
    assert source.isascii()


def test_the_module_is_free_of_cancellation():
    pfd = module(symsil.derive("1oo4", method="exact", keep=BARE))["pfd"]
    assert pfd(lambda_du=1e-9, tau=730) == close(5.6796412897660e-26)


def test_the_function_is_named_after_the_measure_unless_told():
    formula = symsil.derive("2oo3", "str", "exact")
    values = {"lambda_s": 5e-6, "beta_s": 0.1, "mttr": 8}
    assert module(formula)["str"](**values) == close(5.0096988920819e-07)
    assert module(formula, name="trips")["trips"](**values) == close(5.0096988920819e-07)


@pytest.mark.parametrize(
    "name", ["", "np", "float", "class", "_read", "a b", "f():pass\nimport os", 3]
)
def test_a_name_that_would_break_the_module_is_refused(name):
    with pytest.raises(symsil.SymsilError, match="cannot name"):
        symsil.code(symsil.derive("1oo1"), name=name)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"lambda_du": -1e-6}, "lambda_du"),
        ({"lambda_du": [1e-6, np.nan]}, "lambda_du"),
        ({"beta": 5}, "beta"),
        ({"tau": 0}, "tau"),
        ({"tau": "soon"}, "tau"),
        ({"lambda_dd": 1e-6}, "mttr is required"),
    ],
)
def test_calculators_refuse_bad_values(change, cause):
    formula = symsil.derive("2oo3")
    values = {"lambda_du": 1e-6, "tau": 8760, "beta": 0.1, **change}
    with pytest.raises(ValueError, match=cause):
        module(formula)["pfd"](**values)
    with pytest.raises(symsil.SymsilError, match=cause):
        symsil.lambdify(formula)(**values)


def test_a_calculator_names_a_wrong_argument():
    calculator = symsil.lambdify(symsil.derive("2oo3", keep=BARE, beta=0.1))
    for given, cause in [
        ({"lambda_du": 1e-6}, "tau is required"),
        ({"lambda_du": 1e-6, "tua": 1}, "unknown parameter 'tua'"),
        ({"lambda_du": 1e-6, "tau": 8760, "beta": 0.2}, "derive it again"),
        ({"lambda_du": [1e-6] * 2, "tau": [8760] * 3}, "do not broadcast"),
    ]:
        with pytest.raises(symsil.SymsilError, match=cause):
            calculator(**given)


def test_a_calculator_warns_of_a_missing_beta():
    with pytest.warns(symsil.SymsilWarning, match="common-cause"):
        symsil.lambdify(symsil.derive("2oo3"))(lambda_du=1e-6, tau=8760)


def test_a_result_has_the_shape_of_all_arguments():
    calculator = symsil.lambdify(symsil.derive("1oo1", "pfh"))
    assert calculator(lambda_du=1e-6, tau=[100, 200]).tolist() == [1e-6, 1e-6]
    assert type(calculator(lambda_du=1e-6, tau=100)) is float


def test_a_calculator_can_be_pickled():
    calculator = pickle.loads(pickle.dumps(symsil.lambdify(symsil.derive("1oo1", method="exact"))))
    assert calculator(lambda_du=6.14e-7, tau=8760) == close(2.6845048484406e-03)
