"""Habits of plant registers that mislead a plain reading, with totals worked out by hand."""

import pytest
from support import close

YEAR, FIT = 8760, 1e-9
HEAD = "Tag,SIF,Voting,λDU [FIT],TI [y],β [%]"
SENSOR_ROW, VALVE_ROW = "PT-1,SIF-1,1oo1,100,1,", "XV-1,SIF-1,1oo1,2000,1,"
SENSOR, VALVE = 100 * FIT * YEAR / 2, 2000 * FIT * YEAR / 2


def table(*rows, more=""):
    return "\n".join([HEAD + more, *rows])


def totals(rows):
    return {row["function"]: row["function_value"] for row in rows}


@pytest.mark.parametrize(
    "title", ["PFDavg (T1 = 1 year)", "PFD @ 12 months", "PFD (1 Jahr)", "PFD TI=8760h", "PFD 1a"]
)
def test_a_certificate_for_a_shorter_interval_gives_no_total(register, title):
    content = f"Tag,SIF,Voting,{title},TI [y]\nLT-1,SIF-1,1oo1,3e-4,1\nXV-1,SIF-1,1oo1,2.6e-3,4"
    named = ("--check", "--column", f"{title}=pfd")
    status, rows, err = register(content, *named)
    assert (status, totals(rows), "--cell D3=VALUE" in err) == (1, {"SIF-1": None}, True)
    status, rows, _ = register(content, *named, "--cell", "D3=1.04e-2")
    assert (status, totals(rows)) == (0, {"SIF-1": close(3e-4 + 4 * 2.6e-3)})


def test_a_tau_beside_a_certificate_is_said_to_have_no_effect(register):
    _, rows, err = register("Tag,SIF,Voting,PFD,TI [y]\nXV-1,SIF-1,1oo1,2.6e-3,4")
    assert (totals(rows), "does not scale" in err) == ({"SIF-1": close(2.6e-3)}, True)
