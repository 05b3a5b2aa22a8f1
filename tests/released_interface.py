"""Describe the interface of whichever symsil is imported, as data.

tests/data/released/interface.json is what this script printed when it ran on commit 74c91e7:

    PYTHONPATH=RELEASE python tests/released_interface.py RELEASE > interface.json

test_released_interface.py describes the present code with the same functions, and compares.
"""

import ast
import contextlib
import inspect
import io
import json
import shlex
import sys
import tempfile
import warnings
from collections.abc import Mapping
from numbers import Real
from operator import attrgetter
from pathlib import Path

import sympy as sp
import typer

import symsil
from symsil import cli

RELEASED = Path(__file__).parent / "data" / "released"
MODELS = RELEASED / "models"
VOTING = "1oo2 lambda_du=1e-6 tau=1y beta=5%"
REGISTER = shlex.quote(str(RELEASED / "register.csv"))
STRUCTURE = shlex.quote(str(MODELS / "every-structure-key.toml"))
UNCERTAIN = "1oo1 lambda_du=uniform(0,1e-6) tau=1y --samples 100"

COMMANDS_WITH_FORMATS = [
    f"derive {VOTING}",
    f"eval {VOTING}",
    f"eval --input {REGISTER}",
    f"compare {VOTING}",
    "check lambda_du*tau/2 --as 1oo1",
    "solve 1oo1 lambda_du=1e-6 --sil 2",
    f"uncertainty {UNCERTAIN}",
    "logic 2oo3",
    "chain tested-channel",
    "table koon --size 2",
    "report 1oo1 lambda_du=1e-6 tau=1y",
]
COMMANDS_WITH_JSON = [
    *(command for command in COMMANDS_WITH_FORMATS if not command.startswith(("chain", "report"))),
    "derive svend-hipps --steps",
    "derive tested-channel",
    "eval svend-hipps --sil 2",
    f"eval {STRUCTURE} --details",
    "eval tested-channel --details",
    "check lambda_du*tau/4 --as 1oo1",
    "solve svend-hipps --for sensors.tau --sil 3",
    f"uncertainty {UNCERTAIN} --sil 3",
    "table 1oo1 lambda_du=1e-6 --over tau=1y,2y",
]
CHOICES = "testing replacement on_detected crews variant factors form beta_multiplier test_outage"
COMMANDS_BEFORE_A_WORD = [
    f"eval {VOTING} --measure=",
    f"eval {VOTING} --method=",
    "eval tested-channel --measure=",
    "eval tested-channel --method=",
    *(f"eval {VOTING} {name}=" for name in CHOICES.split()),
]
SUFFIXES = ".txt .tex .dot .gv .md .py .c .js .mjs .xlsx .html .htm .json .csv"

ATTRIBUTES = {
    "formula": "expr definitions expanded parameters steps assumptions source target measure "
    "method",
    "step": "equations",
    "analysis": "value sil_band assumptions warnings subsystems cut_sets importance sensitivity "
    "sensitivity_method curve elements architectural_sil meets_target shortfall",
    "subsystem": "name value share",
    "cut set": "members value share correction_factor",
    "sensitivity": "parameter value derivative elasticity",
    "curve": "__call__ peak peak_time period points",
    "element": "name type sff hft sil_limit",
    "solution": "interval value reason",
    "logic": "structure_function variables cut_sets path_sets",
    "comparison": "rows not_covered",
    "compared method": "method value ratio safe sil_band band_changes leaves_out",
    "audit": "passed checks worst_underestimate counter_example leaves_out",
    "uncertainty": "mean standard_error percentiles probability_of_meeting values",
    "table": "caption header rows _repr_html_",
    "verification": "passed checks",
    "check": "name passed detail",
    "chain": "generator states",
}
"""The attributes that the release's manual names, for each kind of result."""

MODEL_QUESTIONS = {
    "svend-hipps": ["--method exact", "--method iec61508", "--measure str"],
    "subsea-psd": ["--method exact", "--measure pfh"],
    "tested-channel": ["", "--measure pfh"],
    "demand-1oo1": ["", "--measure frequency"],
    "demand-1oo2": ["", "--measure frequency"],
    "every-structure-key": ["--method exact", "--measure pfh", "--measure str"],
    "every-chain-key": ["--measure pfd", "--measure pfd --method simplified", "--measure mttf"],
    "markov-keys": ["--method markov", "--method markov --measure hazard_rate"],
    "annex-d-keys": ["--method iec61508"],
    "pds-keys": ["--method pds --measure csu"],
    "t6a-keys": ["--method t6a"],
    "isa-keys": ["--method isa"],
    "isa-spurious-keys": ["--method isa --measure str"],
    "spurious-keys": ["--method dang --measure pfs", "--method dang --measure str"],
}
"""The options with which each frozen model file is evaluated."""

VOTING_QUESTIONS = [
    "1oo2D --method iec61508 lambda_d=5e-6 dc=90% lambda_sd=1e-6 beta=2% tau=1y mttr=8 "
    "comparison_efficiency=95%",
    "1oo2D --method iec61508 lambda_d=5e-6 dc=90% lambda_sd=1e-6 beta=2% tau=1y mttr=8 form=older",
    "1oo2 --method weibull lambda_du=5e-6 tau=4380 beta=0 shape=1.5 interval_number=2",
    "2oo3 --method jigar lambda_du=1e-6 lambda_dd=2e-6 tau=1y mttr=8 beta=5% variant=printed",
    "1oo2 --method dang --measure str lambda_s=1e-6 lambda_du=1e-6 tau=1y mttr=8 beta=2% "
    "demand_rate=1/yr false_demands=10%",
]
"""The settings that only a voting takes, and so no model file."""


def run(command):
    """Run a command line; give its exit status, standard output and standard error."""
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        status = cli.main(shlex.split(command))
    return status, out.getvalue(), err.getvalue()


def arguments_of(function):
    """Each argument as "name kind default", where a required one has no default."""
    described = []
    for argument in inspect.signature(function).parameters.values():
        words = [argument.name, argument.kind.name]
        if argument.default is not argument.empty:
            words.append(repr(argument.default))
        described.append(" ".join(words))
    return described


def signature(name):
    """The arguments of a public function or class, such as "factors.staggered"."""
    return arguments_of(attrgetter(name)(symsil))


def signatures():
    # The manual offers no way to make a Formula by hand.
    names = set(symsil.__all__) - {"Formula", "SymsilError", "SymsilWarning", "factors"}
    factors = ["synchronous", "staggered", "test_replacement", "weibull"]
    names |= {"Chain.from_generator", *(f"factors.{name}" for name in factors)}
    return {name: signature(name) for name in sorted(names)}


def kind_of(value):
    """What a caller can do with a value, whatever its class is called."""
    if value is None:
        return "none"
    kinds = {
        "truth": bool,
        "sympy": sp.Basic | sp.MatrixBase,
        "number": Real,
        "text": str,
        "mapping": Mapping,
    }
    for kind, classes in kinds.items():
        if isinstance(value, classes):
            return kind
    return "callable" if callable(value) else "sequence"


def attributes():
    """The kind of each documented attribute, on one result of each sort."""
    formula = symsil.derive("1oo2")
    analysis = symsil.analyse(MODELS / "every-structure-key.toml", pfd=1e-9)
    comparison = symsil.compare("1oo2", lambda_du=1e-6, tau=8760, beta=0.05)
    verification = symsil.verify(formula)
    results = {
        "formula": formula,
        "step": formula.steps[0],
        "analysis": analysis,
        "subsystem": analysis.subsystems[0],
        "cut set": analysis.cut_sets[0],
        "sensitivity": analysis.sensitivity[0],
        "curve": analysis.curve,
        "element": analysis.elements[0],
        "solution": symsil.solve("1oo1", lambda_du=1e-6, sil=2),
        "logic": symsil.logic("2oo3"),
        "comparison": comparison,
        "compared method": comparison["pds"],
        "audit": symsil.check("lambda_du*tau/4", "1oo1"),
        "uncertainty": symsil.uncertainty(
            "1oo1", lambda_du="uniform(0, 1e-6)", tau=8760, sil=3, samples=100
        ),
        "table": symsil.table("koon", size=2),
        "verification": verification,
        "check": verification.checks[0],
        "chain": symsil.load("tested-channel"),
    }
    return {
        f"{result}.{name}": kind_of(getattr(results[result], name))
        for result, names in ATTRIBUTES.items()
        for name in names.split()
    }


def flags():
    """For the program and each command, how each flag and positional argument is given."""
    program = typer.main.get_command(cli.app)
    described = {}
    for name, command in {"symsil": program, **program.commands}.items():
        facts, position = {}, 0
        for parameter in command.params:
            traits = {
                "required": parameter.required,
                "repeats": parameter.multiple or parameter.nargs == -1,
                "takes no value": getattr(parameter, "is_flag", False),
                f"default {parameter.default}": parameter.default not in (None, False),
            }
            spellings = parameter.opts + parameter.secondary_opts
            if parameter.param_type_name == "argument":
                position += 1
                spellings = [f"argument {position}"]
            for spelling in spellings:
                facts[spelling] = ", ".join(trait for trait, holds in traits.items() if holds)
        described[name] = facts
    return described


def words_offered(command):
    """The words that a command lists when it is given one that it does not know."""
    _, _, listed = run(command)[2].partition("use one of ")
    return listed.strip().split(", ")


def suffixes_taken(command, folder):
    """The suffixes of -o that imply a format for this command."""
    return [
        suffix
        for suffix in SUFFIXES.split()
        if "implies no format" not in run(f"{command} -o {folder}/result{suffix}")[2]
    ]


def key_paths(value, path=""):
    """Every key in a JSON value, as in "cut_sets[].share"."""
    if isinstance(value, dict):
        for key, item in value.items():
            yield f"{path}.{key}".lstrip(".")
            yield from key_paths(item, f"{path}.{key}")
    elif isinstance(value, list):
        for item in value:
            yield from key_paths(item, f"{path}[]")


def json_keys(command):
    return sorted(set(key_paths(json.loads(run(f"{command} --format json")[1]))))


def generated_functions(folder):
    """The arguments of each public function in each module of generated/python."""
    modules = {}
    for path in sorted(folder.glob("*.py")):
        namespace = {}
        source = path.read_text(encoding="utf-8")
        exec(source, namespace)
        modules[path.stem] = {
            node.name: arguments_of(namespace[node.name])
            for node in ast.parse(source).body
            if isinstance(node, ast.FunctionDef) and not node.name.startswith("_")
        }
    return modules


def evaluated(arguments):
    """The name, the value and the target to meet that `eval` gives."""
    _, out, err = run(f"eval {arguments} --format json")
    assert out, err
    record = json.loads(out)
    return {key: record[key] for key in ("target", "value", "goal")}


def model_results(name):
    """What `eval` finds in a frozen model file, for each of its questions."""
    path = shlex.quote(str(MODELS / f"{name}.toml"))
    return {options: evaluated(f"{path} {options}") for options in MODEL_QUESTIONS[name]}


def portable(command):
    """A command without the folder that the tests lie in, to serve as its key."""
    return command.replace(REGISTER, "REGISTER").replace(STRUCTURE, "STRUCTURE")


def describe(root, scratch):
    """The whole interface. `root` holds the release's generated/ folder."""
    return {
        "names": sorted(symsil.__all__),
        "signatures": signatures(),
        "attributes": attributes(),
        "flags": flags(),
        "formats": {
            portable(command): words_offered(f"{command} --format ? -o -")
            for command in COMMANDS_WITH_FORMATS
        },
        "suffixes": {
            portable(command): suffixes_taken(command, scratch) for command in COMMANDS_WITH_FORMATS
        },
        "words": {command: words_offered(f"{command}?") for command in COMMANDS_BEFORE_A_WORD},
        "examples": run("example")[1].split(),
        "json keys": {portable(command): json_keys(command) for command in COMMANDS_WITH_JSON},
        "generated": generated_functions(root / "generated" / "python"),
        "models": {name: model_results(name) for name in MODEL_QUESTIONS},
        "votings": {arguments: evaluated(arguments) for arguments in VOTING_QUESTIONS},
    }


if __name__ == "__main__":
    warnings.simplefilter("ignore", symsil.SymsilWarning)
    with tempfile.TemporaryDirectory() as scratch:
        print(json.dumps(describe(Path(sys.argv[1]), scratch), indent=1))
