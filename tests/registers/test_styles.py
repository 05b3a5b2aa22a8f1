"""Registers in many styles. Each gives its right totals, or says why it does not.

The right totals are worked out here, from the textbook's formulas in hours and per hour.
"""

import io
import shlex
from datetime import timedelta
from typing import NamedTuple

import pytest
from support import close

YEAR, MONTH, FIT = 8760, 730, 1e-9


def single(rate, tau, ptc=1, mission=0):
    return rate * (ptc * tau + (1 - ptc) * mission) / 2


def pair(rate, tau, beta):
    return ((1 - beta) * rate * tau) ** 2 / 3 + beta * rate * tau / 2


def triple(rate, tau, beta):
    return ((1 - beta) * rate * tau) ** 2 + beta * rate * tau / 2


class Style(NamedTuple):
    content: object
    totals: dict
    given: str = ""
    cause: str = ""
    """What a warning must name, if the file cannot be read without the user."""
    settled_by: str = ""


SENSOR, VALVE = single(100 * FIT, YEAR), single(2000 * FIT, YEAR)
HEAD = "Tag,SIF,Voting,λDU [FIT],TI [y]"
TWO_ROWS = "\nPT-1,SIF-1,1oo1,100,1\nXV-1,SIF-1,1oo1,2000,1\n"
CELLS = [HEAD.split(","), ["PT-1", "SIF-1", "1oo1", 100, 1], ["XV-1", "SIF-1", "1oo1", 2000, 1]]

STYLES = {
    "french": Style(
        "Repère;Fonction de sécurité;Architecture;λDU (h⁻¹);Intervalle de test (mois);Bêta (%);"
        "Couverture du test (%);Durée de vie (ans)\n"
        "PT-1;FIS 1;2 sur 3;1,5E-07;24;5;100;\nXV-1;FIS 1;1oo1;2E-06;12;s.o.;80;10\n",
        {"FIS 1": triple(1.5e-7, 2 * YEAR, 0.05) + single(2e-6, YEAR, 0.8, 10 * YEAR)},
    ),
    "norwegian": Style(
        "Tag nr;Sikkerhetsfunksjon;Votering;λDU (per 10⁶ timer);Testintervall (mnd);Antall;β\n"
        "20-PT-001;PSD-1;1 av 2;0,3;12;2;6 %\n20-XV-002;PSD-1;1oo1;1,9;6;3;-\n",
        {"PSD-1": pair(3e-7, YEAR, 0.06) + 3 * single(1.9e-6, 6 * MONTH)},
    ),
    "german in words": Style(
        "Lfd. Nr.;Messstelle;Schutzfunktion;Auswahl;λDU in FIT;Prüfzyklus;Anzahl\n"
        "1;P1;Z1;1v1;100;jährlich;1\n2;V1;Z1;1 von 1;2000;alle 3 Jahre;2\n".encode("utf-16"),
        {"Z1": SENSOR + 2 * single(2000 * FIT, 3 * YEAR)},
    ),
    "two header rows from a workbook": Style(
        "Tag,SIF,Voting,Failure rates (FIT),,Proof test,,PST,\n"
        ",,,DU,DD,Interval (months),Coverage (%),Interval (months),Coverage (%)\n"
        "XV-1,SIF-1,1oo1,2000,0,48,100,3,60\n",
        {"SIF-1": single(1200 * FIT, 3 * MONTH) + single(800 * FIT, 48 * MONTH)},
    ),
    "a unit merged over two columns": Style(
        {
            "SIL": [
                [None, None, None, "FIT", "weeks"],
                ["Tag", "SIF", "Voting", "λDU", "MRT", "TI"],
                ["XV-1", "SIF-1", "1oo1", 2000, 1, 104],
                "E1:F1",
            ]
        },
        {"SIF-1": 2000 * FIT * (52 + 1) * 168},
    ),
    "units in a footnote": Style(
        "Tag,SIF,Voting,λDU [FIT],TI\nXV-1,SIF-1,1oo1,2000,1460\nNote: intervals are in days\n",
        {"SIF-1": single(2000 * FIT, 4 * YEAR)},
        cause="row 3 may give the unit of 'TI'",
        settled_by="--column 'TI=tau [days]'",
    ),
    "days with no unit": Style(
        "Tag,SIF,Voting,λDU [FIT],TI\nXV-1,SIF-1,1oo1,2000,180\n",
        {"SIF-1": single(2000 * FIT, 180 * 24)},
        cause="180 days",
        settled_by="--cell 'E2=180 days'",
    ),
    "tests a year": Style(
        "Tag,SIF,Voting,λDU [FIT],Test frequency [1/yr]\nXV-1,SIF-1,1oo1,2000,0.25\n"
        "PT-1,SIF-1,1oo1,100,2 per year\nPT-2,SIF-1,1oo1,100,6-monthly\n",
        {"SIF-1": single(2000 * FIT, 4 * YEAR) + SENSOR},
        given="tau=1y",
    ),
    "rates per hour under FIT": Style(
        f"{HEAD}\nPT-1,SIF-1,1oo1,100,1\nXV-1,SIF-1,1oo1,2e-6,1\n",
        {"SIF-1": SENSOR + VALVE},
        cause="was it meant per hour?",
        settled_by="--cell D3=2e-6/h",
    ),
    "a fraction under percent": Style(
        f"{HEAD},β [%]\nXV-1,SIF-1,1oo2,2000,1,0.1\n",
        {"SIF-1": pair(2000 * FIT, YEAR, 0.1)},
        cause="was 10 % meant?",
        settled_by="--cell F2=10%",
    ),
    "a block for each function": Style(
        "SIF: SIF-1\nTag,Voting,λDU [FIT],TI [y]\nPT-1,1oo1,100,1\nXV-1,1oo1,2000,1\n\n"
        "SIF: SIF-2\nTag,Voting,TI [months],λDU [1/h]\nXV-2,1oo1,36,2e-6\n",
        {"SIF-1": SENSOR + VALVE, "SIF-2": 3 * VALVE},
    ),
    "the function only in its first row": Style(
        f"{HEAD}\nPT-1,SIF-1,1oo1,100,1\nXV-1,,1oo1,2000,1\nPT-2,SIF-2,1oo1,100,1\n",
        {"SIF-1": SENSOR + VALVE, "SIF-2": SENSOR},
        cause="names no function",
        settled_by="--accept column:SIF",
    ),
    "a solver for all": Style(
        f"{HEAD},PFD\nPT-1,SIF-1,1oo1,100,1,\nPT-2,SIF-2,1oo1,100,1,\nPLC,All,1oo2D,,,2e-4\n",
        {"SIF-1": SENSOR + 2e-4, "SIF-2": SENSOR + 2e-4},
    ),
    "a common solver": Style(
        f"{HEAD}\nPT-1,SIF-1,1oo1,100,1\nPT-2,SIF-2,1oo1,100,1\nPLC,Common,1oo1,2000,1\n",
        {"SIF-1": SENSOR + VALVE, "SIF-2": SENSOR + VALVE},
        cause="names no function",
        settled_by="--cell B4=all",
    ),
    "a range of functions": Style(
        f"{HEAD}\nPT-1,SIF-01,1oo1,100,1\nPT-2,SIF-02,1oo1,100,1\nPT-3,SIF-03,1oo1,100,1\n"
        "XV-1,SIF-01 to SIF-03,1oo1,2000,1\nXV-2,SIF-01 & 03,1oo1,2000,1\n",
        {"SIF-01": SENSOR + 2 * VALVE, "SIF-02": SENSOR + VALVE, "SIF-03": SENSOR + 2 * VALVE},
    ),
    "a second function in a remark": Style(
        f"{HEAD},Remarks\nPT-2,SIF-2,1oo1,100,1,\nXV-1,SIF-1,1oo1,2000,1,also closes on SIF-2\n",
        {"SIF-1": VALVE, "SIF-2": SENSOR + VALVE},
        cause="mentions 'SIF-2'",
        settled_by="--cell 'B3=SIF-1, SIF-2'",
    ),
    "a function by its number alone": Style(
        f"{HEAD}\nPT-1,SIF-101,1oo1,100,1\nXV-1,101,1oo1,2000,1\n",
        {"SIF-101": SENSOR + VALVE},
        cause="may be '101'",
        settled_by="--cell B3=SIF-101",
    ),
    "an interval in a remark": Style(
        "Tag,SIF,Voting,λDU [FIT],Comment\nXV-1,SIF-1,1oo1,2000,only tested every 4 years\n",
        {"SIF-1": 4 * VALVE},
        given="tau=1y",
        cause="column 'Comment' is NOT read",
        settled_by="--cell 'E2=4 years' --column Comment=tau",
    ),
    "an unknown title": Style(
        f"{HEAD},Eff.,Replace after\nXV-1,SIF-1,1oo1,2000,1,70,12\n",
        {"SIF-1": single(2000 * FIT, YEAR, 0.7, 12 * YEAR)},
        cause="--column 'Eff.=NAME [UNIT]'",
        settled_by="--column 'Eff.=ptc [%]' --column 'Replace after=mission_time [years]'",
    ),
    "a certificate under an unknown title": Style(
        f"{HEAD},Vendor figure\nPT-1,SIF-1,1oo1,100,1,\nPLC-1,,,,,8e-4\nXV-1,SIF-1,1oo1,2000,1,\n",
        {"SIF-1": SENSOR + VALVE + 8e-4},
        cause="row 3 is NOT read",
        settled_by="--column 'Vendor figure=pfd' --cell B3=SIF-1",
    ),
    "values in one title line": Style(
        f"Project: 4711,Rev: 2,PTC = 70 %,Lifetime [years]:,15\n{HEAD}\nXV-1,SIF-1,1oo1,2000,1\n",
        {"SIF-1": single(2000 * FIT, YEAR, 0.7, 15 * YEAR)},
    ),
    "values below the table": Style(
        f"{HEAD}\nXV-1,SIF-1,1oo1,2000,1\n\nProof test coverage,70%\nMission time,15 years\n",
        {"SIF-1": single(2000 * FIT, YEAR, 0.7, 15 * YEAR)},
        cause="ptc=70%",
        settled_by="ptc=70% mission_time=15y --ignore row:4-5",
    ),
    "values on another sheet": Style(
        {"Basis": [["Mean repair time", 30, "days"]], "Register": CELLS},
        {"SIF-1": SENSOR + VALVE + 2100 * FIT * 720},
        cause="mrt='30 days'",
        settled_by="mrt='30 days' --ignore sheet:Basis",
    ),
    "certificates on another sheet": Style(
        {"Field": CELLS, "Logic": [["Tag", "SIF", "PFDavg"], ["PLC", "SIF-1", 0.0003]]},
        {"SIF-1": SENSOR + VALVE + 3e-4},
        cause="sheet 'Logic' is NOT read",
        settled_by="--accept sheet:Logic",
    ),
    "a hidden sheet": Style(
        {"Sensors": CELLS[:2], "Valves": [CELLS[0], CELLS[2], "hidden"]},
        {"SIF-1": SENSOR + VALVE},
        cause="it is hidden",
        settled_by="--accept sheet:Valves",
    ),
    "two tables side by side": Style(
        "SIF,Sensor,Voting,λDU [FIT],TI [y],Valve,Voting,λDU [FIT],TI [y]\n"
        "SIF-1,PT-1,1oo1,2000,1,XV-1,1oo1,2000,1\n",
        {"SIF-1": 2 * VALVE},
        cause="both give voting",
    ),
    "a column of units for each value": Style(
        "Tag,SIF,Voting,λDU,λDD,Unit,MTTR,TI,TI unit\nXV-1,SIF-1,1oo1,2,1,fpmh,8,3,years\n"
        "PT-1,SIF-1,1oo1,100,0,FIT,0,12,months\n",
        {"SIF-1": 3 * VALVE + 3e-6 * 8 + SENSOR},
    ),
    "a plant's unit, and both intervals": Style(
        "Unit,Tag,SIF,Voting,HFT,λDU [FIT],TI [months],TI [h],SFF\n"
        "U-100,XV-1,SIF-1,1oo1,0,2000,12,8760,60%\n",
        {"SIF-1": VALVE},
    ),
    "a total that holds more": Style(
        f"{HEAD},PFD\nPT-1,SIF-1,1oo1,100,1,4.4e-4\nTotal incl. solver,SIF-1,,,,1.24e-3\n",
        {"SIF-1": SENSOR + 8e-4},
        cause="well above what the rows give",
        settled_by="--cell F3=8e-4 --accept row:3",
    ),
    "a total of every column": Style(
        f"{HEAD}{TWO_ROWS}Total,,,2100,2\n", {"SIF-1": SENSOR + VALVE}
    ),
    "zeros beside a certificate": Style(
        f"{HEAD},PFDavg\nPT-1,SIF-1,1oo1,100,1,4.4e-4\nPLC,SIF-1,1oo1,0,1,8e-4\n",
        {"SIF-1": SENSOR + 8e-4},
    ),
    "a repeated header, with its units only once": Style(
        "Tag,SIF,Voting,λDU,TI\n,,,FIT,days\nPT-1,SIF-1,1oo1,100,365\nPage 2\n"
        "Tag,SIF,Voting,λDU,TI\nXV-1,SIF-1,1oo1,2000,730\n",
        {"SIF-1": SENSOR + 2 * VALVE},
    ),
    "a count in the tag": Style(
        f"{HEAD}\nPT-1,SIF-1,1oo1,100,1\nXV-1 (x3),SIF-1,1oo1,2000,1\n",
        {"SIF-1": SENSOR + 3 * VALVE},
        cause="may stand for several",
        settled_by="--cell C3=3oo3",
    ),
    "two tags in one cell": Style(
        f"{HEAD}\nXV-101/102,SIF-1,1oo1,2000,1\n",
        {"SIF-1": 2 * VALVE},
        cause="may stand for several",
        settled_by="--cell C2=2oo2",
    ),
    "two rates in one cell": Style(
        f'{HEAD}\nXV-1,SIF-1,1oo1,"100\n200",1\n',
        {"SIF-1": 3 * SENSOR},
        cause="holds several numbers",
        settled_by="--cell D2=300",
    ),
    "a heading for each function": Style(
        "Tag,Voting,λDU [FIT],TI [y]\nSIF-1 Overpressure\nPT-1,1oo1,100,1\nXV-1,1oo1,2000,1\n"
        "Function: SIF-2\nXV-2,1oo1,2000,3\n",
        {"SIF-1 Overpressure": SENSOR + VALVE, "SIF-2": 3 * VALVE},
    ),
    "months with no unit": Style(
        "Tag,SIF,Voting,λDU [FIT],TI\nXV-1,SIF-1,1oo1,2000,96\n",
        {"SIF-1": 8 * VALVE},
        cause="weeks or months",
        settled_by="--column 'TI=tau [months]'",
    ),
    "a dash for no partial test": Style(
        f"{HEAD},PST coverage\nXV-1,SIF-1,1oo1,2000,1,-\nXV-2,SIF-2,1oo1,2000,1,\n",
        {"SIF-1": VALVE, "SIF-2": VALVE / 2 + single(1000 * FIT, MONTH)},
        given="pst_coverage=50% pst_interval=1month",
    ),
    "dates in place of an interval": Style(
        "Tag,SIF,Voting,λDU [FIT],Last test,Next test\n"
        "XV-1,SIF-1,1oo1,2000,2020-05-01,2024-05-01\n",
        {"SIF-1": 4 * VALVE},
        given="tau=1y",
        cause="column 'Next test' is NOT read",
        settled_by="--cell F2=4y --column 'Next test=tau'",
    ),
    "never tested": Style(
        f"{HEAD}\nXV-1,SIF-1,1oo1,2000,none\n",
        {"SIF-1": 20 * VALVE},
        given="tau=1y",
        cause="never tested",
        settled_by="--cell E2=20",
    ),
    "a device with no data yet": Style(
        f"{HEAD}\nPT-1,SIF-1,1oo1,100,1\nXV-1\n",
        {"SIF-1": SENSOR + VALVE},
        cause="a group may be missing",
        settled_by="--cell B3=SIF-1 --cell C3=1oo1 --cell D3=2000 --cell E3=1",
    ),
    "a shared valve of shutdown levels": Style(
        f"{HEAD},Remark\nPT-1,PSD-1,1oo1,100,1,\nXV-1,PSD-2,1oo1,2000,1,shared with PSD-1\n",
        {"PSD-1": SENSOR + VALVE, "PSD-2": VALVE},
        cause="mentions 'PSD-1'",
        settled_by="--cell 'B3=PSD-1, PSD-2'",
    ),
    "a mean time of no stated mode": Style(
        "Tag,SIF,Voting,MTTF [y],TI [y]\nXV-1,SIF-1,1oo1,40,1\n",
        {"SIF-1": 1 / 80},
        cause="column 'MTTF [y]' is NOT read",
        settled_by="--column 'MTTF [y]=mttf_du [years]'",
    ),
    "one Greek letter with a decimal comma": Style(
        "SIF;Voting;λDU [FIT];TI [y];MGL\nSIF-1;1oo2;2000;1;0,1\n",
        {"SIF-1": pair(2000 * FIT, YEAR, 0.1)},
    ),
    "a repair time as a duration": Style(
        {"SIL": [[*CELLS[0], "MRT"], [*CELLS[2], timedelta(days=30)]]},
        {"SIF-1": VALVE + 2000 * FIT * 720},
    ),
}


BARE = "Tag,SIF,Voting,λDU [FIT],TI{}\nXV-1,SIF-1,1oo1,2000,1460{}\n"
PLAIN = BARE.format("", "")


def totals_of(rows):
    return {row["function"]: row["function_value"] for row in rows}


@pytest.mark.parametrize("name", STYLES)
def test_no_style_is_silently_optimistic(register, name):
    content, totals, given, cause, settled_by = STYLES[name]
    status, rows, err = register(content, "--check", *shlex.split(given))
    if cause:
        assert status > 0
        assert cause in err
        if not settled_by:
            assert not any(totals_of(rows).values())
            return
        status, rows, err = register(content, "--check", *shlex.split(f"{given} {settled_by}"))
    assert status == 0, err
    assert totals_of(rows) == {function: close(total) for function, total in totals.items()}


@pytest.mark.parametrize(
    "content",
    [
        "Test intervals (days)\n" + PLAIN,
        "Time unit,days\n" + PLAIN,
        ",,,,days\n\n\n\n" + PLAIN,
        PLAIN.replace("TI", "TI\n,,,,Kalendertage"),
        BARE.format(",Unit", ",cal days"),
        BARE.format(",Note", ",interval in days"),
        {"Legend": [["All times are days"]], "Data": [row.split(",") for row in PLAIN.split("\n")]},
    ],
)
def test_a_unit_in_any_other_place_withholds_the_total(register, content):
    _, [row], err = register(content)
    assert row["function_value"] is None
    assert "--column 'TI=tau [days]'" in err
    _, [row], _ = register(content, "--column", "TI=tau [days]")
    assert row["function_value"] == close(4 * VALVE)


@pytest.mark.parametrize(
    ("first", "second", "third", "valves"),
    [
        ("SIF-1A", "SIF-1B", "SIF-1A/B", 2),
        ("SIF-1", "SIF-2", "SIF-1 SIF-2", 2),
        ("SIF-1", "SIF-2", "SIF-1/2 common valve", 2),
        ("High pressure", "Low level", "High pressure + Low level", 2),
        ("SIF-1", "SIF-2", "SIF-12", 1),
        ("Well 1 high", "Well 1 low", "Well 2 low", 1),
        ("SIF-1", "SIF-2", "SIF-1-3", None),
        ("SIF-1", "SIF-2", "SlF-2", None),
        ("SIF-1", "SIF-2", "ESD", None),
        ("SIF-1", "SIF-2", "SIF-1 (also SIF-2)", None),
        ("Low level", "High pressure", "High presure", None),
        ("Low level", "High pressure", "High pressure (valve)", None),
        ("Low level", "High pressure", "ESD (shared by all)", None),
    ],
)
def test_the_second_function_misses_no_valve(register, first, second, third, valves):
    lines = [f"XV,{name},1oo1,2000,1" for name in (first, second, third)]
    _, rows, _ = register("\n".join([HEAD, *lines]))
    assert rows[1]["function_value"] == (valves and close(valves * VALVE))


@pytest.mark.parametrize(
    ("title", "cell"),
    [
        ("Tested", "at turnaround"),
        ("Description", "3 x valve"),
        ("N", "3"),
        ("No.", "3"),
        ("RRF", "1000"),
        ("MTTFS [y]", "20"),
        ("PST fitted", "no"),
        ("Description", "SIL 3 trip"),
        ("Operation", "high demand"),
        ("Element", "Type B"),
    ],
)
def test_words_that_may_be_an_input_get_no_pass(register, title, cell):
    assert register(BARE.format(f",{title}", f",{cell}"), "--check")[0] == 1


def test_targets_may_have_a_sheet_of_their_own(register):
    targets = [["SIF", "Description", "Required SIL"], ["SIF-1", "Overpressure", 3]]
    status, rows, _ = register({"Targets": targets, "Devices": CELLS}, "--check")
    assert (status, rows[0]["function_verdict"]) == (1, "missed")


@pytest.mark.parametrize(
    ("address", "text"), [("E3", "Ann:\ntested every 4 years"), ("E1", "in days")]
)
def test_a_comment_on_a_cell_is_named(register, address, text):
    openpyxl = pytest.importorskip("openpyxl")
    book = openpyxl.Workbook()
    for row in CELLS:
        book.active.append(row)
    book.active[address].comment = openpyxl.comments.Comment(text, "Ann")
    book.active["A2"].comment = openpyxl.comments.Comment("behind the pump", "Ann")
    book.save(data := io.BytesIO())
    status, _, err = register(data.getvalue(), "--check")
    assert (status, f"the comment on '{address}' is NOT read" in err) == (1, True)
    assert register(data.getvalue(), "--check", "--accept", f"row:{address[1]}")[0] == 0


@pytest.mark.parametrize("content", [PLAIN.encode("gbk"), PLAIN.encode("cp932"), f"{PLAIN}\0"])
def test_an_unreadable_encoding_is_named(register, content):
    status, _, err = register(content)
    assert (status, "save it as UTF-8" in err) == (2, True)
