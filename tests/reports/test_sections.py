"""What the sections of a report say, before any format sets them."""

import itertools
import shutil
from functools import cache

import numpy as np
import pytest
from support import close, program

import symsil
from symsil.output.table import Table, cell_text
from symsil.reports import charts
from symsil.reports.blocks import Banner, Bullets, Facts
from symsil.reports.content import Report
from symsil.reports.drawing import graph_layout
from symsil.reports.drawing.canvas import Drawing
from symsil.reports.drawing.named_box import BOX_HEIGHT, BOX_WIDTH
from symsil.reports.drawing.state_diagram import state_diagram
from symsil.request import Request


def document(target, measure=None, **settings):
    request, others = Request.read_with(target, measure, None, settings)
    return Report(request, others, no_checks=True).document


def blocks(found, kind):
    every = itertools.chain(found.head, *found.sections.values())
    return [one for one in every if isinstance(one, kind)]


def rows(found, caption):
    """A table's rows by their first cell, each without its dashes."""
    [table] = (one for one in blocks(found, Table) if one.caption.startswith(caption))
    return {
        cell_text(first): [cell_text(cell) for cell in others if cell not in ("-", "")]
        for first, *others in table.rows
    }


def labels(found, caption):
    [drawing] = (one for one in blocks(found, Drawing) if one.caption.startswith(caption))
    return [one.text for one in drawing.labels]


@cache
def as_built():
    transmitter = symsil.Component(
        "PT", mttf_du="150 years", lambda_s="100 FIT", test_error="0.1 %", source="FMEDA 3"
    )
    solver = symsil.Component("PLC", pfd=2e-5, pfh="4 FIT", lambda_s=0)
    valve = symsil.Component("XV", lambda_du="2*x", lambda_s=1e-7, test_duration="2h")
    members = [
        symsil.Group("sensors", "1oo2", transmitter, mgl=["10 %"]),
        solver,
        symsil.Group("valves", "1oo2", valve, beta="5 %", test_outage="one"),
    ]
    model = symsil.Structure(
        symsil.Group("top", "series", members),
        description="Closes the inlet.",
        document={"revision": "B"},
        values={"x": "250 FIT"},
        tau="1 year",
        mttr=8,
    )
    return document(model, sil=2, route="2H", mttfs="1000 years", **{"XV.tau": "6 months"})


def test_the_first_page_has_the_head_and_a_verdict_with_its_route():
    [head, _] = blocks(as_built(), Facts)
    assert [label for label, _ in head.rows] == ["Revision", "Function", "Demand mode"]
    [banner] = blocks(as_built(), Banner)
    assert (banner.outcome, "route 2H" in banner.grounds) == ("The target is missed.", True)
    # Any safe failure of the four channels trips: about 400 FIT, or once in 300 years.
    assert rows(as_built(), "Requirements")["time between trips"][2] == "MISSED"
    assert any("NOT verified" in item for item in as_built().sections["Result"][2].items)


def test_inputs_are_shown_as_they_were_entered():
    assert rows(as_built(), "Failure data") == {
        "PT": ["MTTF 150 years", "100 FIT", "FMEDA 3"],
        "PLC": ["2e-5", "4 FIT", "0 /h", "not stated"],
        "XV": ["2*x = 5e-7 /h", "1e-7 /h", "not stated"],
    }
    # No interval scales a certificate, and an override replaces the default.
    tests = {"PT": ["1 year", "8 h"], "PLC": ["8 h"], "XV": ["6 months", "8 h"]}
    assert rows(as_built(), "Tests") == tests
    assert rows(as_built(), "Further") == {"PT": ["0.1 %"], "XV": ["2 h", "one"]}
    assert {"MGL factors", "β = 5 %"} <= set(labels(as_built(), "Block diagram"))


def test_pfd_pfh_and_the_trip_rate_stand_together():
    found = document("1oo1", lambda_du=1e-6, lambda_s="2000 FIT", tau=1000, mttr=0, sil=3)
    figures = {name: cells[0] for name, cells in rows(found, "Figures").items()}
    assert figures == {
        "PFDavg": "5.00e-4",
        "risk reduction": "2000",
        "PFH": "1.00e-6 /h",
        "spurious trip rate": "2.00e-6 /h",
        "time between trips": f"{5e5 / 8760:.1f} years",
    }
    assert blocks(found, Banner)[0].outcome == "The target is met as far as checked."


def test_a_trip_rate_that_lacks_a_safe_rate_is_only_a_bound():
    parts = [
        symsil.Component("a", lambda_du=1e-6, lambda_s=1e-6),
        symsil.Component("b", lambda_du=1e-6),
    ]
    found = document(symsil.Group("g", "series", parts), tau=1000, mttr=8)
    assert rows(found, "Figures")["spurious trip rate"][0] == "at least 1.00e-6 /h"
    assert any("no safe rate for b" in item for one in blocks(found, Bullets) for item in one.items)


def test_a_votings_drawings_have_its_own_values():
    found = document("2oo3", "pfh", lambda_du=5e-7, tau="6 months", beta="5 %")
    assert "β = 5 %" in labels(found, "Block diagram")
    assert dict(found.head[0].rows)["Demand mode"].startswith("high demand")
    assert rows(found, "Figures")["spurious trip rate"] == ["not available"]


@pytest.fixture
def plotted(monkeypatch):
    """Makes a plot give its x and y, in place of a drawing."""
    monkeypatch.setattr(charts, "plot", lambda _, __, xs, ys, *rest, **more: (xs, ys))


@pytest.mark.parametrize(
    ("target", "given"),
    [("1oo1", {"lambda_du": 2e-6, "tau": 4380}), ("tested-channel", {"tau": 4380})],
)
def test_pfd_over_time_has_several_teeth(plotted, target, given):
    months, values = charts.over_time(symsil.analyse(target, **given), given)
    drops = months[1:][np.diff(values) < -0.9 * 2e-6 * 4380]
    assert list(drops) == close([6, 12, 18, 24])


def test_the_plot_against_the_interval_leaves_the_mission_alone(plotted):
    parts = [
        symsil.Component("a", lambda_du=1e-7, tau=4380, ptc=0.7, mission_time=105120),
        symsil.Component("b", lambda_du=2e-7, tau=8760),
    ]
    months, values = charts.over_interval(symsil.analyse(symsil.Group("g", "series", parts)), {})
    halved = 1e-7 * (0.7 * 2190 + 0.3 * 105120) / 2 + 2e-7 * 4380 / 2
    assert values[months.index(3)] == close(halved)


@pytest.mark.parametrize("by_graphviz", [True, False])
def test_no_state_hides_another_or_an_arrow(by_graphviz):
    chain = symsil.load("demand-1oo1").resolved
    edges = [graph_layout.Edge(*move, 20) for move in chain.rates]
    if by_graphviz:
        program("dot")
        layout = graph_layout.by_graphviz(len(chain.states), edges, "LR")
    else:
        layout = graph_layout.in_rows(len(chain.states), edges)

    def covers(place, points, share):
        offsets = np.asarray(points) - place
        inside = (abs(offsets.real) < share * BOX_WIDTH) & (abs(offsets.imag) < share * BOX_HEIGHT)
        return inside.any()

    for number, place in enumerate(layout.places):
        assert not covers(place, np.delete(layout.places, number), 1)
        for edge, path in zip(edges, layout.paths, strict=True):
            assert number in edge[:2] or not covers(place, path, 0.5)
    for edge, path in zip(edges, layout.paths, strict=True):
        assert covers(layout.places[edge.source], path[:1], 0.7)
        assert covers(layout.places[edge.target], path[-1:], 0.7)


def test_a_state_diagram_needs_no_graphviz(monkeypatch):
    monkeypatch.setattr(shutil, "which", lambda name: None)
    drawing = state_diagram(symsil.load("tested-channel").resolved)
    assert {"0: ok", "2: du", "1/MTTR"} <= {one.text for one in drawing.labels}


def test_an_assessor_is_told_of_shared_items_and_certified_capabilities():
    air, ball, gate = (symsil.Component(name, lambda_du=1e-6) for name in ("air", "ball", "gate"))
    legs = [symsil.Group(f"{one.name} leg", "series", [air, one]) for one in (ball, gate)]
    solver = symsil.Component("PLC", pfd=1e-5, certified_sil=3)
    top = symsil.Group("top", "series", [solver, symsil.Group("valves", "1oo2", legs, beta=0)])
    found = document(top, tau=8760, rrf=400)
    assert blocks(found, Drawing)[0].caption.endswith("drawn wherever it is used: air.")
    assert rows(found, "Architectural")["PLC"][-1] == "3 (certified)"
    assert "Required: risk reduction ≥ 400" in blocks(found, Banner)[0].grounds
