"""What several test modules need."""

import csv
import ctypes
import shutil
import subprocess
from pathlib import Path

import pytest
import sympy as sp

ROOT = Path(__file__).parent.parent
SMALL = [f"{k}oo{n}" for n in range(1, 5) for k in range(1, n + 1)]
BRIDGE = ROOT / "tests" / "data" / "bridge.toml"
CASES = ROOT / "tests" / "data" / "cases"
BARE = ["lambda_du", "tau"]
RATE, TAU = sp.symbols("lambda_du tau")


def program(name):
    """Its path; the test skips without it."""
    return shutil.which(name) or pytest.skip(f"{name} is not installed")


def compiled(source, folder):
    """The library of a C calculator that is named f."""
    (folder / "f.c").write_text(source)
    flags = ["-std=c99", "-O2", "-Wall", "-Wextra", "-pedantic", "-Werror", "-shared", "-fPIC"]
    subprocess.run([program("gcc"), *flags, "f.c", "-o", "f.so", "-lm"], cwd=folder, check=True)
    library = ctypes.CDLL(str(folder / "f.so"))
    library.f.restype = ctypes.c_double
    return library


def close(expected, rel=1e-12):
    return pytest.approx(expected, rel=rel, abs=0)


def rows(name):
    """The rows of a file in data/, without their empty cells."""
    with (ROOT / "tests" / "data" / name).open() as file:
        return [{key: cell for key, cell in row.items() if cell} for row in csv.DictReader(file)]


def at(formula, **values):
    """The closed form at these values, by SymPy alone."""
    exact = {formula.parameters[name]: sp.Rational(str(value)) for name, value in values.items()}
    return float(formula.expanded().subs(exact).doit().evalf(30, maxn=2000))
