"""One invalid Open-PSA file for each mistake, and the line and words of its refusal."""

import re

import pytest
from open_psa_files import TIME, cause_group, event, gate, house, op, parameter, write_tree

import symsil
from symsil.quantities.size_limits import MAX_XML_BYTES, MAX_XML_DEPTH

TOP, A, B = gate("top", "and", "a", "b"), event("a", 0.1), event("b", 0.2)


def refusal(path, **settings):
    with pytest.raises(symsil.SymsilError) as caught:
        symsil.load(path, **settings)
    return str(caught.value)


def with_gate(*definitions):
    """A model whose line 4 is the first of these definitions."""
    return [A, B, *definitions]


def with_law(law, *more):
    """A model whose line 4 has this law."""
    return [TOP, B, event("a", law), *more]


def with_parameter(definition):
    return [TOP + B, event("a", "p"), definition]


def with_group(model, factors, members="ab"):
    return [TOP, "", cause_group(model, members, 0.1, factors)]


MISTAKES = {
    "<not> in the gate 'top' is not covered": with_gate(gate("top", "not", "a")),
    "<xor> in the gate 'top' is not covered": with_gate(gate("top", "xor", "a", "b")),
    "<nand> in the gate 'top' is not covered": with_gate(gate("top", "nand", "a", "b")),
    "<both> is no formula": with_gate(gate("top", "both", "a", "b")),
    "<or> holds 0 elements": with_gate(gate("top", "or")),
    "min='3' does not fit 2 inputs": with_gate(gate("top", 3, "a", "b")),
    "<atleast> has no min": with_gate(gate("top", "atleast", "a", "b")),
    "lists an input twice": with_gate(gate("top", 2, "a", "a", "b")),
    "there is no event 'pump'": with_gate(gate("top", "or", "a", "pump")),
    "did you mean the basic event 'a'": with_gate(gate("top", "or", '<gate name="a"/>', "b")),
    "is an input of itself": with_gate(gate("g", "or", "a", "g"), gate("top", "or", "g", "b")),
    "the gate 'top' is certain": with_gate(gate("top", "or", "a", "h"), house("h", "true")),
    "'yes' is no truth value": with_gate(house("h", "yes"), gate("top", "or", "a", "h")),
    "'a' is defined at line 2 too": with_gate(A, TOP),
    "has a dot": with_gate(event("x.y", 0.1), TOP),
    "<define-gate> has no name": with_gate("<define-gate/>", TOP),
    "'own' is no role": with_gate('<define-component name="c" role="own"/>', TOP),
    "did you mean <define-gate>": with_gate('<define-gates name="g"/>', TOP),
    "<define-event-tree> is not covered": with_gate('<define-event-tree name="e"/>', TOP),
    "<define-substitution> is not covered": with_gate("<define-substitution/>", TOP),
    "<define-alignment> is not covered": with_gate('<define-alignment name="x"/>', TOP),
    "runs no outside code": with_gate('<define-extern-library name="x" path="x"/>', TOP),
    "reads no second file": with_gate('<xi:include href="tree.xml"/>', TOP),
    "not well-formed XML": with_gate("<define-gate name=top/>"),
    "not well-formed XML (undefined entity)": with_gate(event("&x;", 0.1), TOP),
    "stands outside a label": with_law("<float>0.1</float>"),
    "has the probability 1.5": with_law(1.5),
    "'0,1' is no number": with_law('<float value="0,1"/>'),
    "'NaN' is no number": with_law('<float value="NaN"/>'),
    "<div> has no finite real value": with_law(op("div", 1, 0)),
    "<log> has no finite real value": with_law(op("log", -1)),
    "<pow> has no finite real value": with_law(op("pow", 10, 1e9)),
    "<exponental> is no expression": with_law(op("exponental", 1e-6, 24)),
    "<exponential> holds 1 elements: give it 2": with_law(op("exponential", TIME)),
    "failure rate of <exponential> is -1": with_law(op("exponential", -1, TIME)),
    "on demand of <GLM> is 2": with_law(op("GLM", 2, 1e-6, 0.1, TIME)),
    "test interval of <periodic-test> is 0": with_law(op("periodic-test", 1e-6, 0, 0, TIME)),
    "11 arguments is not covered": with_law(op("periodic-test", *[0.5] * 10, TIME)),
    "by <Weibull> in a way that symsil cannot": with_law(op("Weibull", 1e5, 2, 0, TIME)),
    "by <mul> in a way that symsil cannot": with_law(op("mul", 1e-6, TIME)),
    "<histogram> is not covered": with_law(op("histogram", 0)),
    "<lognormal-deviate> with 2 arguments": with_law(op("lognormal-deviate", 1e-3, 3)),
    "there is no parameter 'p'": with_law("p"),
    "is defined by itself": with_parameter(parameter("p", op("mul", "p", 2))),
    "'days' is no unit": with_parameter(parameter("p", 0.1, "days")),
    "'gamma' is no model": with_group("gamma", {2: 0.1}),
    "list two or more": with_group("beta-factor", {1: 0.1}, "a"),
    "factor for the level '3'": with_group("MGL", {2: 0.1, 3: 0.1}),
    "no factor for the level 1": with_group("alpha-factor", {2: 0.1}),
    "no constant from 0 to 1": with_group("beta-factor", {2: 10}),
    "sum to 0.6": with_group("phi-factor", {1: 0.5, 2: 0.1}),
    "past the limit of 1023 events": with_group(
        "MGL", dict.fromkeys(range(2, 12), 0.5), "abcdefghijk"
    ),
    "elements nest past the limit": with_law("<neg>" * MAX_XML_DEPTH + "</neg>" * MAX_XML_DEPTH),
    "parameters and expressions nest past the limit": with_parameter(
        parameter("p", "p0")
        + "".join(parameter(f"p{n}", f"p{n + 1}" if n < 2000 else 0.1) for n in range(2001))
    ),
}


@pytest.mark.parametrize("words", MISTAKES)
def test_a_mistake_is_named_with_its_line(words, tmp_path):
    message = refusal(write_tree(tmp_path, *MISTAKES[words]))
    assert re.search(rf"tree\.xml, line 4: .*{re.escape(words)}", message), message


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "not well-formed XML"),
        ("<report/>", "its root must be <opsa-mef>"),
        ("<opsa-mef/>", "has no gate"),
        ('<!DOCTYPE opsa-mef [<!ENTITY p "0.1">]><opsa-mef/>', "DOCTYPE with entities"),
        ('<!DOCTYPE opsa-mef SYSTEM "own.dtd"><opsa-mef/>', "an external reference is not read"),
    ],
)
def test_a_file_that_is_no_tree(text, words, tmp_path):
    path = tmp_path / "other.xml"
    path.write_text(text)
    assert words in refusal(path)


def test_a_file_past_the_size_limit(tmp_path):
    assert "limit" in refusal(write_tree(tmp_path, TOP, A, B, " " * MAX_XML_BYTES))


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"top": "tops"}, "did you mean top"),
        ({"view": "peak"}, "unknown view 'peak'"),
        ({"pump": 1}, "no parameter or house event 'pump'"),
    ],
)
def test_a_bad_setting(settings, words, tmp_path):
    assert words in refusal(write_tree(tmp_path, TOP, A, B), **settings)


def test_a_parameter_that_chooses_a_branch_takes_one_value_at_a_time(run, tmp_path):
    path = write_tree(tmp_path, *with_law(op("ite", op("gt", "p", 1), 0.5, 0.1), parameter("p", 0)))
    assert "1.00e-1" in run("eval", path, "p=2")[1]
    assert "line 4: <gt> needs the value of p" in run("table", path, "--over", "p=0,2")[2]
