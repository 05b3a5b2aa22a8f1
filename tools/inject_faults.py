"""Put single faults into a copy of the source, and see whether `symsil.verify` rejects each.

    python tools/inject_faults.py            every fault in faults.toml
    python tools/inject_faults.py WORD ...   those with one of the words in their name or place

Each trial ends in one of these ways:

    rejected     the formula verifies without the fault, and with it a check fails
    missed       no check fails, though the fault changes a result
    known miss   the same, where faults.toml gives the reason
    refused      symsil raises its own error, so there is no verdict
    crashed      any other exception, or a trial that does not end
    error        the trial is unsound: the fault's text does not match, the formula does not verify
                 without it, the fault changes nothing, or a known miss is rejected

The exit status is 0 only if each fault is rejected or a known miss. It needs gcc, node and the
extra `test`.
"""

import compileall
import json
import os
import shutil
import subprocess
import sys
import tempfile
import tomllib
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from py_compile import PycInvalidationMode
from typing import Literal, NamedTuple

TOOLS = Path(__file__).resolve().parent
SOURCE = TOOLS.parent / "symsil"
MAX_SECONDS = 300


class UnsoundTrial(Exception):
    """A fault or its formula is not fit to test `verify` with."""


class Crashed(Exception):
    """A trial's process gave no answer."""


@dataclass(frozen=True)
class Fault:
    """One change to the source. faults.toml explains the fields."""

    name: str
    where: str
    sound: str
    faulty: str
    formula: str
    known_miss: str = ""

    def file_in(self, package: Path) -> Path:
        """The file that holds the sound text, which must stand exactly once."""
        place = package / self.where
        files = [place] if place.is_file() else sorted(place.rglob("*.py"))
        counts = {file: file.read_text(encoding="utf-8").count(self.sound) for file in files}
        if (total := sum(counts.values())) != 1:
            raise UnsoundTrial(
                f"{self.sound!r} stands {total} times in symsil/{self.where}: "
                f"move the fault {self.name!r} in tools/faults.toml to the new text"
            )
        return max(counts, key=counts.__getitem__)


class Outcome(NamedTuple):
    """How the trial of one fault ended, and the evidence."""

    kind: Literal["rejected", "missed", "known miss", "refused", "crashed", "error"]
    detail: str


def read_faults() -> list[Fault]:
    """The faults of faults.toml, in its order."""
    tables = tomllib.loads((TOOLS / "faults.toml").read_text(encoding="utf-8"))
    return [Fault(name, **table) for name, table in tables.items()]


class SourceCopy:
    """A copy of the package in a folder, on which faults are tried."""

    def __init__(self, folder: Path) -> None:
        self._package = folder.resolve() / "symsil"
        self._without_fault: dict[str, dict[str, str]] = {}
        shutil.copytree(SOURCE, self._package, ignore=shutil.ignore_patterns("__pycache__"))
        shutil.copy(TOOLS / "fault_formulas.py", folder)
        # A check by date and size would overlook a fault of equal length within the same second.
        by_content = PycInvalidationMode.CHECKED_HASH
        compileall.compile_dir(self._package, quiet=1, invalidation_mode=by_content)

    def trial(self, fault: Fault) -> Outcome:
        """Verify the fault's formula without the fault and with it."""
        try:
            return self._trial(fault)
        except UnsoundTrial as error:
            return Outcome("error", str(error))
        except Crashed as error:
            return Outcome("crashed", str(error))

    def _trial(self, fault: Fault) -> Outcome:
        if fault.formula not in self._without_fault:
            self._without_fault[fault.formula] = self._run("verify", fault.formula)
        sound = self._without_fault[fault.formula]
        if sound["ending"] != "verified":
            raise UnsoundTrial(f"without the fault: {sound['ending']}, {sound['detail']}")
        with self._applied(fault):
            faulty = self._run("verify", fault.formula)
        match faulty["ending"]:
            case "failed" if fault.known_miss:
                raise UnsoundTrial("it is rejected: remove its known_miss")
            case "failed":
                return Outcome("rejected", faulty["detail"])
            case "refused":
                return Outcome("refused", faulty["detail"])
            case "crashed":
                return Outcome("crashed", faulty["detail"])
        changes = f"it changes {', '.join(self._changed_results(fault))}"
        if fault.known_miss:
            return Outcome("known miss", f"{changes}; {fault.known_miss}")
        return Outcome("missed", f"{changes}; {faulty['detail']}".removesuffix("; "))

    def _changed_results(self, fault: Fault) -> list[str]:
        """The kinds of result that differ with the fault."""
        sound = self._run("results", fault.formula)
        with self._applied(fault):
            faulty = self._run("results", fault.formula)
        if sound == faulty:
            raise UnsoundTrial(f"it changes no result of {fault.formula!r}: choose another formula")
        return [kind for kind in sound if sound[kind] != faulty[kind]]

    @contextmanager
    def _applied(self, fault: Fault) -> Iterator[None]:
        file = fault.file_in(self._package)
        text = file.read_text(encoding="utf-8")
        file.write_text(text.replace(fault.sound, fault.faulty), encoding="utf-8")
        try:
            yield
        finally:
            file.write_text(text, encoding="utf-8")

    def _run(self, action: str, formula: str) -> dict[str, str]:
        """Run fault_formulas.py on the copy, in a new process so that nothing is cached."""
        folder = self._package.parent
        try:
            done = subprocess.run(
                [sys.executable, "-B", "fault_formulas.py", action, formula],
                cwd=folder,
                env={**os.environ, "PYTHONPATH": str(folder)},
                capture_output=True,
                text=True,
                timeout=MAX_SECONDS,
            )
        except subprocess.TimeoutExpired:
            raise Crashed(f"no answer in {MAX_SECONDS} s") from None
        if done.returncode != 0:
            raise Crashed(done.stderr.strip().rpartition("\n")[2])
        answer: dict[str, str] = json.loads(done.stdout)
        return answer


def main(words: Sequence[str]) -> int:
    """Try the faults that the words choose, print a line for each and the score."""
    if {"-h", "--help"} & set(words):
        print(__doc__)
        return 0
    faults = [
        fault
        for fault in read_faults()
        if not words or any(word in fault.name or word in fault.where for word in words)
    ]
    if not faults:
        sys.exit(f"no fault has {' or '.join(words)} in its name or place: see tools/faults.toml")
    if missing := [tool for tool in ("gcc", "node") if not shutil.which(tool)]:
        sys.exit(
            f"verify would skip checks without {' and '.join(missing)}: install what is missing"
        )
    counts: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as folder:
        copy = SourceCopy(Path(folder))
        for fault in faults:
            outcome = copy.trial(fault)
            counts[outcome.kind] += 1
            print(f"{outcome.kind:<10}  {fault.where}: {fault.name} ({outcome.detail})", flush=True)
    others = "".join(f"; {kind}: {count}" for kind, count in counts.items() if kind != "rejected")
    print(f"\nverify rejects {counts['rejected']} of {len(faults)} faults{others}")
    return 0 if counts.keys() <= {"rejected", "known miss"} else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
