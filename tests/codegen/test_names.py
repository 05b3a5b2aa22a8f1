"""A user's name never captures one of symsil's own, in print or in any language."""

import json
import re
import subprocess

import openpyxl
import pytest
from support import CASES, close, program

import symsil
from symsil import Chain, Component, Group, Structure


def pair(first, second, **settings):
    return Group("f", "1oo2", [Component("a", **first), Component("b", **second)], **settings)


def in_javascript(formula, folder):
    (folder / "main.mjs").write_text(symsil.code(formula, "javascript") + "console.log(pfd());")
    return float(subprocess.check_output([program("node"), folder / "main.mjs"]))


def in_c(formula, folder):
    values = ", ".join(repr(float(one.default)) for one in formula.interface.arguments)
    main = f'#include <stdio.h>\nint main(void) {{ printf("%.17g", pfd({values})); }}'
    (folder / "main.c").write_text(symsil.code(formula, "c") + main)
    subprocess.run([program("gcc"), "main.c", "-lm"], cwd=folder, check=True)
    return float(subprocess.check_output(folder / "a.out"))


def test_a_name_from_our_runtime_is_the_users_own(tmp_path):
    formula = symsil.derive(CASES / "reserved-name.toml")
    assert in_javascript(formula, tmp_path) == close(4.38e-5)


@pytest.mark.parametrize("method", ["simplified", "exact", "markov"])
def test_every_name_in_our_output_is_free_for_users(method, tmp_path):
    """Each word of the formula and its code becomes a factor of 1 in a rate."""

    def model(factors):
        chunks = [factors[start : start + 25] for start in range(0, len(factors), 25)]
        values = dict.fromkeys(factors, 1) | {
            f"chunk{n}": "*".join(c) for n, c in enumerate(chunks)
        }
        rate = "*".join(["1e-6", *(f"chunk{n}" for n in range(len(chunks)))])
        top = pair({"lambda_du": rate, "mttr": 8}, {"lambda_du": 2e-6, "offset": 730}, beta=0.1)
        return Structure(top, values=values, tau=8760)

    plain = symsil.derive(model([]), method=method)
    code = "".join(symsil.code(plain, language) for language in ("python", "c", "javascript"))
    code = re.sub(r'(?s)""".*?"""|/\*.*?\*/|"[^"\n]*"|#[^\n]*', " ", code)
    words = set(re.findall(r"(?<![\w.])[A-Za-z]\w*", f"{code} {plain.definitions}"))
    words |= {"MAX_TESTS", "MAXFLOAT", "MAXFLOAT_", "SNANF", "lambda", "lambda_", "t", "unix"}
    words -= {*symsil.derive("1oo2").interface.catalog, "tau_base", "type", "form"}
    assert len(words) > 100
    formula, expected = symsil.derive(model(sorted(words)), method=method), symsil.lambdify(plain)()
    assert symsil.lambdify(formula)() == close(expected, 1e-10)
    assert in_c(formula, tmp_path) == close(expected, 1e-10)
    assert in_javascript(formula, tmp_path) == close(expected, 1e-10)


def test_the_time_of_an_integral_is_not_a_users_t():
    model = pair({"lambda_du": "A", "tau": "T"}, {"lambda_du": "B", "tau": "U", "offset": "t"})
    formula = symsil.derive(model)
    assert "t − t," not in str(formula)
    assert "mod(t′ − t, U)" in str(formula)
    assert r"{t^{\prime}}" in symsil.latex(formula)
    assert len(formula.expanded().atoms(type(formula.parameters["t"]))) == 6


def test_two_symbols_never_look_alike():
    model = Structure(
        pair({"mrt": "MTTR"}, {}), lambda_du=1e-6, tau=8760, mttr=8, values={"MTTR": 24}
    )
    assert "MTTR′ = 8 h" in re.sub(" +", " ", str(symsil.derive(model, keep=[])))
    assert {"MTTR", "MTTR′"} <= set(re.findall("MTTR′?", str(symsil.derive(model))))


def test_a_symbol_goes_before_an_items_value_of_that_name():
    model = Structure(Component("a", lambda_du="2*a_lambda_du", tau=1000))
    assert symsil.evaluate(model, a_lambda_du=1e-6) == close(1e-3)
    assert symsil.lambdify(symsil.derive(model))(a_lambda_du=1e-6) == close(1e-3)


def test_a_keyword_and_its_spelling_in_python_stay_apart():
    model = Structure(
        Component("a", lambda_du="lambda + 2*lambda_", tau=1000), values={"lambda": 0, "lambda_": 0}
    )
    assert symsil.lambdify(symsil.derive(model))(lambda_=1e-6) == close(1e-3)


def test_a_chains_literal_rate_does_not_give_a_users_symbol_its_value():
    chain = Chain([("up", "down", 1e-5), ("down", "up", "q_0_1")], failed=["down"])
    assert symsil.evaluate(chain, q_0_1=0.1) == close(1e-5 / (1e-5 + 0.1))


def test_a_symbol_cannot_be_taken_for_a_target():
    with pytest.raises(symsil.SymsilError, match="both a target and a symbol"):
        symsil.analyse(Component("a", lambda_du="pfd/4380", tau=8760), pfd=1e-3)


def test_an_input_does_not_replace_a_column_of_the_result(run, tmp_path):
    path = tmp_path / "m.toml"
    path.write_text('format = 1\ntop = "a"\n[components]\na = { lambda_du = "value", tau = 1000 }')
    header, row = run("eval", path, "value=1e-6", "--format", "csv")[1].splitlines()[:2]
    cells = dict(zip(header.split(","), row.split(","), strict=False))
    assert json.loads(cells["value"]) == close(5e-4)
    assert "input value" in cells


def test_no_name_in_a_workbook_starts_like_an_r1c1_address(tmp_path):
    symsil.workbook(symsil.derive(CASES / "contactors.toml"), tmp_path / "book.xlsx")
    names = list(openpyxl.load_workbook(tmp_path / "book.xlsx").defined_names)
    assert "_C1_lambda_du" in names
    assert not [name for name in names if re.match(r"[rc]\d", name, re.IGNORECASE)]
