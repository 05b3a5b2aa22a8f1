"""Time the calculators beside their peers. It needs gcc, and `pip install ".[bench]"`.

With --cpu it counts the processor time of one thread, which other programs disturb less.
"""

import ctypes
import os
import statistics
import subprocess
import sys
import tempfile
import time
import timeit
import tracemalloc
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import surpyval
import sympy as sp
from PyPFD import PyPFDMarkov, PyPFDMarkovTransition, PyPFDRBDAvg
from repyability import RepairableRBD

import symsil

ROUNDS = 15
MILLION = 1_000_000
ON_ONE_CORE = "--cpu" in sys.argv[1:]
CLOCK = time.thread_time if ON_ONE_CORE else time.perf_counter
Work = Callable[[], object]


def medians(*works: Work, rounds: int = ROUNDS) -> list[float]:
    """The median seconds of each work. They take turns, so that a busy moment slows them all."""
    for work in works:
        work()
    times = [[timeit.timeit(work, timer=CLOCK, number=1) for work in works] for _ in range(rounds)]
    return [statistics.median(column) for column in zip(*times, strict=True)]


def sets(count: int) -> dict[str, Any]:
    """Random sets of values, in which all seven parameters vary."""
    draw = np.random.default_rng(0).uniform
    spans = {
        "lambda_du": (1e-8, 5e-6),
        "lambda_dd": (1e-8, 5e-6),
        "tau": (730, 17520),
        "mttr": (4, 72),
        "mrt": (4, 72),
        "beta": (0.01, 0.1),
        "beta_d": (0.01, 0.05),
    }
    return {name: draw(low, high, count) for name, (low, high) in spans.items()}


def agree(ours: Any, theirs: Any, tolerance: float) -> None:
    np.testing.assert_allclose(ours, theirs, rtol=tolerance)


def shown(seconds: float) -> str:
    """A time to three digits, in the unit that suits it."""
    if seconds < 999e-9:
        return f"{seconds * 1e9:.3g} ns"
    if seconds < 999e-6:
        return f"{seconds * 1e6:.3g} µs"
    return f"{seconds * 1e3:.3g} ms"


def show(work: str, ours: float, peer: float, goal: float) -> None:
    """Print one row of the table, from the seconds that a point takes."""
    print(f"| {work} | {shown(ours)} | {shown(peer)} | {peer / ours:,.1f} | {goal:,} |", flush=True)


def in_c(formula: symsil.Formula, values: dict[str, Any], folder: Path) -> Work:
    """Compile the formula's C source, and give the work of running it on these arrays."""
    (folder / "pfd.c").write_text(symsil.code(formula, "c"))
    flags = ["-O3", "-march=native", "-fno-trapping-math", "-shared", "-fPIC"]
    if not ON_ONE_CORE:
        flags.append("-fopenmp")
    subprocess.run(["gcc", *flags, "pfd.c", "-o", "pfd.so", "-lm"], cwd=folder, check=True)
    function = ctypes.CDLL(str(folder / "pfd.so")).pfd_array
    results = np.empty(values["tau"].size)
    arrays = [*(values[name] for name in formula.parameters), results]
    pointers = [ctypes.c_void_p(array.ctypes.data) for array in arrays]

    def run() -> Any:
        function(ctypes.c_size_t(results.size), *pointers)
        return results

    return run


def backends(formula: symsil.Formula, values: dict[str, Any], folder: str) -> dict[str, Work]:
    """The work of running a formula on these arrays, in NumPy, numba and C."""
    plain, native = symsil.lambdify(formula), symsil.lambdify(formula, backend="numba")
    return {
        "NumPy": lambda: plain(**values),
        "numba": lambda: native(**values),
        "C": in_c(formula, values, Path(folder)),
    }


def arrays(formula: symsil.Formula, values: dict[str, Any], label: str) -> None:
    """Time NumPy, numba and C on large arrays, beside SymPy's lambdify."""
    peer = sp.lambdify(list(formula.parameters.values()), formula.expanded(), cse=True)
    with tempfile.TemporaryDirectory() as folder:
        for name, work in backends(formula, values, folder).items():
            agree(work(), peer(**values), 1e-13)
            ours, theirs = medians(work, lambda: peer(**values))
            goal = 2 if name == "NumPy" else 10
            show(f"`iec61508` 2oo3, {label}, {name}", ours / MILLION, theirs / MILLION, goal)


def single(formula: symsil.Formula) -> None:
    """Time one call of the Python that `symsil.code` writes, beside PyPFD's own function."""
    space: dict[str, Any] = {"peer": PyPFDRBDAvg.pfd_RBD_avg_2oo3}
    exec(symsil.code(formula), space)
    calls = (
        "pfd(lambda_du=1e-6, lambda_dd=2e-6, tau=8760.0, "
        "mttr=8.0, mrt=8.0, beta=0.05, beta_d=0.02)",
        "peer(1e-6, 2e-6, 0.05, 0.02, 12.0, 8.0)",
    )
    agree(eval(calls[0], space), eval(calls[1], space), 1e-13)
    first, second = (timeit.Timer(call, globals=space) for call in calls)
    ours, theirs = medians(lambda: first.timeit(50_000), lambda: second.timeit(50_000))
    show("the same, one call; PyPFD", ours / 50_000, theirs / 50_000, 1)


def staggered() -> None:
    """Time the exact mean of a staggered 2oo3, beside RePyability."""
    life = surpyval.Exponential.from_params([2e-6])
    channels = {
        n: {
            "reliability": life,
            "repairability": "instant",
            "inspection": {"interval": 8760, "offset": 2920 * n},
        }
        for n in range(3)
    }
    edges = [edge for n in channels for edge in (("in", n), (n, "out"))]
    peer = RepairableRBD(edges, channels, k={"out": 2}).mean_unavailability
    formula = symsil.derive("2oo3", method="exact", testing="staggered")
    calculator, values = symsil.lambdify(formula), sets(100_000)
    agree(calculator(lambda_du=2e-6, tau=8760, beta=0), peer(), 1e-9)
    with tempfile.TemporaryDirectory() as folder:
        for name, work in backends(formula, values, folder).items():
            agree(work(), calculator(**values), 1e-13)
            ours, theirs = medians(work, lambda: [peer() for _ in range(20)])
            label = f"`exact` staggered 2oo3, 100,000 sets, {name}; RePyability"
            show(label, ours / 100_000, theirs / 20, 6000 if name == "NumPy" else 7800)


def markov() -> None:
    """Time the chain of a 1oo2 over its test cycle, beside PyPFD."""

    def peer() -> float:
        chain = PyPFDMarkovTransition.markovMatrixDict_1oo2(1e-6, 2e-6, 0, 0, 0.05, 0.02, 8)
        found = PyPFDMarkov.markov_cal_Ntest(
            chain["transitionM"], chain["safeVector"], [chain["testM"]], [8760]
        )
        return float(found["pfdavg"])

    calculator = symsil.lambdify(symsil.derive("1oo2", method="markov"))
    values = sets(10_000) | {"tau": 8760}
    # The peer's chain has six states to our ten, and steps by the hour.
    agree(
        calculator(lambda_du=1e-6, lambda_dd=2e-6, tau=8760, mttr=8, beta=0.05, beta_d=0.02),
        peer(),
        0.01,
    )
    ours, theirs = medians(lambda: calculator(**values), peer)
    show("`markov` 1oo2, 10,000 sets; PyPFD", ours / 10_000, theirs, 2000)


def scaling(formula: symsil.Formula) -> None:
    """Show how the time and the memory grow from a million sets to ten million."""
    calculator, small, large = symsil.lambdify(formula), sets(MILLION), sets(10 * MILLION)
    one, ten = medians(lambda: calculator(**small), lambda: calculator(**large), rounds=7)
    tracemalloc.start()
    output = np.asarray(calculator(**large))
    _, peak = tracemalloc.get_traced_memory()
    extra = (peak - output.nbytes) / 1e6
    print(
        f"\nTen million sets take {ten / one:.1f} times as long as one "
        f"million (goal: 12), and {extra:.1f} MB beside the output."
    )


def main() -> None:
    if ON_ONE_CORE:
        os.environ["NUMBA_NUM_THREADS"] = "1"
    print("| work | symsil, a point | peer, a point | times faster | goal |\n|---|---|---|---|---|")
    formula = symsil.derive("2oo3", method="iec61508")
    arrays(formula, sets(MILLION), "a million sets")
    single(formula)
    staggered()
    markov()
    scaling(formula)


if __name__ == "__main__":
    main()
