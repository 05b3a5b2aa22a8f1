"""Numeric tables."""

import warnings

import symsil

PART = 5
VOTINGS = "1oo1", "2oo2", "1oo2", "2oo3", "1oo3"
RATES = 5e-8, 2.5e-7, 5e-7, 2.5e-6, 5e-6, 2.5e-5
YEAR = 8760


def _table(measure: str, tau: int, name: str) -> symsil.Table:
    rows = []
    for voting in VOTINGS:
        for dc in 0, 0.6, 0.9, 0.99:
            for beta in (0.02, 0.1, 0.2) if voting[0] != voting[-1] else (0,):
                with warnings.catch_warnings(action="ignore"):
                    values = [
                        symsil.evaluate(
                            voting,
                            measure,
                            "iec61508",
                            lambda_d=rate,
                            dc=dc,
                            beta=beta,
                            beta_d=beta / 2,
                            tau=tau,
                            mttr=8,
                        )
                        for rate in RATES
                    ]
                rows.append(
                    [
                        voting,
                        f"{100 * dc:g} %",
                        f"{100 * beta:g} %" if beta else "",
                        *(float(value) if value <= 0.1 else "> 0.1" for value in values),
                    ]
                )
    header = ["voting", "DC", "β", *(f"{rate:.1e}".replace("e-0", "e-") for rate in RATES)]
    return symsil.Table(
        f"Proof test every {name}. The columns are the dangerous rate per hour.", header, rows
    )


def table_pfd() -> list[symsil.Table]:
    """PFDavg in the manner of IEC 61508-6.

    Computed from the formulas of Annex B, with repair in 8 h and half of β for detected failures.
    The formulas are too high where the rate times the interval exceeds about 0.1.
    """
    intervals = {
        "six months": YEAR // 2,
        "year": YEAR,
        "two years": 2 * YEAR,
        "ten years": 10 * YEAR,
    }
    return [_table("pfd", tau, name) for name, tau in intervals.items()]


def table_pfh() -> list[symsil.Table]:
    """PFH in the manner of IEC 61508-6.

    Per hour, on the same data, and with a shutdown on a detected failure.
    """
    return [_table("pfh", tau, name) for name, tau in {"month": YEAR // 12, "year": YEAR}.items()]
