"""Errata of the literature."""

import csv
import math
import warnings
from collections.abc import Iterable, Iterator
from decimal import Decimal
from pathlib import Path
from typing import Any

import numpy as np
import sympy as sp
from _book import YEAR

import symsil
from symsil.handbook.blocks import Block, Points

KIND = "appendix"
PART = 3
QUESTION = "Where does a printed formula or figure differ from what holds?"

Entry = tuple[str, str, str, str]
"""Where, as printed, what holds, and the demonstration."""


def _value(
    target: Any, measure: str | None = None, method: str | None = None, **given: Any
) -> float:
    with warnings.catch_warnings(action="ignore"):
        return float(symsil.evaluate(target, measure, method, **given))


def _versus(case: str, printed: float, holds: float) -> str:
    if math.isclose(printed, holds, rel_tol=1e-4):
        raise ValueError(f"{case}: the two values agree, so they show nothing")
    return f"{case}: {_figure(printed)} as printed, against {_figure(holds)}."


def _figure(value: float) -> str:
    size = f"{abs(value):.4g}" if abs(value) >= 0.01 else f"{abs(value):.3e}"
    return f"−{size}" if value < 0 else size


def _variants(case: str, voting: str, measure: str, method: str, **given: Any) -> str:
    printed, corrected = (
        _value(voting, measure, method, variant=v, **given) for v in ("printed", "corrected")
    )
    return _versus(case, printed, corrected)


def _t6a() -> Iterator[Entry]:
    fit = 1 + 2 * 4 / 8 + (-4.847e-4 * 4 + 1.047e-2 * 2 - 1.054e-2) * 12
    yield (
        "8.3.4",
        "The test/replacement factor is printed as a curve fit, cut at second order.",
        "It is exactly a polynomial in 1/Z.",
        _versus(
            "Two failures that wait for the test, three for the overhaul, and Z = 1",
            fit,
            float(symsil.factors.test_replacement(2, 3, 1)),
        ),
    )
    yield (
        "8.4",
        "The final PFD has no residual common cause.",
        "It needs one, as in 8.3.2. Without it the result is optimistic.",
        _variants(
            "1oo2, 100 FIT, β 5 %, one year, coverage 90 %, ten years",
            "1oo2",
            "pfd",
            "t6a",
            lambda_du=1e-7,
            beta=0.05,
            tau=YEAR,
            ptc=0.9,
            mission_time=10 * YEAR,
        ),
    )


def _jigar_formulas() -> Iterator[Entry]:
    detected = {
        "lambda_du": 1e-9,
        "lambda_dd": 1e-6,
        "beta": 0,
        "beta_d": 0.05,
        "tau": YEAR,
        "mttr": 8,
    }
    yield (
        "4.40",
        "A detected common cause is taken to last τ/2.",
        "It lasts MTTR.",
        _variants(
            "1oo2, 1000 FIT detected and 1 undetected, β 5 %, one year, 8 h",
            "1oo2",
            "pfd",
            "jigar",
            **detected,
        ),
    )
    hidden = {"lambda_du": 5e-6, "beta": 0.1, "tau": 4380, "mrt": 365}
    yield (
        "4.39 and Appendix C",
        "The equation repairs at the whole undetected rate; the tables take β out of it.",
        "symsil follows the equation throughout.",
        _variants(
            "1oo2, 5000 FIT, β 10 %, 4380 h, MRT 365 h, by the tables",
            "1oo2",
            "pfd",
            "jigar",
            **hidden,
        ),
    )
    one = symsil.Chain(
        [("ok", "dd", 1e-6), ("dd", "ok", 1 / 8), ("ok", "du", 1e-7)],
        failed=["dd"],
        test_interval=YEAR,
        test_moves={"du": "ok"},
    )
    yield (
        "6.29",
        "The mean probability of the detected state is given as its rate times τ/2.",
        "It is about its rate times MTTR, since μτ is not small.",
        _versus("1000 FIT, one year, 8 h", 1e-6 * YEAR / 2, _value(one)),
    )
    dd, du, mu_dd, mu_du = 1e-6, 1e-7, 1 / 8, 1 / 4388
    steady = symsil.Chain(
        [("ok", "dd", dd), ("dd", "ok", mu_dd), ("ok", "du", du), ("du", "ok", mu_du)],
        failed=["du"],
    )
    yield (
        "6.42 to 6.44",
        "The detected rate multiplies the detected repair rate.",
        "The undetected rate multiplies it.",
        _versus(
            "The undetected state, with 1000 and 100 FIT, 8 h and 4388 h",
            dd * mu_dd / (mu_dd * mu_du + dd * mu_dd + dd * mu_du),
            _value(steady),
        ),
    )
    leading = symsil.derive("1oo4", method="rausand", keep=["lambda_du", "tau"], beta=0).expanded()
    yield (
        "Table 7.1",
        "Rausand's 1oo4 has the divisor 4.",
        "The divisor is 5.",
        _versus("The coefficient", 1 / 4, float(leading.as_coeff_Mul()[0])),
    )
    ageing: dict[str, Any] = {"lambda_du": 5e-6, "tau": 4380, "shape": 1.5, "beta": 0}
    hazard = (5e-6 * 4380 * (np.arange(10_000) + 0.5) / 10_000) ** 1.5
    yield (
        "7.19",
        "The factor 2 stands inside the power.",
        "It belongs outside, as in 7.20, and the tables use that.",
        _versus(
            "1oo2, 5000 FIT, 4380 h, shape 1.5",
            float(np.mean(1 - 2 * np.exp(-hazard) + np.exp(-(2**1.5) * hazard))),
            _value("1oo2", method="weibull", **ageing),
        ),
    )
    yield (
        "7.25",
        "The forecast counts failures of earlier intervals again.",
        "A tested channel starts each interval sound.",
        _variants(
            "The same, in the third interval",
            "1oo2",
            "pfd",
            "jigar-weibull",
            interval_number=3,
            **ageing,
        ),
    )
    yield (
        "8.3.2",
        "The down time for testing is given as the dangerous rate times the test's duration.",
        "A channel is out for its duration over τ, whatever its rate.",
        _versus(
            "1oo1, 1000 FIT, 2 h in a year",
            1e-6 * 2,
            _value("1oo1", "csu", lambda_du=1e-6, tau=YEAR, test_duration=2)
            - _value("1oo1", "csu", lambda_du=1e-6, tau=YEAR),
        ),
    )


def _jigar_tables() -> Iterator[Entry]:
    with warnings.catch_warnings(action="ignore"):
        cut_sets = symsil.analyse("subsea-psd").cut_sets
    pairs = [c for c in cut_sets if len(c.members) == 2 and "relay" not in c.members]
    shown = "; ".join(
        f"{c.value:.3g} for {' with '.join(c.members).replace('_', ' ')}" for c in reversed(pairs)
    )
    yield (
        "Table 9.1",
        "Cut sets 4 to 7 have the wrong labels.",
        "The values belong to SEM–SEM, LT–SEM, LT–SEM and LT–LT.",
        f"symsil finds {shown}.",
    )
    cell: dict[str, Any] = {"lambda_d": 5e-6, "dc": 0.6, "tau": 4380, "beta": 0}
    said, used = (
        _value("1oo1", method="iec61508", mttr=8, **cell),
        _value("1oo1", method="iec61508", mttr=730, mrt=365, **cell),
    )
    yield (
        "Appendix C",
        "Repair is said to take 8 h.",
        "The tables follow from MRT = 365 h and MTTR = 730 h.",
        f"1oo1, 5000 FIT, DC 60 %, 4380 h: 8 h gives {said:.2e}, "
        f"and those times give the printed {used:.2e}.",
    )
    cell |= {"beta": 0.1, "beta_d": 0.05, "mttr": 730, "mrt": 365}
    yield (
        "Table C.4",
        "The IEC column halves the undetected common cause of 1oo3, and not the detected one.",
        "The multiplier of Annex D is on β, of both kinds.",
        _variants(
            "The same, with β 10 %", "1oo3", "pfd", "iec61508", beta_multiplier="annex_d", **cell
        ),
    )
    yield (
        "Appendix C, PDS",
        "Each channel's rate loses its part in the common causes, "
        "and only detected failures are repaired.",
        "symsil follows 4.37, and repairs all dangerous failures.",
        _variants("The same, for 2oo3", "2oo3", "csu", "pds", **cell),
    )


def _glaesner() -> Iterator[Entry]:
    rate, mu = 3.9e-8, 1 / 4388
    transitions = [
        (0, 1, 3 * rate),
        (1, 2, 2 * rate),
        (2, 3, rate),
        (0, 3, 0.02 * rate),
        *((state, 0, mu) for state in (1, 2, 3)),
    ]
    without, whole = (
        _value(symsil.Chain(transitions + more, failed=[2, 3]))
        for more in ([], [(1, 3, 0.02 * rate)])
    )
    yield (
        "8-28",
        "The second row does not sum to zero.",
        "It needs the transition from 1 to 3, which his script has.",
        _versus("PFDavg", without, whole),
    )
    with warnings.catch_warnings(action="ignore"):
        iec, plain = (
            symsil.analyse("svend-hipps", method=m).subsystems[:2] for m in ("iec61508", "rausand")
        )
    yield (
        "Table 10-3",
        "The IEC and simplified columns are swapped, for the sensors and the logic.",
        "Table 6-2 is right.",
        f"IEC gives {iec[0].value:.3g} and {iec[1].value:.3g}; the simplified "
        f"formulas give {plain[0].value:.3g} and {plain[1].value:.3g}.",
    )


def _dang() -> Iterator[Entry]:
    shipped = symsil.load("demand-1oo1")
    sound = _state(shipped, "ok")
    yield (
        "13",
        "The sum A has no leading 1.",
        "The probabilities must sum to 1.",
        _versus("Their sum", 1 / (1 - sound), 1),
    )
    chain: Any = symsil.load("demand-1oo2")
    rates, state = chain.resolved.rates, chain.states.index("demand")
    leaving = sp.expand(sp.Add(*(rate for (source, _), rate in rates.items() if source == state)))
    hidden = " and ".join(
        str(leaving.coeff(sp.Symbol(name))).replace("beta", "β").replace("-", "−")
        for name in ("lambda_du", "lambda_su")
    )
    yield (
        "The 22-state chain",
        "The matrix and equations 34 to 46 disagree with the balance equations. "
        "That of state 18 has the dangerous undetected rate twice.",
        "The balance equations define the chain; the second of those rates is the safe one.",
        f"What the other equations receive from state 18 has the factors {hidden} on the "
        f"two rates. That chain gives PFS = {_value('demand-1oo2'):.5e}.",
    )
    trips = {"lambda_s": 1e-6, "beta_s": 0}
    yield (
        "30",
        "The PFS of 1oo2 is given as the square of the system's expected trips, over 3.",
        "Equations 1 and 2 give about half of the expected trips.",
        _variants("1000 FIT, one year", "1oo2", "pfs", "dang", **trips),
    )
    pfs = 1e-12
    yield (
        "70 and 71",
        "The equation is printed as y² + 2y − 1 + PFS = 0.",
        "From 69, y is 1 less the root of PFS.",
        _versus(
            "STR times t, at PFS = 1e-12",
            -math.log(math.sqrt(2 - pfs) - 1),
            -math.log1p(-math.sqrt(pfs)),
        ),
    )
    audit = symsil.check("12*lambda_s^3*mttr", "2oo4", "str")
    yield (
        "Table III, ISA 2oo4",
        "The formula has the rate cubed, times MTTR.",
        "That is no rate, so symsil takes the square.",
        f"The check of units finds that {audit.checks[0].detail.replace('h^-2', '1/h²')}.",
    )
    bands = [
        symsil.analyse("1oo1", "pfh", lambda_du=rate, tau=730).sil_band
        for rate in (9.9e-7, 1.1e-6, 9.9e-6)
    ]
    yield (
        "Table I",
        "The PFH band of SIL 1 is given as from 1e-4 to below 1e-5, which is empty.",
        "It is from 1e-6 to below 1e-5.",
        "9.9e-7, 1.1e-6 and 9.9e-6 per hour lie in the bands "
        f"{bands[0]}, {bands[1]} and {bands[2]}.",
    )


def _state(chain: Any, name: str) -> float:
    """The long-run probability of one state of a shipped chain."""
    moves = [
        (chain.states[i], chain.states[j], rate) for (i, j), rate in chain.resolved.rates.items()
    ]
    arguments = symsil.derive(chain).interface.arguments
    values = {one.name: one.default for one in arguments if one.name != "gamma"}
    return _value(symsil.Chain(moves, failed=[name], values=values))


def _published(name: str) -> list[dict[str, str]]:
    with (Path(__file__).parent / "published" / name).open() as file:
        return list(csv.DictReader(file))


def _meets(value: float, printed: str) -> bool:
    """Within one unit of the last printed place, since the tables may truncate."""
    return abs(value - float(printed)) <= 1.0001 * 10.0 ** int(Decimal(printed).as_tuple().exponent)


def _unmet_cells() -> symsil.Table:
    rows = []
    for row in _published("jigar-7.csv"):
        given = {name: row[name] for name in ("tau", "lambda_du", "shape")}
        for method in "weibull", "jigar-weibull":
            value = _value(row["voting"], method=method, **given)
            if not _meets(value, row[method]):
                rows.append(
                    [
                        row["table"],
                        row["voting"],
                        *given.values(),
                        method,
                        row[method],
                        f"{value:.3E}",
                    ]
                )
    header = ["table", "voting", "τ", "λ", "shape", "method", "printed", "computed"]
    caption = (
        "The cells of Jigar's Tables 7.2 and 7.3 that differ by more than one unit in the last "
        "place. Those for the shape 0.1 seem to be rounded to three digits."
    )
    return symsil.Table(caption, header, rows)


def _unmet_multipliers() -> symsil.Table:
    rows = []
    for row in _published("jigar-b1.csv"):
        shape = row.pop("shape")
        for k, cell in row.items():
            if f"{(value := float(symsil.factors.weibull(int(k), float(shape)))):.3f}" != cell:
                rows.append([shape, k, cell, f"{value:.5f}"])
    caption = "The cells of Jigar's Table B.1 to which the multiplier does not round."
    return symsil.Table(caption, ["shape", "channels", "printed", "computed"], rows)


def _unmet_figure() -> symsil.Table:
    cases = (5e-7, 4380), (5e-7, YEAR), (2.5e-6, YEAR)
    printed = {
        "1oo2": ["1.1183E-05", "2.2180E-05", "1.1209E-04"],
        "2oo3": ["1.1217E-05", "2.2299E-05", "1.1508E-04"],
        "1oo2D": ["1.117E-05", "2.2122E-05", "1.1064E-04"],
    }
    rows = []
    for voting, cells in printed.items():
        for (rate, tau), cell in zip(cases, cells, strict=True):
            older = {"form": "older", "lambda_sd": 0.9 * rate} if voting == "1oo2D" else {}
            value = _value(
                voting,
                "pfd",
                "iec61508",
                lambda_d=rate,
                dc=0.9,
                tau=tau,
                beta=0.1,
                beta_d=0.05,
                mttr=8,
                **older,
            )
            if f"{value:.{len(cell) - 6}E}" != cell:
                rows.append([voting, f"{rate:g}", str(tau), cell, f"{value:.4E}"])
    caption = "The IEC cells of Glæsner's Figure 6-18 to which the formulas do not round."
    return symsil.Table(caption, ["voting", "λ", "τ", "printed", "computed"], rows)


def _listed(entries: Iterable[Entry]) -> Points:
    return Points(
        [
            f"**{where}.** {printed} **Instead:** {holds} **Check:** {shown}"
            for where, printed, holds, shown in entries
        ]
    )


def reading() -> Iterator[Block]:
    """How to read an entry."""
    yield (
        "Each entry names a place in its source, by the number of its equation or section unless "
        "it says otherwise. It then gives what is printed there, what holds, and a computation "
        "that shows the difference. Some slips may come from the conversion of a source to text, "
        "and not from its authors. symsil uses the corrected form. For several of them, "
        "`variant=printed` gives the printed one."
    )


def association() -> Iterator[Block]:
    """The 61508 Association (2024)."""
    yield _listed(_t6a())


def jigar() -> Iterator[Block]:
    """Jigar (2013)."""
    yield from (
        _listed([*_jigar_formulas(), *_jigar_tables()]),
        _unmet_cells(),
        _unmet_multipliers(),
    )


def glaesner() -> Iterator[Block]:
    """Glæsner (2017)."""
    yield from (_listed(_glaesner()), _unmet_figure())


def dang() -> Iterator[Block]:
    """Dang, Schwarz and Börcsök."""
    yield _listed(_dang())
