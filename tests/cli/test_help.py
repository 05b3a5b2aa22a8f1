"""The help as a new user sees it, on a screen of 80 columns."""

import re
import shlex
from pathlib import Path

import pytest
from typer import rich_utils

from symsil.cli.app import COMMANDS

NAMES = [name for commands in COMMANDS.values() for name in commands]
SCRIPT = '''"""One chapter."""
import symsil

def one_channel():
    """One channel."""
    return [symsil.derive("1oo1")]
'''


@pytest.fixture
def help_of(run, monkeypatch):
    monkeypatch.setattr(rich_utils, "MAX_WIDTH", 80)
    monkeypatch.setattr(rich_utils, "FORCE_TERMINAL", False)
    return lambda *command: run(*command, "--help")[1]


def test_commands_are_grouped_by_job_with_derive_and_eval_first(help_of):
    text = help_of()
    assert NAMES[:2] == ["derive", "eval"]
    assert re.findall(r"^[│|] ([a-z]+)  ", text, re.MULTILINE) == NAMES
    assert all(job in text for job in COMMANDS)
    assert not re.search(r"^[│|]  ", text, re.MULTILINE), "a summary takes two lines"


@pytest.mark.parametrize("command", [[], *([name] for name in NAMES)], ids=["symsil", *NAMES])
def test_every_example_in_the_help_runs(command, help_of, run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("plant.csv").write_text("voting,lambda_du,tau\n1oo1,1e-6,8760\n")
    Path("derivations").mkdir()
    Path("derivations", "chapter.py").write_text(SCRIPT)
    [block] = re.findall(r"Examples?: *\n(.*?)\n *\n", help_of(*command), re.DOTALL)
    for line in block.splitlines():
        # The second half of an example that was wrapped fails here.
        program, *arguments = shlex.split(line)
        assert [program, *arguments[: len(command)]] == ["symsil", *command]
        status, _, err = run(*arguments)
        assert status == 0, (line, err)
