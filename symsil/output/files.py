"""Writing files so that a failure leaves the old ones whole."""

import os
import secrets
import shutil
from collections.abc import Iterable, Mapping
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from symsil.errors import SymsilError


def protect_inputs(output: Path, inputs: Iterable[object]) -> None:
    """Refuse to write over a file that is read. A folder stands for the templates in it."""
    if not os.path.exists(output):
        return
    for given in inputs:
        if isinstance(given, str | os.PathLike) and os.path.exists(given):
            files = Path(given).rglob("*.jinja") if os.path.isdir(given) else [Path(given)]
            if any(file.exists() and output.samefile(file) for file in files):
                raise SymsilError(
                    f"the output would replace the input {str(output)!r}: give another name"
                )


def replace_files(contents: Mapping[Path, bytes], remove: Iterable[Path] = ()) -> None:
    """Write and remove these files: all of them, or none."""
    try:
        _replace({path.resolve(): data for path, data in contents.items()}, list(remove))
    except OSError as error:
        place = next(iter(contents)) if len(contents) == 1 else error.filename
        raise SymsilError(
            f"cannot write {str(place)!r} ({error.strerror}): choose a place that can be written"
        ) from None


@dataclass(frozen=True)
class _Change:
    """What is ready to happen to one file."""

    path: Path
    new: Path | None
    """None if the file is to be removed."""
    old: Path | None
    """A copy to fall back on; None if there is no such file yet."""


def _replace(contents: Mapping[Path, bytes], remove: list[Path]) -> None:
    """Prepare every change, then make them, and undo those made if one fails."""
    with ExitStack() as scratch:
        changes = []
        for path in [*contents, *remove]:
            if path.exists() and not path.is_file():
                raise OSError(0, "it is not a regular file", str(path))
            new = _beside(path, contents[path], scratch) if path in contents else None
            old = _beside(path, path.read_bytes(), scratch) if path.exists() else None
            changes.append(_Change(path, new, old))
        done: list[_Change] = []
        try:
            for change in changes:
                _put(change.new, change.path, change.old)
                done.append(change)
        except BaseException:
            for change in done:
                _put(change.old, change.path, None)
            raise


def _beside(path: Path, data: bytes, scratch: ExitStack) -> Path:
    """A temporary file to take the place of this one, with its permissions and owner.

    It lies in the same folder, so that moving it is one atomic step, and so that it inherits
    that folder's permissions. A file from a temporary folder would keep that folder's on Windows.
    """
    temporary = path.with_name(f".symsil-{secrets.token_hex(8)}")
    with temporary.open("xb") as file:
        scratch.callback(temporary.unlink, missing_ok=True)
        if path.exists():
            _take_owner(temporary, path)
            shutil.copymode(path, temporary)
        file.write(data)
    return temporary


class _Owner(NamedTuple):
    """The user and the group that a file belongs to."""

    user: int
    group: int


def _owner(path: Path) -> _Owner:
    status = path.stat()
    return _Owner(status.st_uid, status.st_gid)


def _take_owner(temporary: Path, original: Path) -> None:
    """Give the temporary file the owner of the original, if that is allowed."""
    if _owner(temporary) != _owner(original):
        # Where that is not allowed, the file is later written in place.
        with suppress(PermissionError):
            os.chown(temporary, *_owner(original))


def _put(source: Path | None, path: Path, fallback: Path | None) -> None:
    """Make the path hold what the source does, or remove it if there is no source.

    A file of another owner is written in place, so that it stays theirs. If that fails midway,
    it is restored from `fallback`.
    """
    if source is None:
        path.unlink()
    elif not path.exists() or _owner(source) == _owner(path):
        os.replace(source, path)
    else:
        try:
            shutil.copyfile(source, path)
        except BaseException:
            if fallback is not None:
                shutil.copyfile(fallback, path)
            raise
