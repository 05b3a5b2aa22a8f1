"""Every target is really run, and compared with the closed form in mpmath."""

import ctypes
import json
import math
import multiprocessing
import pickle
import subprocess
import sys
import tracemalloc
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction
from functools import cache

import numpy as np
import pytest
from support import BARE, BRIDGE, close, compiled, program

import symsil
from symsil.verification.closed_form import value_at
from symsil.verification.points import defaults

IMPERFECT = [*BARE, "beta", "ptc", "mission_time"]
AS_BUILT = {"keep": ["lambda_du", "lambda_dd", "beta"], "tau": 8760, "mttr": 8, "pst_coverage": 0.4}
AS_BUILT |= {"test_duration": 4, "test_outage": "one", "test_times": [2190], "test_error": 1e-3}
AS_BUILT |= {"diagnostic_interval": 24}
CASES = {
    "iec": ("2oo3", "pfd", "iec61508", {}),
    "wide": ("10oo20", "pfd", "simplified", {"testing": "staggered"}),
    "exact": ("2oo3", "pfd", "exact", {"testing": "staggered"}),
    "exact-pfh": ("1oo4", "pfh", "exact", {}),
    "imperfect": ("1oo2", "pfd", "exact", {"keep": IMPERFECT}),
    "as-built": ("1oo2", "pfd", "exact", AS_BUILT),
    "as-built-sum": ("2oo3", "pfh", "simplified", AS_BUILT),
    "factors": ("1oo3", "pfd", "exact", {"keep": [*BARE, "mgl"]}),
    "switched": ("1oo2D", "pfh", "exact", {}),
    "pfs": ("2oo3", "pfs", "exact", {}),
    "steady": ("1oo2", "pfd", "markov-steady", {}),
    "cycle": ("1oo2", "pfd", "markov", {"testing": "staggered"}),
    "weibull": ("1oo2", "pfd", "weibull", {}),
    "svend": ("svend-hipps", "pfd", "exact", {}),
    "bridge": (BRIDGE, "pfd", "exact", {}),
    "transient": ("tested-channel", "transient", "exact", {}),
    "chain": ("tested-channel", "frequency", "exact", {}),
}
NOT_IN_EXCEL = {"imperfect": "vary apart", "cycle": "matrix exponential"}
BASE = {"tau": 8760, "mttr": 8, "mrt": 24, "beta": 0.05, "beta_d": 0.02, "beta_s": 0.1, "ptc": 0.9}
BASE |= {"mission_time": 26280, "shape": 1.5, "t": 5000}
BASE |= {"mgl_2": 0.1, "mgl_3": 0.3, "comparison_efficiency": 0.98}


@cache
def case(name):
    """The formula, its points, and the values there."""
    *request, settings = CASES[name]
    formula = symsil.derive(*request, **settings)
    given = {**BASE, **({} if formula.is_voting else defaults(formula))}
    rates = [name for name in formula.parameters if "lambda" in name]
    points = []
    for load in 1e-12, 1e-6, 0.01, 0.3, 50:
        points.append(
            {n: load / 8760 if n in rates else float(given[n]) for n in formula.parameters}
        )
    zeros = [
        name
        for name in formula.parameters
        if "beta" in name or "mttr" in name or "mrt" in name or "lambda_dd" in name
    ]
    if name in ("steady", "cycle"):
        # A chain's closed form holds the repair rate, so it has no value at a repair time of 0.
        zeros = ["lambda_dd", "beta", "beta_d"]
    if name not in ("pfs", "transient", "chain"):
        points.append(points[2] | dict.fromkeys(zeros, 0.0))
    points.append(points[2] | dict.fromkeys(rates, 0.0))
    exact = [
        float(value_at(formula, {n: Fraction(v) for n, v in point.items()}))
        for point in (points if name.startswith("as-built") else points[:-1])
    ]
    # With no failures, only a function whose tests take time or go wrong is ever down.
    exact += [0] * (len(points) - len(exact))
    return formula, points, exact


def check(name, values):
    assert list(values) == close(case(name)[2], 1e-9 if name in ("cycle", "chain") else 1e-12)


def columns(points):
    return {name: np.array([point[name] for point in points]) for name in points[0]}


def in_node(source, points, folder):
    (folder / "f.mjs").write_text(source)
    script = f"""import {{f}} from "./f.mjs";
    const run = p => {{ try {{ return f(p) }} catch (e) {{ return String(e) }} }};
    console.log(JSON.stringify({json.dumps(points)}.map(run)))"""
    (folder / "main.mjs").write_text(script)
    return json.loads(
        subprocess.run(
            [program("node"), "main.mjs"], cwd=folder, check=True, capture_output=True
        ).stdout
    )


@pytest.mark.parametrize("name", CASES)
def test_python(name):
    formula, points, _ = case(name)
    space = {}
    exec(symsil.code(formula, name="f"), space)
    check(name, [space["f"](**point) for point in points])
    copies = 1 if name in ("cycle", "weibull", "bridge", "svend") else 5000
    check(name, space["f"](**columns(points * copies))[-len(points) :])


@pytest.mark.parametrize("name", CASES)
def test_c(name, tmp_path):
    formula, points, _ = case(name)
    library = compiled(symsil.code(formula, "c", name="f"), tmp_path)
    check(name, [library.f(*map(ctypes.c_double, point.values())) for point in points])
    arrays = [*columns(points).values(), np.empty(len(points))]
    assert (
        library.f_array(
            ctypes.c_size_t(len(points)), *(ctypes.c_void_p(a.ctypes.data) for a in arrays)
        )
        == 0
    )
    check(name, arrays[-1])
    for bad in -1, math.nan, math.inf:
        assert math.isnan(library.f(*map(ctypes.c_double, [bad, *list(points[0].values())[1:]])))


@pytest.mark.parametrize("name", CASES)
def test_javascript(name, tmp_path):
    formula, points, _ = case(name)
    check(name, in_node(symsil.code(formula, "javascript", name="f"), points, tmp_path))


def test_javascript_defaults_and_refusals(tmp_path):
    good = {"lambda_du": 1e-6, "tau": 8760, "beta": 0}
    points = [
        good,
        good | {"Beta": 0.1},
        good | {"beta": 5},
        good | {"tau": "8760"},
        good | {"lambda_dd": 1e-6},
    ]
    value, *errors = in_node(
        symsil.code(symsil.derive("1oo2"), "javascript", name="f"), points, tmp_path
    )
    assert value == close(8.76e-3**2 / 3)
    for error, text in zip(
        errors,
        ["unknown parameter Beta", "beta=5", "tau is required", "mttr is required"],
        strict=True,
    ):
        assert text in error


@pytest.mark.parametrize("name", ["iec", "exact", "cycle"])
def test_numba(name):
    pytest.importorskip("numba")
    formula, points, _ = case(name)
    calculator = symsil.lambdify(formula, backend="numba")
    check(name, calculator(**columns(points)))
    with pytest.raises(symsil.SymsilError, match="beta"):
        calculator(**columns(points) | {"beta": np.full(len(points), 2.0)})


def test_numba_shares_out_large_arrays():
    pytest.importorskip("numba")
    rates = np.linspace(0, 1e-6, 500_001)
    calculator = pickle.loads(
        pickle.dumps(symsil.lambdify(symsil.derive("1oo2", keep=BARE, beta=0), "numba"))
    )
    np.testing.assert_allclose(
        calculator(lambda_du=rates, tau=8760), (rates * 8760) ** 2 / 3, 1e-14
    )


@pytest.mark.parametrize(("package", "extra"), [("numba", "fast"), ("openpyxl", "report")])
def test_a_missing_extra_names_its_install_command(package, extra, monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, package, None)
    formula = symsil.derive("1oo1")
    with pytest.raises(symsil.SymsilError, match=rf"pip install .symsil\[{extra}\]"):
        symsil.lambdify(formula, "numba") if extra == "fast" else symsil.workbook(
            formula, tmp_path / "f.xlsx"
        )


def test_excel(tmp_path):
    """One run of LibreOffice recalculates a workbook for each case and point."""
    openpyxl, office = pytest.importorskip("openpyxl"), program("soffice")
    names = [name for name in CASES if name not in (*NOT_IN_EXCEL, "transient", "chain", "bridge")]
    for name in names:
        formula, points, _ = case(name)
        symsil.workbook(formula, tmp_path / "blank.xlsx")
        book = openpyxl.load_workbook(tmp_path / "blank.xlsx")
        sheet = book["Calculator"]
        if name in ("iec", "steady"):
            sheet["C4"] = symsil.code(formula, "excel")
        first = next(iter(points[0]))
        for number, point in enumerate(
            [*points, points[0] | {first: -1}, points[0] | {first: None}]
        ):
            for label, cell, *_ in sheet.iter_rows(min_row=8):
                if label.value in point:
                    cell.value = point[label.value]
            book.save(tmp_path / f"{name}.{number}.xlsx")
    files = [path.name for path in tmp_path.glob("*.?.xlsx")]
    command = [office, f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}", "--headless"]
    subprocess.run(
        [*command, "--convert-to", "xlsx", "--outdir", "done", *files],
        cwd=tmp_path,
        check=True,
        capture_output=True,
    )
    for name in names:
        books = [
            openpyxl.load_workbook(path, data_only=True)
            for path in sorted((tmp_path / "done").glob(f"{name}.*"))
        ]
        for place in ("B4", "C4") if name in ("iec", "steady") else ("B4",):
            *values, negative, empty = (book["Calculator"][place].value for book in books)
            assert (negative, empty) == ("#N/A", "#N/A")
            check(name, values)


@pytest.mark.parametrize(("name", "cause"), NOT_IN_EXCEL.items())
def test_what_excel_cannot_express_is_refused(name, cause, tmp_path):
    with pytest.raises(symsil.SymsilError, match=cause):
        symsil.workbook(case(name)[0], tmp_path / "f.xlsx")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", ["exact", "pfs"])
def test_what_one_cell_cannot_hold_is_refused(name):
    with pytest.raises(symsil.SymsilError, match="write a workbook"):
        symsil.code(case(name)[0], "excel")


def test_users_names_stay_text(tmp_path):
    openpyxl = pytest.importorskip("openpyxl")
    values = {
        "double": 1e-6,
        "ab12": 2e-6,
        "Math": 3e-6,
        "M_PI": 4e-6,
        "AB12": 5e-6,
        "float": 6e-6,
        "r": 7e-6,
    }
    title = '=1+1 */ ??/ </script> """ \\'
    formula = symsil.derive(
        symsil.Structure(
            symsil.Component(title, lambda_du="+".join(values), tau=1000), name=title, values=values
        )
    )
    point = {name: float(value) for name, value in defaults(formula).items()}
    assert symsil.lambdify(formula)() == close(0.014)
    assert compiled(symsil.code(formula, "c", name="f"), tmp_path).f(
        *map(ctypes.c_double, point.values())
    ) == close(0.014)
    source = symsil.code(formula, "javascript", name="f")
    assert "</script" not in source
    assert in_node(source, [{}], tmp_path) == [close(0.014)]
    symsil.workbook(formula, tmp_path / "f.xlsx")
    book = openpyxl.load_workbook(tmp_path / "f.xlsx")
    assert book["Calculator"]["A1"].data_type == "s"
    names = [name.lower() for name in book.defined_names]
    assert len(set(names)) == len(names)
    assert not {"ab12", "r"} & set(names)


def test_blocks_cover_any_shape_in_bounded_memory():
    calculator = symsil.lambdify(symsil.derive("1oo2", keep=[*BARE, "beta"]))
    rate, tau, beta = np.ix_(
        np.linspace(0, 1e-6, 7), np.linspace(730, 8760, 301), np.linspace(0, 1, 999)
    )
    tracemalloc.start()
    values = calculator(lambda_du=rate, tau=tau, beta=beta)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < values.nbytes + 3e6
    np.testing.assert_allclose(
        values, ((1 - beta) * rate * tau) ** 2 / 3 + beta * rate * tau / 2, 1e-14
    )


def test_a_condition_holds_in_every_block():
    calculator, mission = (
        symsil.lambdify(symsil.derive("1oo2", keep=IMPERFECT)),
        np.full(50_000, 17520.0),
    )
    mission[-1] = 20000
    with pytest.raises(symsil.SymsilError, match="multiple"):
        calculator(lambda_du=1e-6, tau=8760, beta=0, ptc=0.9, mission_time=mission)


def test_a_process_pool():
    calculator = symsil.lambdify(symsil.derive("1oo1", keep=BARE))
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert pool.submit(calculator, lambda_du=1e-6, tau=1000).result() == close(5e-4)


@pytest.mark.parametrize("bad", [-1e-9, math.nan, math.inf, 1e7])
def test_every_value_of_a_large_array_is_checked(bad):
    space, rates = {}, np.full(50_000, 1e-6)
    exec(symsil.code(symsil.derive("1oo1", "mttfs", keep=["lambda_s"])), space)
    rates[-1] = -0.0
    assert list(space["mttfs"](lambda_s=rates)[-2:]) == [close(1e6), math.inf]
    rates[-2] = bad
    with pytest.raises(ValueError, match="out of range"):
        space["mttfs"](lambda_s=rates)
