"""Whatever commit 74c91e7 released keeps working. Names, flags and keys may be added.

The expected side was recorded by running that commit: see released_interface.py.
"""

import json
import pickle
import shlex

import pytest
import released_interface as interface
from support import ROOT, close, program

import symsil
from symsil.quantities.parameters import PARAMETERS

RELEASED = json.loads((interface.RELEASED / "interface.json").read_text(encoding="utf-8"))
BLOCKS = ["style", "header", "sections", "footer"]
VARIABLES = ["title", "subtitle", "value", "missed", "version", "notice"]


def each(commands):
    return pytest.mark.parametrize("command", commands, ids=interface.portable)


def assert_calls_still_work(released, present, function):
    """The released arguments are unchanged and in order. A new one is optional, and comes after
    the released ones that can be given by position."""
    assert [argument for argument in present if argument in released] == released, function
    positional = [argument for argument in released if " POSITIONAL" in argument]
    assert present[: len(positional)] == positional, function
    for argument in set(present) - set(released):
        _, kind, *default = argument.split()
        assert default or kind.startswith("VAR_"), f"{function} requires {argument}"


def test_public_names():
    assert set(RELEASED["names"]) <= set(symsil.__all__) <= set(dir(symsil))
    assert issubclass(symsil.SymsilError, ValueError)
    assert issubclass(symsil.SymsilWarning, UserWarning)
    assert isinstance(symsil.derive("1oo1"), symsil.Formula)


@pytest.mark.parametrize("name", RELEASED["signatures"])
def test_signatures(name):
    assert_calls_still_work(RELEASED["signatures"][name], interface.signature(name), name)


def test_documented_attributes_of_results():
    assert interface.attributes() == RELEASED["attributes"]


@pytest.mark.parametrize("command", RELEASED["flags"])
def test_commands_and_their_flags(command):
    released, present = RELEASED["flags"][command], interface.flags()[command]
    # A flag that took one value still does so when it may be repeated, or may be left out.
    widenings = (("", "repeats"), ("required", ""))
    widened = {
        flag: kind for flag, kind in released.items() if (kind, present.get(flag)) in widenings
    }
    assert {flag: present.get(flag) for flag in released} | widened == released
    assert not [flag for flag in present.keys() - released.keys() if "required" in present[flag]]


@each(interface.COMMANDS_WITH_FORMATS)
def test_formats_and_the_suffixes_that_imply_them(command, tmp_path):
    key, output = interface.portable(command), shlex.quote(str(tmp_path / "result"))
    formats = [f"--format {word} -o {output}" for word in RELEASED["formats"][key] if word != "pdf"]
    suffixes = [f"-o {output}{suffix}" for suffix in RELEASED["suffixes"][key]]
    for options in formats + suffixes:
        status, _, err = interface.run(f"{command} {options}")
        assert status == 0, (options, err)


def test_a_report_as_pdf(run, tmp_path):
    program("pdflatex")
    assert run("report", "tested-channel", "--format", "pdf", "-o", tmp_path / "report")[0] == 0


@pytest.mark.parametrize("prefix", RELEASED["words"])
def test_measures_methods_and_choices(prefix):
    """A word may not apply to this model, but it is known."""
    assert "unknown" in interface.run(f"{prefix}?")[2]
    for word in RELEASED["words"][prefix]:
        assert "unknown" not in interface.run(f"{prefix}{word}")[2]


def test_shipped_examples(run):
    assert set(RELEASED["examples"]) <= set(run("example")[1].split())


@each(interface.COMMANDS_WITH_JSON)
def test_json_keys(command):
    """The names under "definitions" belong to one formula's form, and are no part of the format."""
    released = RELEASED["json keys"][interface.portable(command)]
    keys = {key for key in released if not key.startswith("definitions.")}
    assert not keys - set(interface.json_keys(command))


def test_generated_modules():
    present = interface.generated_functions(ROOT / "generated" / "python")
    later = json.loads((interface.RELEASED / "calculators.json").read_text(encoding="utf-8"))
    for module, functions in (RELEASED["generated"] | later).items():
        for name, released in functions.items():
            assert_calls_still_work(released, present[module][name], f"{module}.{name}")


@pytest.mark.parametrize(
    ("suffix", "blocks", "statement", "expression"),
    [
        ("html", [*BLOCKS, "live"], "{%% %s %%}", "{{ %s }}"),
        ("tex", BLOCKS, "<%% %s %%>", "<< %s >>"),
    ],
    ids=["html", "tex"],
)
def test_a_users_template(suffix, blocks, statement, expression, tmp_path):
    """It extends ours, fills each block, and reads each variable; an unknown one is an error."""
    reads = [*VARIABLES, "sections.items() | list | length", "super()"]
    body = " ".join(expression % one for one in reads)
    lines = [statement % f'extends "symsil/report.{suffix}.jinja"']
    for block in blocks:
        lines += [statement % f"block {block}", f"own-{block} {body}", statement % "endblock"]
    (tmp_path / f"report.{suffix}.jinja").write_text("\n".join(lines))
    path = tmp_path / f"report.{suffix}"
    symsil.report("1oo1", path, templates=tmp_path, lambda_du=1e-6, tau=1000, sil=4)
    text = path.read_text(encoding="utf-8")
    assert [block for block in blocks if f"own-{block} " in text] == blocks
    assert " 0.0005 True " in text


@pytest.mark.parametrize("method", ["simplified", "exact", "markov"])
def test_a_calculator_pickles(method):
    calculator = symsil.lambdify(symsil.derive("1oo2", method=method, keep=["lambda_du", "tau"]))
    copy = pickle.loads(pickle.dumps(calculator))
    assert copy(lambda_du="500 FIT", tau=8760) == calculator(lambda_du="500 FIT", tau=8760) > 0


@pytest.mark.parametrize("name", RELEASED["models"])
def test_model_files_of_format_1(name):
    present = interface.model_results(name)
    for options, released in RELEASED["models"][name].items():
        assert present[options] == released | {"value": close(released["value"], rel=1e-9)}, options


@pytest.mark.parametrize("arguments", RELEASED["votings"])
def test_settings_that_only_a_voting_takes(arguments):
    released = RELEASED["votings"][arguments]["value"]
    assert interface.evaluated(arguments)["value"] == close(released, rel=1e-9)


def test_a_calculator_s_arguments_keep_their_order():
    """C takes its arguments by position, and they follow the table of parameters."""
    released = """
        lambda_du lambda_dd lambda_d dc lambda_s lambda_sd lambda_su tau mttr mrt beta beta_d beta_s
        ptc mission_time pst_coverage pst_interval offset demand_rate pfs_period false_demands
        comparison_efficiency beta_r mttr_r p_tif test_duration lambda_sys lambda_sys_safe shape
        interval_number
    """.split()  # noqa: SIM905
    assert [name for name in PARAMETERS if name in released] == released
