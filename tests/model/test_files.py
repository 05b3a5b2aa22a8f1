import re

import pytest
from support import close

import symsil
from symsil import Component, Group, Structure
from symsil.model.files.reading import examples

SVEND = examples()["svend-hipps"].decode()
HEAD = (
    'format = 1\ntop = "top"\n[defaults]\ntau = 8760\n[components]\na.lambda_du '
    "= 1e-6\nb.lambda_du = 2e-6\n[groups]\n"
)
PAIR = HEAD + 'top = { vote = "1oo2", of = ["a", "b"] }\n'


@pytest.fixture
def saved(tmp_path):
    def save(content):
        path = tmp_path / "model.toml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


@pytest.mark.parametrize(
    "content",
    [
        *(
            SVEND.encode(name)
            for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")
        ),
        SVEND.replace("\n", "\r\n"),
        re.sub(r"\w+(?= =)|^\[\w+\]", lambda key: key[0].upper(), SVEND, flags=re.MULTILINE),
    ],
    ids=range(7),
)
def test_files_as_people_save_them(saved, content):
    assert symsil.evaluate(saved(content), method="exact") == close(2.693019492784e-3)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (PAIR.replace("8760", "1 year"), r"line 4 is not valid TOML .*straight quotes"),
        (PAIR.replace("8760", "8760,5"), r"line 4 .*decimal point"),
        (
            PAIR.replace("a.lambda_du", "a.lamda_du"),
            r"line 6: components.a.lamda_du: .*mean lambda_du",
        ),
        (PAIR.replace("[defaults]", "[default]"), r"line 3: .*mean defaults"),
        (PAIR.replace('"b"]', '"bb"]'), r"line 9: groups.top.of: unknown name 'bb'"),
        (PAIR.replace('"b"]', '"top"]'), r"line 9: groups.top.of: .*cycle .*remove"),
        (PAIR.replace("1oo2", "2oo3"), r"line 9: groups.top.vote: 2oo3 needs 3 members"),
        (PAIR.replace('["a", "b"]', '["a"]'), r"drop the brackets"),
        (PAIR.replace('"b"]', '"a"]'), r"listed twice"),
        (PAIR.replace("format = 1", "format = 2"), r"line 1: format: .*upgrade"),
        (PAIR.replace("format = 1", ""), r"format = 1"),
        (PAIR.replace('top = "top"', ""), r"top is missing"),
        (PAIR.replace("2e-6", "-2e-6"), r"line 7: .*negative"),
        (PAIR.replace("2e-6", '"8 h"'), r"line 7: .*is a rate"),
        (PAIR.replace("2e-6", "[1e-6, 2e-6]"), r"line 7: .*single values"),
        (PAIR.replace("2e-6", '"9**9**9"'), r"line 7: .*limit"),
        (PAIR.replace("2e-6", '"((9^99)^99)^99"'), r"line 7: .*limit"),
        (PAIR.replace("2e-6", "\"__import__('os').getcwd()\""), r"line 7: .*not allowed"),
        (PAIR.replace("2e-6", '"open(x)"'), r"line 7: .*no function"),
        (PAIR.replace("8760", "8760\nTAU = 1"), r"twice"),
        (PAIR.replace("[groups]", "a.beta = 0.1\n[groups]"), r"line 8: .*no effect"),
        (PAIR.replace('"1oo2"', '"series", beta = 0.1'), r"line 9: .*no effect"),
        (
            PAIR.replace('"b"]', '"two"]') + 'two = { vote = "1oo2", of = "a" }',
            r"copies 'a', which is also used",
        ),
        ("x = " + "[" * 5000, r"nested"),
        (b"\x00\x01\x00\x00\xff", r"not text"),
        ("", r"format"),
    ],
    ids=lambda value: "",
)
def test_faults_name_the_file_the_place_and_the_fix(saved, content, message):
    with pytest.raises(symsil.SymsilError, match=rf"model\.toml.*{message}") as error:
        symsil.load(saved(content))
    assert "\n" not in str(error.value)


def test_a_foreign_code_page_gets_a_warning(saved):
    with pytest.warns(symsil.SymsilWarning, match="save it as UTF-8"):
        symsil.load(saved(SVEND.replace("Glæsner", "Клапан").encode("cp1251")))


def test_an_unused_item_gets_a_warning(saved):
    with pytest.warns(symsil.SymsilWarning, match="'b' is not under the top"):
        symsil.load(saved(HEAD + 'top = { vote = "1oo2", of = "a" }'))


def test_any_name_is_an_ordinary_symbol():
    names = ["lambda", "beta", "gamma", "S", "N", "E", "x0", "np", "x_U__part", "value"]
    model = Component("part", lambda_du="1e-6*" + "*".join(names), tau=1000, ptc=1)
    values = dict.fromkeys(names, 0.5)
    for method in "simplified", "exact":
        calculator = symsil.lambdify(symsil.derive(model, method=method))
        assert calculator(**values) == close(5e-4 / 2**10, rel=1e-6)
        assert symsil.evaluate(model, method=method, **values) == close(calculator(**values))


def test_names_stay_text_in_code_and_latex():
    name = '""" + __import__("os") + \\ {%$ Ω'
    model = Structure(Group(name, "1oo2", Component(name + "2", lambda_du=1e-6), beta=0), tau=1000)
    formula, namespace = symsil.derive(model), {}
    exec(symsil.code(formula), namespace)
    assert namespace["pfd"]() == close(1e-6 / 3)
    assert not re.search(r"(?<!\\)[%$]", symsil.latex(formula, steps=True).replace(r"$\Omega$", ""))


def test_every_value_is_an_argument_in_the_files_order():
    assert list(symsil.derive("subsea-psd").parameters) == [
        *("tau", "level_transmitter_lambda_du", "level_transmitter_beta"),
        *("electronic_module_lambda_du", "electronic_module_beta", "controller_lambda_du"),
        *("relay_lambda_du", "primary_valve_lambda_du", "bypass_valve_lambda_du", "stopping_beta"),
    ]
    assert list(symsil.derive("subsea-psd", keep=["relay.lambda_du"]).parameters) == [
        "relay_lambda_du"
    ]


@pytest.mark.parametrize(
    ("settings", "values", "cause"),
    [
        ({"lambda_du": "x"}, {}, "x has no value"),
        ({"lambda_du": "x - 1"}, {"x": 0.5}, "out of range"),
        ({"lambda_du": "x"}, {"x": "8 h"}, "is a rate"),
        ({"lambda_du": "x", "mttr": "x"}, {"x": 1}, "use another symbol"),
        ({"lambda_du": "x"}, {"x": "2*y", "y": "x"}, "refer to each other"),
    ],
)
def test_faulty_symbols(settings, values, cause):
    with pytest.raises(symsil.SymsilError, match=cause):
        symsil.evaluate(Structure(Component("a", tau=8760, **settings), values=values))


def test_too_many_copies_are_refused_at_once():
    item = Component("a", lambda_du=1e-6)
    for level in range(6):
        item = Group(f"g{level}", "1oo100", item)
    with pytest.raises(symsil.SymsilError, match="limit of 5000"):
        Structure(item)


@pytest.mark.parametrize(
    "text", ["1 year + 1/2 year", "2*1/2 year", "T/2 years", "(1y + 500 FIT)*T"]
)
def test_units_in_an_expression_must_fit(text):
    with pytest.raises(symsil.SymsilError, match="units do not fit"):
        Component("a", tau=text)


def test_units_in_an_expression():
    part = Component("a", lambda_du="2*4.38e-3/yr", tau="1 year + 6 months")
    assert symsil.evaluate(part) == close(1e-6 * 13140 / 2)


def test_a_calculator_refuses_an_expression_that_turns_negative():
    calculator = symsil.lambdify(symsil.derive(Component("a", lambda_du="L - 2e-7", tau=8760)))
    with pytest.raises(symsil.SymsilError, match="out of range"):
        calculator(L=5e-8)


def test_a_target_for_another_measure_and_missing_types_warn(saved):
    path = saved(PAIR + "[target]\npfh = 1e-7")
    doubts = " ".join(symsil.analyse(path, **{"a.type": "A"}).warnings)
    assert "is not judged" in doubts
    assert "leaves out b" in doubts
