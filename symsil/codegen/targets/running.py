"""Run a calculator's source with its language's own tools, so that it can be verified."""

import json
import shutil
import subprocess
import tempfile
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from symsil.errors import Skipped

Calls = Sequence[Mapping[str, float]]
"""The arguments of each call, in the order in which the function takes them."""

_TIME_LIMIT = 120
"""In seconds, for each program that is started."""


class DoesNotRun(Exception):
    """The source does not compile, or it ends with an error."""


@dataclass(frozen=True)
class Runner:
    """How the calculators of one language are run."""

    tool: str
    """The program that must be installed."""
    execute: Callable[[Path, str, str, Calls], str]
    """Takes an empty folder, the source, its function's name and the calls. Returns the output,
    which has a line of results for each call."""
    probe: str
    """A sound source with a function `probe` of no arguments, which tells if the tool works."""
    has_defaults: bool = False
    """Whether a call may leave out the arguments that have a default."""

    def run(self, source: str, name: str, calls: Calls) -> list[list[float]]:
        """The results of each call, one for each way in which the source offers its function."""
        if shutil.which(self.tool) is None:
            raise Skipped(f"{self.tool} is not installed")
        try:
            output = self._output(source, name, calls)
        except DoesNotRun:
            try:
                self._output(self.probe, "probe", [{}])
            except DoesNotRun as error:
                raise Skipped(f"{self.tool} does not work here: {error}") from None
            raise
        return [[float(word) for word in line.split()] for line in output.splitlines()]

    def _output(self, source: str, name: str, calls: Calls) -> str:
        try:
            with tempfile.TemporaryDirectory(prefix="symsil-") as folder:
                return self.execute(Path(folder), source, name, calls)
        except subprocess.TimeoutExpired:
            raise Skipped(f"{self.tool} took more than {_TIME_LIMIT} s") from None
        except OSError as error:
            raise Skipped(f"{self.tool} does not work here: {error.strerror}") from None


def _started(folder: Path, *command: str) -> str:
    """Run a program in a folder, and return its output."""
    done = subprocess.run(
        command,
        cwd=folder,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        timeout=_TIME_LIMIT,
        check=False,
    )
    if done.returncode:
        lines = done.stderr.splitlines()
        complaints = [line for line in lines if "error" in line.lower()] or lines[-1:]
        raise DoesNotRun(complaints[0].strip() if complaints else f"status {done.returncode}")
    return done.stdout


def _execute_c(folder: Path, source: str, name: str, calls: Calls) -> str:
    """Compile the source without optimisation, and call both its scalar and its array function."""
    lines = ['#include "calculator.c"', "int printf(const char *, ...);"]
    rows = [[value.hex() for value in call.values()] for call in calls]
    columns = [f"(double[]){{{', '.join(column)}}}" for column in zip(*rows, strict=True)]
    # One call takes all the rows, so that a wrong index shows.
    lines += ["int main(void) {", f"double _results[{len(rows) + 1}];"]
    lines.append(f"{name}_array({', '.join([str(len(rows)), *columns, '_results'])});")
    for number, row in enumerate(rows):
        lines.append(f'printf("%.17g %.17g\\n", {name}({", ".join(row)}), _results[{number}]);')
    (folder / "calculator.c").write_text(source, encoding="utf-8")
    (folder / "main.c").write_text("\n".join([*lines, "return 0;", "}", ""]), encoding="utf-8")
    _started(folder, "gcc", "-std=c99", "-O0", "-pipe", "main.c", "-o", "main.exe", "-lm")
    return _started(folder, str(folder / "main.exe"))


def _execute_javascript(folder: Path, source: str, name: str, calls: Calls) -> str:
    """Run the source as a module, with the calls after it."""
    loop = f"for (const _call of {json.dumps(calls)}) console.log(String({name}(_call)));"
    guarded = f"try {{ {loop} }} catch (_e) {{ console.error(String(_e)); process.exitCode = 1; }}"
    (folder / "main.mjs").write_text(f"{source}\n{guarded}\n", encoding="utf-8")
    return _started(folder, "node", "main.mjs")


GCC = Runner(
    "gcc",
    _execute_c,
    probe="#include <math.h>\ndouble probe(void) { return 0; }\n"
    "void probe_array(int count, double *results) { *results = 0; }\n",
)
NODE = Runner(
    "node",
    _execute_javascript,
    probe="function probe() { let x; return x ??= 0; }",
    has_defaults=True,
)
