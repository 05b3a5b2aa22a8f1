"""Writing files so that a failure leaves the old ones whole."""

import os
import shutil
import tempfile
from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from pathlib import Path

from symsil.errors import SymsilError


def replace_files(contents: Mapping[Path, bytes], remove: Iterable[Path] = ()) -> None:
    """Write and remove these files: all of them, or none."""
    try:
        _replace({path.resolve(): data for path, data in contents.items()}, list(remove))
    except OSError as error:
        place = next(iter(contents)) if len(contents) == 1 else error.filename
        raise SymsilError(
            f"cannot write {str(place)!r} ({error.strerror}): choose a place that can be written"
        ) from None


def _replace(contents: Mapping[Path, bytes], remove: list[Path]) -> None:
    with ExitStack() as scratch:
        staged = []
        for path in [*contents, *remove]:
            if path.exists() and not path.is_file():
                raise OSError(0, "it is not a regular file", str(path))
            # Beside the target, so that moving it there is one atomic step.
            holder = tempfile.TemporaryDirectory(prefix=".symsil-", dir=path.parent)
            folder = Path(scratch.enter_context(holder))
            if path in contents:
                (folder / "new").write_bytes(contents[path])
            if path.exists():
                shutil.copy2(path, folder / "old")
                if path in contents:
                    shutil.copymode(path, folder / "new")
            staged.append((path, folder / "new", folder / "old"))
        touched = []
        try:
            for path, new, old in staged:
                if path in contents:
                    os.replace(new, path)
                else:
                    path.unlink()
                touched.append((path, old))
        except BaseException:
            for path, old in touched:
                if old.exists():
                    os.replace(old, path)
                else:
                    path.unlink()
            raise
