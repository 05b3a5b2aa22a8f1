import os
import runpy
import subprocess
import sys

import pytest
from support import ROOT, SMALL, close

SCRIPT = '''
import dataclasses
import symsil

def pair():
    """Pumps & <valves> at 5 %."""
    return [symsil.derive("1oo2", method=method) for method in ("simplified", "exact")]
'''
WRONG = """
def wrong():
    formula = symsil.derive("2oo3")
    return dataclasses.replace(formula, expr=formula.expr / 2)
"""


@pytest.fixture
def script(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "derivations").mkdir()
    path = tmp_path / "derivations" / "mine.py"
    path.write_text(SCRIPT)
    return path


def snapshot(script):
    folder = script.parent.parent / "generated"
    return {str(p.relative_to(folder)): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


def test_build_writes_three_files_and_keeps_text_as_text(run, script):
    assert run("build")[0] == 0
    files = snapshot(script)
    assert (
        rb"Pumps \& \textless{}valves\textgreater{} at 5 \%"
        in files[os.path.join("latex", "pair.tex")]
    )
    assert rb"Pumps \& \<valves\> at 5 %" in files[os.path.join("markdown", "pair.md")]
    assert b"def pfd_1oo2_exact(" in files[os.path.join("python", "pair.py")]


def test_the_bytes_do_not_depend_on_the_run(run, script):
    run("build")
    for seed in "1", "2":
        command = [sys.executable, "-m", "symsil", "build", "--check"]
        result = subprocess.run(command, env={**os.environ, "PYTHONHASHSEED": seed}, check=False)
        assert result.returncode == 0


def test_check_finds_drift_and_writes_nothing(run, script):
    assert run("build", "--check")[0] == 1
    assert not snapshot(script)
    run("build")
    page = script.parent.parent / "generated" / "markdown" / "pair.md"
    page.write_text("edited")
    status, out, _ = run("build", "--check")
    assert (status, "pair.md" in out, page.read_text()) == (1, True, "edited")


def test_only_generated_files_are_ever_removed(run, script):
    run("build")
    (script.parent.parent / "generated" / "markdown" / "notes.md").write_text("mine")
    script.write_text(SCRIPT.replace("pair", "couple"))
    assert run("build")[0] == 0
    assert {os.path.basename(name) for name in snapshot(script)} == {
        *("couple.tex", "couple.md", "couple.py", "notes.md", "handbook.tex", "handbook.md")
    }


@pytest.mark.parametrize(
    ("addition", "status", "cause"),
    [
        (WRONG, 1, "failed verification"),
        ("def broken():\n    return 1/0\n", 2, "mine.py, line 9: ZeroDivisionError"),
        ("def nothing():\n    return None\n", 2, "must return formulas"),
        ("def (", 2, "SyntaxError"),
    ],
    ids=range(4),
)
def test_a_failure_leaves_the_old_files_whole(run, script, addition, status, cause):
    run("build")
    before = snapshot(script)
    script.write_text(SCRIPT.replace("1oo2", "1oo3") + addition)
    result = run("build")
    assert (result[0], cause in result[2]) == (status, True)
    assert snapshot(script) == before


def test_a_failure_while_writing_is_rolled_back(run, script, monkeypatch):
    run("build")
    before = snapshot(script)
    script.write_text(SCRIPT.replace("1oo2", "1oo3"))
    calls = []

    def second_one_fails(source, target, replace=os.replace):
        calls.append(target)
        if len(calls) == 2:
            raise OSError(28, "No space left on device", str(target))
        replace(source, target)

    monkeypatch.setattr(os, "replace", second_one_fails)
    assert run("build")[0] == 2
    assert snapshot(script) == before


def test_the_committed_calculators_cover_every_small_voting():
    module = runpy.run_path(str(ROOT / "generated" / "python" / "pfd_exact.py"))
    assert {f"pfd_{voting}" for voting in SMALL} <= module.keys()
    assert module["pfd_1oo4"](lambda_du=1e-9, tau=730, beta=0) == close(5.6796412897660e-26)
