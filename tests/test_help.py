"""What help() and editors show of the public functions and their results."""

import inspect
import re
import typing

import pytest

import symsil

FUNCTIONS = [one for name in symsil.__all__ if inspect.isfunction(one := getattr(symsil, name))]


def documented_names(thing, section):
    """The names that a docstring explains under this heading."""
    body = inspect.getdoc(thing).partition(f"\n{section}:\n")[2].partition("\n\n")[0]
    return re.findall(r"^    \**(\w+):", body, re.MULTILINE)


@pytest.mark.parametrize("function", FUNCTIONS, ids=lambda function: function.__name__)
def test_a_public_function_explains_itself(function):
    text, signature = inspect.getdoc(function), inspect.signature(function)
    assert documented_names(function, "Args") == list(signature.parameters)
    assert ">>> " in text.partition("\nExample:\n")[2]
    if signature.return_annotation is not None:
        assert "\nReturns:\n" in text


def test_editors_offer_the_settings():
    for function in FUNCTIONS:
        if "settings" in inspect.signature(function).parameters:
            typed, _ = typing.get_overloads(function)
            [settings] = typing.get_args(typed.__annotations__["settings"])
            assert "lambda_du" in settings.__annotations__, function.__name__


def test_a_result_has_the_attributes_that_it_lists():
    given = {"lambda_du": 1e-6, "sil": 2, "type": "A"}
    analysis = symsil.analyse("1oo1", tau=8760, **given)
    comparison = symsil.compare("1oo1", lambda_du=1e-6, tau=8760)
    results = [
        analysis,
        analysis.verdict,
        analysis.curve,
        analysis.subsystems[0],
        analysis.cut_sets[0],
        analysis.sensitivity[0],
        analysis.elements[0],
        comparison,
        comparison["exact"],
        symsil.solve("1oo1", **given),
        symsil.logic("1oo2"),
        symsil.check("lambda_du", "1oo1"),
        symsil.uncertainty("1oo1", tau="uniform(4000, 9000)", samples=100, **given),
    ]
    for result in results:
        names = documented_names(type(result), "Attributes")
        assert names, type(result)
        for name in names:
            assert hasattr(result, name), (type(result), name)
