"""The state diagram of a chain."""

import numpy as np

from symsil.records.resolved import ResolvedChain
from symsil.reports.drawing.canvas import BLUE, INK, Drawing
from symsil.reports.drawing.diagrams import _BOX, _HIGH, MAX_STATES, _name
from symsil.typeset.text import as_text


def state_diagram(chain: ResolvedChain) -> Drawing | None:
    """The states stand on an ellipse, so that no arrow runs through one."""
    count = len(chain.states)
    if count > MAX_STATES:
        return None
    caption = "State diagram. Failed states are shaded, and the moves of a test are dashed."
    drawing = Drawing(caption, 446, min(590, 110 + 26 * count))
    turns = np.exp(2j * np.pi * np.linspace(0, 1, 721))
    ellipse = (
        223 - 185 * turns.real + 1j * (drawing.height / 2 - (drawing.height / 2 - 22) * turns.imag)
    )
    # Equally far apart, as measured in the boxes' own width and height.
    steps = np.diff(ellipse)
    lengths = np.cumsum(np.maximum(abs(steps.real) / _BOX, abs(steps.imag) / (1.5 * _HIGH)))
    places = ellipse[np.searchsorted(lengths, lengths[-1] * np.arange(count) / count)].tolist()
    moves = {(i, j): None for _, targets in chain.tests for i, j in enumerate(targets) if i != j}
    arrows = [(*pair, as_text(rate), False) for pair, rate in chain.rates.items()]
    arrows += [(*pair, "", True) for pair in moves]
    for source, target, rate, dashed in arrows:
        start, end = places[source], places[target]
        along = (end - start) / abs(end - start)
        bend = (start + end) / 2 - 1j * along * (
            44 if dashed and (source, target) in chain.rates else 22
        )
        curve = [
            (1 - t) ** 2 * start + 2 * t * (1 - t) * bend + t**2 * end
            for t in (n / 100 for n in range(101))
        ]
        outside = [
            p
            for p in curve
            if all(
                abs((p - c).real) > _BOX / 2 or abs((p - c).imag) > _HIGH / 2 for c in (start, end)
            )
        ]
        if len(outside) < 2:
            continue
        tip, back, colour = (
            outside[-1],
            (outside[-2] - outside[-1]) / abs(outside[-2] - outside[-1]),
            BLUE if dashed else INK,
        )
        drawing.line(
            *((p.real, p.imag) for p in [*outside[::4], tip]),
            stroke=colour,
            weight=0.6,
            dashed=dashed,
        )
        drawing.line(
            *((p.real, p.imag) for p in (tip + back * (7 + 2.2j), tip, tip + back * (7 - 2.2j))),
            stroke=None,
            fill=colour,
        )
        if len(arrows) <= 12 and len(rate) <= 20:
            spot = curve[50] - 1j * along * 7
            anchor = "middle" if abs(along.imag) < 0.15 else "start" if along.imag > 0 else "end"
            drawing.label(spot.real, spot.imag, rate, anchor, 7)
    for number, (place, state, weight) in enumerate(
        zip(places, chain.states, chain.weights, strict=True)
    ):
        drawing.box(
            place.real - _BOX / 2,
            place.imag - _HIGH / 2,
            _BOX,
            _HIGH,
            "fbdcd8" if weight != 0 else "eef3fa",
        )
        _name(drawing, place.real, place.imag, f"{number}: {state}")
    return drawing
