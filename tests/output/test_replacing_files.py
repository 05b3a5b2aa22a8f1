"""What becomes of a file that is replaced."""

import os
from pathlib import Path

import pytest
from support import CASES

MODEL = (CASES / "leg-order.toml").read_text()


@pytest.fixture(autouse=True)
def model(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("m.toml").write_text(MODEL)
    Path("link.json").symlink_to("m.toml")


@pytest.mark.parametrize("may_give_files_away", [True, False])
def test_a_replaced_file_keeps_its_owner_and_mode(run, monkeypatch, may_give_files_away):
    if not hasattr(os, "geteuid") or os.geteuid() != 0:
        pytest.skip("only root can make a file for another owner")
    path = Path("result.json")
    path.write_text("old")
    path.chmod(0o660)
    os.chown(path, 1234, 4321)

    def refuse(*_):
        raise PermissionError

    if not may_give_files_away:
        monkeypatch.setattr(os, "chown", refuse)
    assert run("eval", "m.toml", "-o", path)[0] == 0
    status = path.stat()
    assert (status.st_uid, status.st_gid, status.st_mode & 0o777) == (1234, 4321, 0o660)
    assert path.read_text().startswith("{")
    assert sorted(os.listdir()) == ["link.json", "m.toml", "result.json"]


def test_a_new_file_is_made_in_its_own_folder(run, monkeypatch):
    """So that on Windows it inherits that folder's permissions."""
    moves, replace = [], os.replace
    monkeypatch.setattr(os, "replace", lambda *paths: moves.append(paths) or replace(*paths))
    run("eval", "m.toml", "-o", "result.json")
    [(source, target)] = moves
    assert source.parent == target.parent
