"""The small formulas on which faults are tried, and one trial of a formula.

inject_faults.py runs this file in a process of its own, on a copy of the source:

    python fault_formulas.py verify NAME     prints how `symsil.verify` ends
    python fault_formulas.py results NAME    prints what a user can get from the formula
"""

import json
import sys
import tempfile
import warnings
from collections.abc import Callable
from io import BytesIO
from pathlib import Path
from typing import Any
from zipfile import ZipFile

import numpy as np

import symsil
from symsil import Chain, Component, Group, Structure, derive
from symsil.codegen.languages import LANGUAGES
from symsil.records.formula import Formula
from symsil.typeset.mathml import mathml

PAIR_FILE = """
format = 1
top = "pair"
defaults = { tau = 8760 }
components = { a = { lambda_du = 1e-6 }, b = { lambda_du = 3e-6 } }
groups.pair = { vote = "1oo2", of = ["a", "b"], beta = 0.1 }
"""
HIDDEN = ["lambda_du", "tau"]
ALL_DANGEROUS = [*HIDDEN, "lambda_dd", "mttr", "mrt", "beta", "beta_d"]


def listed(vote: str, names: str, **defaults: Any) -> Structure:
    """A vote of unlike components, one for each letter of `names`."""
    members = [Component(name, lambda_du=f"{n}e-6") for n, name in enumerate(names, 1)]
    return Structure(Group("vote", vote, members, beta=0.1), tau=8760, mttr=8, **defaults)


def shared_item() -> Structure:
    """Two pairs in series, which have one component in common."""
    a, b, c = (Component(name, lambda_du=f"{n}e-6") for n, name in enumerate("abc", 1))
    pairs = [Group("left", "1oo2", [a, b]), Group("right", "1oo2", [b, c])]
    return Structure(Group("both", "series", pairs), tau=8760, beta=0)


def pair_from_a_file() -> Formula:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "pair.toml")
        path.write_text(PAIR_FILE, encoding="utf-8")
        return derive(path)


def repairable() -> Chain:
    """One item with two ways to fail."""
    rows = [("up", "down", "lambda_a"), ("up", "down", "lambda_b"), ("down", "up", "mu")]
    return Chain(rows, failed=["down"])


FORMULAS: dict[str, Callable[[], Formula]] = {
    "1oo1 in FIT": lambda: derive("1oo1", keep=["tau"], lambda_du="500 FIT"),
    "1oo1 by expression": lambda: derive("1oo1", keep=["tau"], lambda_du="3e-6 - 1e-6"),
    "1oo1 overhauled": lambda: derive("1oo1", keep=[*HIDDEN, "mission_time"]),
    "1oo1 stroked": lambda: derive("1oo1", keep=[*HIDDEN, "pst_coverage", "pst_interval"]),
    "1oo1 pfs": lambda: derive("1oo1", "pfs", keep=["lambda_s"]),
    "1oo2 repaired": lambda: derive("1oo2", keep=HIDDEN, mttr=8, beta=0),
    "1oo2 in full": lambda: derive("1oo2", keep=ALL_DANGEROUS),
    "1oo2 by dc": lambda: derive("1oo2", dc=0.9, beta=0),
    "1oo2 staggered": lambda: derive("1oo2", keep=HIDDEN, beta=0, testing="staggered"),
    "1oo2 trips": lambda: derive("1oo2", "str", keep=["lambda_sd", "mttr"], beta=0),
    "2oo3 pfh": lambda: derive("2oo3", "pfh", keep=HIDDEN, beta=0),
    "2oo4": lambda: derive("2oo4", keep=HIDDEN, beta=0),
    "exact 1oo2": lambda: derive("1oo2", method="exact"),
    "exact 1oo2 staggered": lambda: derive(
        "1oo2", method="exact", keep=HIDDEN, beta=0, testing="staggered"
    ),
    "exact 2oo2": lambda: derive("2oo2", method="exact", keep=[*HIDDEN, "beta"]),
    "steady 1oo2": lambda: derive("1oo2", method="markov-steady", keep=HIDDEN, beta=0),
    "fta 1oo2": lambda: derive("1oo2", method="fta", keep=HIDDEN, beta=0),
    "iec61508 1oo2": lambda: derive("1oo2", method="iec61508"),
    "pds 2oo3": lambda: derive("2oo3", method="pds"),
    "isa 2oo3 trips": lambda: derive("2oo3", "str", "isa"),
    "listed pair": lambda: derive(listed("parallel", "ab")),
    "listed 2oo3": lambda: derive(listed("2oo3", "abc")),
    "exact pair": lambda: derive(listed("1oo2", "ab"), method="exact"),
    "pair with shutdown": lambda: derive(
        listed("1oo2", "ab", lambda_dd=1e-5, on_detected="shutdown"), "pfh", "exact"
    ),
    "pair from a file": pair_from_a_file,
    "shared item": lambda: derive(shared_item()),
    "chain frequency": lambda: derive(repairable(), "frequency"),
    "chain mttf": lambda: derive(repairable(), "mttf"),
    "chain mdt": lambda: derive(repairable(), "mdt"),
    "tested chain": lambda: derive("tested-channel"),
    "chain's leading terms": lambda: derive("tested-channel", method="simplified"),
}


def verified(name: str) -> dict[str, str]:
    """Derive a formula and verify it. Returns the `ending`, and a `detail` for the reader."""
    stage = "deriving"
    try:
        formula = FORMULAS[name]()
        stage = "verifying"
        verification = symsil.verify(formula)
    except Exception as error:
        ending = "refused" if isinstance(error, symsil.SymsilError) else "crashed"
        return {"ending": ending, "detail": f"in {stage}: {error!r}"}
    if failed := [check.name for check in verification.checks if check.status == "failed"]:
        return {"ending": "failed", "detail": ", ".join(failed)}
    skipped = [check.name for check in verification.checks if check.status == "skipped"]
    return {
        "ending": "verified" if verification.verified else "unverified",
        "detail": f"skipped: {', '.join(skipped)}" if skipped else "",
    }


def workbook_sheets(formula: Formula) -> list[bytes]:
    """The sheets of a formula's Excel workbook, without the file's dates."""
    content = LANGUAGES["xlsx"].write(formula)
    assert isinstance(content, bytes)
    with ZipFile(BytesIO(content)) as book:
        return [book.read(name) for name in book.namelist() if "worksheets/" in name]


def results(name: str) -> dict[str, str]:
    """What a user can get from a formula, by its kind. These show what a missed fault changes."""
    formula = FORMULAS[name]()
    # Long enough to be cut into blocks.
    growing = np.linspace(1, 2, 20_000)
    kinds = {one: formula.interface.catalog[one].kind.unit for one in formula.parameters}
    arrays = {one: {"/h": 1e-6, "h": 1000, "": 0.1}[unit] * growing for one, unit in kinds.items()}
    makers: dict[str, Callable[[], object]] = {
        "text": lambda: formula,
        "MathML": lambda: mathml(symsil.latex(formula).splitlines()[1].replace("&", "")),
        "Python": lambda: symsil.code(formula),
        "C": lambda: symsil.code(formula, "c"),
        "JavaScript": lambda: symsil.code(formula, "javascript"),
        "Excel": lambda: symsil.code(formula, "excel"),
        "the workbook": lambda: workbook_sheets(formula),
        "NumPy's values": lambda: np.sum(symsil.lambdify(formula)(**arrays)),
        "numba's values": lambda: np.sum(symsil.lambdify(formula, "numba")(**arrays)),
    }
    found = {}
    for kind, make in makers.items():
        try:
            found[kind] = str(make())
        except symsil.SymsilError as error:
            found[kind] = str(error)
    return found


if __name__ == "__main__":
    if not Path(symsil.__file__).is_relative_to(Path.cwd()):
        sys.exit(f"symsil comes from {symsil.__file__}, and not from the copy in {Path.cwd()}")
    warnings.simplefilter("ignore")
    action, formula_name = sys.argv[1:]
    print(json.dumps({"verify": verified, "results": results}[action](formula_name)))
