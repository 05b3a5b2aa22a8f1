"""Public fault trees beside SCRAM. Run: python benchmarks/fault_trees.py FOLDER

The folder holds Open-PSA files, such as SCRAM's inputs with the Aralia trees in aralia/, and an
expected.csv with the columns file, probability and note. The probability is the top event's at
8760 h, to six digits, or empty if it is not known. A file with the note "negation" is passed over.

Each time is of one whole process. Run it on an installed symsil, which has bytecode.
"""

import argparse
import csv
import json
import math
import shutil
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from harness import Run, run_process

TOLERANCE = 1e-5
"""Six digits may be off by half a unit of the last."""
QUICK_SECONDS, REFUSAL_SECONDS, MEGABYTES = 3, 60, 4000
RIGHT_OF_ARALIA, QUICK_OF_ARALIA = 39, 35


class Trial(NamedTuple):
    """What symsil made of one file."""

    file: str
    expected: float | None
    run: Run

    @property
    def value(self) -> float | None:
        return None if self.run.status else float(json.loads(self.run.output)["value"])

    @property
    def is_right(self) -> bool:
        if self.value is None or self.expected is None:
            return False
        return math.isclose(self.value, self.expected, rel_tol=TOLERANCE)

    @property
    def outcome(self) -> str:
        if self.value is None:
            return "refused" if self.run.status == 2 else "FAILED"
        if self.expected is None:
            return "not known"
        return "right" if self.is_right else "WRONG"

    @property
    def is_acceptable(self) -> bool:
        """Whether it is right. A tree with no known value must be solved or refused in time."""
        if self.run.megabytes >= MEGABYTES:
            return False
        if self.expected is None:
            return self.outcome != "FAILED" and self.run.seconds < REFUSAL_SECONDS
        return self.is_right


def by_symsil(path: Path) -> Run:
    """Evaluate a tree at its mission time, as SCRAM does."""
    arguments = ["eval", str(path), "view=mission", "--method", "exact", "--format", "json"]
    return run_process([sys.executable, "-m", "symsil", *arguments], 2 * REFUSAL_SECONDS)


def by_scram(path: Path) -> str:
    """SCRAM's seconds, as text. `-l 1` spares it the cut sets, and leaves its probability exact."""
    if not shutil.which("scram"):
        return "not installed"
    with tempfile.TemporaryDirectory() as folder:
        options = ["--bdd", "--probability", "true", "--ccf", "true", "-l", "1"]
        run = run_process(
            ["scram", *options, "-o", f"{folder}/out.xml", str(path)], REFUSAL_SECONDS
        )
    if run.seconds >= REFUSAL_SECONDS:
        return f"over {REFUSAL_SECONDS}"
    return "failed" if run.status else f"{run.seconds:.2g}"


def main() -> int:
    parser = argparse.ArgumentParser(description="Check and time symsil on Open-PSA fault trees.")
    parser.add_argument("folder", type=Path, help="the folder of the trees and of expected.csv")
    folder = parser.parse_args().folder
    if not (folder / "expected.csv").is_file():
        parser.error(f"{folder} has no expected.csv")
    with (folder / "expected.csv").open(encoding="utf-8", newline="") as table:
        rows = [row for row in csv.DictReader(table) if row["note"] != "negation"]

    print("| tree | value | outcome | seconds | peak MB | SCRAM's seconds |")
    print("|---|---|---|---|---|---|")
    trials = []
    for row in rows:
        path, expected = folder / row["file"], row["probability"]
        trial = Trial(row["file"], float(expected) if expected else None, by_symsil(path))
        trials.append(trial)
        value = "" if trial.value is None else f"{trial.value:.6g}"
        figures = f"{trial.run.seconds:.2g} | {trial.run.megabytes:.0f} | {by_scram(path)}"
        print(f"| {trial.file} | {value} | {trial.outcome} | {figures} |", flush=True)

    print()
    for trial in trials:
        if trial.value is None:
            print(f"{trial.file}: {trial.run.errors.strip()}")
    aralia = [trial for trial in trials if trial.file.startswith("aralia/")]
    right = [trial for trial in aralia if trial.is_right]
    quick = [trial for trial in right if trial.run.seconds < QUICK_SECONDS]
    print(f"Of all {len(trials)} trees, {sum(trial.is_right for trial in trials)} are right.")
    if aralia:
        print(
            f"Of the {len(aralia)} Aralia trees, {len(right)} are right (goal {RIGHT_OF_ARALIA}), "
            f"and {len(quick)} of those take under {QUICK_SECONDS} s (goal {QUICK_OF_ARALIA})."
        )
    is_short = bool(aralia) and (len(right) < RIGHT_OF_ARALIA or len(quick) < QUICK_OF_ARALIA)
    return int(is_short or not all(trial.is_acceptable for trial in trials))


if __name__ == "__main__":
    sys.exit(main())
