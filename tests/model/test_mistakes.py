"""All the mistakes in a model file are reported in one run, and nothing that is none."""

import pickle
import random
import re

import pytest

import symsil
from symsil.quantities.entries import MEAN_TIMES
from symsil.quantities.parameters import SETTINGS

STRUCTURE = """format = 1
top = "function"
[defaults]
mrt = 8
[values]
L = "100 FIT"
[components.sensor]
lambda_du = "2*L"
tau = "1 year"
[components.logic]
lambda_du = "10 FIT"
tau = "2 years"
lambda_dd = "900 FIT"
mttr = 12
[components.valve]
lambda_du = "900 FIT"
tau = "3 years"
ptc = 0.9
mission_time = "12 years"
[components.relay]
lambda_du = "20 FIT"
tau = "4 years"
type = "A"
[groups.sensors]
vote = "2oo3"
of = "sensor"
beta = 0.05
[groups.function]
vote = "series"
of = ["sensors", "logic", "valve", "relay"]
[target]
sil = 1
"""
IN_STRUCTURE = [
    ("format = 1", "", "the format is not stated"),
    ('top = "function"', 'top = "functoin"', "line 2: top: unknown name 'functoin'"),
    ("mrt = 8", "mrt = -8", "line 4: defaults.mrt: .*negative"),
    ('"100 FIT"', '"100 +"', "line 6: values.L: "),
    ('tau = "1 year"', 'TI = "1 year"', "line 9: components.sensor.TI: .*mean tau"),
    ('"10 FIT"', '"10 h"', "line 11: components.logic.lambda_du: .*is a rate"),
    ('"20 FIT"', '"M"', "the symbol M has no value"),
    ('"2 years"', '"2 FIT"', "line 12: components.logic.tau: .*is a time"),
    ("mttr = 12", "", "'logic': mttr is required"),
    ('lambda_du = "900 FIT"', "", "'valve': lambda_du is required"),
    ('"12 years"', '"1 year"', "'valve': tau exceeds mission_time"),
    ('tau = "4 years"', "", "'relay': tau is required"),
    ('type = "A"', "beta = 0.1", "line 23: components.relay.beta: .*no effect"),
    ('"2oo3"', '"3oo2"', "line 25: groups.sensors.vote: .*impossible"),
    ("beta = 0.05", "ccf = 0.05", "line 27: groups.sensors.ccf: .*mean beta"),
    ('"logic", ', '"logik", ', "line 30: groups.function.of: .*mean logic"),
    ("sil = 1", "sil = 5", "line 31: target: .*no level"),
]
CHAIN = """format = 1
[chain]
initial = "ok"
failed = ["down"]
transitions = [["ok", "down", "lam"], ["ok", "worn", 1e-5], ["worn", "down", 2e-5],
  ["down", "ok", 0.1]]
[values]
lam = 1e-6
"""
IN_CHAIN = [
    ("format = 1", "format = 0", "line 1: format: .*no format"),
    ('initial = "ok"', 'start = "ok"', "line 3: chain.start: .*mean initial"),
    ('["down"]', '["dwon"]', "line 4: chain.failed: .*mean down"),
    ("1e-5", "-1e-5", "line 5: chain.transitions: .*negative"),
    (", 2e-5", "", "line 5: chain.transitions: .*is no transition"),
    ("0.1", '"8 h"', "line 5: chain.transitions: .*is a rate"),
    ("1e-6", '"1e-6 *"', "line 8: values.lam: "),
]


def lines_of_error(tmp_path, text, **settings):
    path = tmp_path / "model.toml"
    path.write_text(text)
    with pytest.raises(symsil.SymsilError) as caught:
        symsil.evaluate(path, **settings)
    assert type(caught.value) is symsil.SymsilError
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)
    return str(caught.value).split("\n")


@pytest.mark.parametrize(
    ("text", "mistakes"), [(STRUCTURE, IN_STRUCTURE), (CHAIN, IN_CHAIN)], ids=["structure", "chain"]
)
def test_each_mistake_has_one_line_in_any_company(tmp_path, text, mistakes):
    seeded = random.Random(14)
    some = [seeded.sample(mistakes, seeded.randint(2, 6)) for _ in range(25)]
    for made in [*([one] for one in mistakes), *some, mistakes]:
        faulty = text
        for right, wrong, _ in made:
            faulty = faulty.replace(right, wrong)
        lines = lines_of_error(tmp_path, faulty)
        if len(made) > 1:
            assert lines.pop(0).endswith(f"model.toml has {len(made)} mistakes:"), lines
            assert all("model.toml" in line for line in lines)
        assert len(lines) == len(made)
        for *_, message in made:
            assert any(re.search(message, line) for line in lines), (message, lines)


def test_a_value_that_an_override_gives_is_not_missed(tmp_path):
    text = STRUCTURE.replace('tau = "4 years"', "").replace("mrt = 8", "mrt = -8")
    assert len(lines_of_error(tmp_path, text)) == 3
    assert len(lines_of_error(tmp_path, text, relay_tau=8760)) == 1


def test_a_value_that_all_components_lack_is_one_mistake(tmp_path):
    [line] = lines_of_error(tmp_path, re.sub("tau = .*", "", STRUCTURE))
    assert line.startswith("'sensor', 'logic', 'valve', 'relay': tau is required")


def test_every_symbol_without_a_value_is_named(tmp_path):
    lines = lines_of_error(tmp_path, CHAIN.replace("1e-5", '"a"').replace("2e-5", '"b"'))
    assert [line.split()[2] for line in lines[1:]] == ["a", "b"]


@pytest.mark.parametrize(
    ("key", "meaning"),
    [
        ("proof_test_interval", "tau"),
        ("proof_test_intervall", "tau"),
        ("TI", "tau"),
        ("lambdaDU", "lambda_du"),
        ("λDD", "lambda_dd"),
        ("lamda_du", "lambda_du"),
        ("coverage", "ptc or dc or pst_coverage"),
        ("ccf", "beta"),
        ("lifetime", "mission_time"),
    ],
)
def test_an_unknown_key_gets_its_likeliest_meaning(tmp_path, key, meaning):
    [line] = lines_of_error(tmp_path, STRUCTURE.replace("mrt = 8", f'mrt = 8\n"{key}" = 0'))
    assert line.endswith(f"did you mean {meaning}?")
    with pytest.raises(symsil.SymsilError, match=f"did you mean {meaning}"):
        symsil.evaluate("1oo1", **{key: 0})


def test_a_key_like_no_other_gets_the_whole_list(tmp_path):
    [line] = lines_of_error(tmp_path, STRUCTURE.replace("mrt = 8", "zzz = 8"))
    assert line.endswith(
        ", ".join((*SETTINGS, *MEAN_TIMES, "sc", "certified_sil", "description", "source"))
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (STRUCTURE.replace("format", "fromat"), "line 1: fromat: .*mean format"),
        (STRUCTURE.replace('"sensor"', '["q"]'), "line 26: groups.sensors.of: unknown name 'q'"),
        ("tau = 1000\n" + STRUCTURE.replace('tau = "4 years"', ""), r"under \[defaults\]"),
        (CHAIN.replace('["ok", "worn"', '[[], "worn"'), "cannot be a name"),
        (STRUCTURE.replace('type = "A"', 'mtbf = "90 years"'), "mean mttf_d or mttf_du"),
        (STRUCTURE.replace('type = "A"', "pfdavg = 1e-3"), "mean pfd"),
        (STRUCTURE.replace('type = "A"', "test_time = 4"), "mean test_duration or test_times"),
    ],
    ids=range(7),
)
def test_a_stand_in_causes_no_second_line(tmp_path, text, message):
    [line] = lines_of_error(tmp_path, text)
    assert re.search(message, line)


def test_a_mistake_in_one_of_several_tests_has_its_own_line(tmp_path):
    test = '[[chain.test]]\ninterval = {}\nmoves = {{ down = "{}" }}\n'
    lines = lines_of_error(tmp_path, CHAIN + test.format(730, "ok") + test.format(-1, "fine"))
    assert re.findall(r"line (\d+)", " ".join(lines)) == ["13", "14"]
