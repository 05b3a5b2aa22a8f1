"""Where a diagram's boxes, arrows and labels go: by Graphviz, or else in rows of our own.

Points are complex numbers, from the top left. Only numbers and sizes go to Graphviz, and no text.
"""

import json
import shutil
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from symsil.reports.drawing.named_box import BOX_HEIGHT, BOX_WIDTH

Points = NDArray[np.complex128]
LABEL_HEIGHT = 9
_SECONDS_FOR_DOT = 20
_POINTS_IN_INCH = 72
_MOST_IN_A_ROW = 5
_COLUMN_PITCH, _ROW_PITCH = 104, 84
_BENDS = (16, 34, -34, 56, -56, 84, -84, 120, -120, 170, -170, 240, -240)
"""How far to the side an arrow's control point may lie. The first that is clear is taken."""
_SHARES = np.linspace(0, 1, 81)


class Edge(NamedTuple):
    """An arrow between two boxes, by their numbers, with the room that its label needs."""

    source: int
    target: int
    label_width: float


@dataclass(frozen=True)
class Layout:
    """The centre of each box, and each edge's path and the centre of its label."""

    places: Points
    paths: list[Points]
    spots: list[complex]


def _distances(count: int, edges: Sequence[Edge]) -> list[int]:
    """The fewest arrows that lead to each box from the first; 0 for one that none leads to."""
    found, frontier = {0: 0}, [0]
    for box in frontier:
        for edge in edges:
            if edge.source == box and edge.target not in found:
                found[edge.target] = found[box] + 1
                frontier.append(edge.target)
    return [found.get(box, 0) for box in range(count)]


def by_graphviz(count: int, edges: Sequence[Edge], direction: str) -> Layout | None:
    """The layout by `dot`, in the direction "TB" or "LR"; None if it is missing, or fails."""
    if not (program := shutil.which("dot")):
        return None
    try:
        done = subprocess.run(
            [program, "-Tjson0"],
            input=_dot_source(count, edges, direction).encode(),
            capture_output=True,
            check=True,
            timeout=_SECONDS_FOR_DOT,
        )
        graph = json.loads(done.stdout)
        places = {int(one["name"]): _point(one["pos"]) for one in graph["objects"]}
        drawn = sorted(graph["edges"], key=lambda one: int(one["id"]))
        paths = [_spline(one["pos"]) for one in drawn]
        spots = [_point(one.get("lp", one["pos"].split()[0])) for one in drawn]
    except (OSError, subprocess.SubprocessError, ValueError, KeyError):
        return None
    return Layout(np.array([places[box] for box in range(count)]), paths, spots)


def _dot_source(count: int, edges: Sequence[Edge], direction: str) -> str:
    size = f"width={BOX_WIDTH / _POINTS_IN_INCH:.3f} height={BOX_HEIGHT / _POINTS_IN_INCH:.3f}"
    # A label between two ranks keeps them apart. With none, the arrows need that room.
    gaps = "nodesep=0.14 ranksep=0.3"
    if not any(edge.label_width for edge in edges):
        gaps = "nodesep=0.1 ranksep=1.1"
    lines = [
        f"digraph {{ rankdir={direction} {gaps}",
        f'node [shape=box fixedsize=true label="" {size}] edge [arrowsize=0.6]',
        *map(str, range(count)),
    ]
    for number, edge in enumerate(edges):
        room = f'WIDTH="{edge.label_width + 4:.0f}" HEIGHT="{LABEL_HEIGHT + 2}"'
        blank = f'<TABLE BORDER="0" FIXEDSIZE="TRUE" {room}><TR><TD></TD></TR></TABLE>'
        label = f" label=<{blank}>" if edge.label_width else ""
        lines.append(f"{edge.source} -> {edge.target} [id={number}{label}]")
    return "\n".join([*lines, "}"])


def _point(text: str) -> complex:
    """A point of Graphviz, whose y runs upwards."""
    x, y = text.removeprefix("e,").split(",")
    return complex(float(x), -float(y))


def _spline(text: str) -> Points:
    """The points along an edge, which Graphviz gives as its tip and then cubic Bézier curves."""
    tip, *controls = map(_point, text.split())
    t = np.linspace(0, 1, 9)[:, None]
    weights = np.hstack([(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t**2 * (1 - t), t**3])
    curves = [weights @ controls[at : at + 4] for at in range(0, len(controls) - 1, 3)]
    return np.concatenate([*curves, [tip]])


def in_rows(count: int, edges: Sequence[Edge]) -> Layout:
    """Our own layout. Boxes stand in rows by their distance from the first, and arrows go round."""
    places = _places(count, edges)
    paths: list[Points] = []
    for edge in edges:
        paths.append(_path(edge, places, paths))
    spots: list[complex] = []
    taken = [(complex(place), complex(BOX_WIDTH, BOX_HEIGHT)) for place in places]
    for edge, path in zip(edges, paths, strict=True):
        size = complex(edge.label_width + 2, LABEL_HEIGHT)
        spots.append(_spot(path, size, taken, np.concatenate(paths)))
        taken.append((spots[-1], size))
    return Layout(places, paths, spots)


def _places(count: int, edges: Sequence[Edge]) -> Points:
    """Fill the rows. Each box stands as near as it can below those that lead to it."""
    distances = _distances(count, edges)
    places: dict[int, complex] = {}

    def pull(box: int) -> float:
        above = [places[e.source].real for e in edges if e.target == box and e.source in places]
        return float(np.mean(above)) if above else 0

    y = 0
    for distance in sorted(set(distances)):
        boxes = sorted((box for box in range(count) if distances[box] == distance), key=pull)
        rows = -(-len(boxes) // _MOST_IN_A_ROW)
        for row in (boxes[first::rows] for first in range(rows)):
            for column, box in enumerate(row):
                places[box] = complex((column - (len(row) - 1) / 2) * _COLUMN_PITCH, y)
            y += _ROW_PITCH
    return np.array([places[box] for box in range(count)])


def _within(points: Points, centre: complex, size: complex) -> NDArray[np.bool_]:
    """Which points lie in a rectangle, whose size is its width plus 1j times its height."""
    offsets = points - centre
    return (abs(offsets.real) <= size.real / 2) & (abs(offsets.imag) <= size.imag / 2)


def _path(edge: Edge, places: Points, others: Sequence[Points]) -> Points:
    """The flattest quadratic Bézier curve that runs through no box, and along no other arrow."""
    start, end = places[edge.source], places[edge.target]
    box, sideways = complex(BOX_WIDTH, BOX_HEIGHT), -1j * (end - start) / abs(end - start)
    third_boxes = np.delete(places, [edge.source, edge.target])
    middles = np.array([path[len(path) // 2] for path in others])

    def curve(bend: float) -> Points:
        t, control = _SHARES, (start + end) / 2 + sideways * bend
        points: Points = (1 - t) ** 2 * start + 2 * t * (1 - t) * control + t**2 * end
        return points[~(_within(points, start, box) | _within(points, end, box))]

    def faults(path: Points) -> int:
        crossed = sum(_within(path, place, box + (8 + 8j)).any() for place in third_boxes)
        return int(3 * crossed + np.sum(abs(middles - path[len(path) // 2]) < 7))

    return min(map(curve, _BENDS), key=faults)


def _spot(
    path: Points, size: complex, taken: Sequence[tuple[complex, complex]], lines: Points
) -> complex:
    """The place beside an arrow at which its label covers least, and near its middle."""
    candidates = []
    for share in (0.5, 0.4, 0.6, 0.3, 0.7, 0.2, 0.8):
        at = int(share * (len(path) - 1))
        normal = -1j * (path[at + 1] - path[at]) / abs(path[at + 1] - path[at])
        clearance = (abs(normal.real) * size.real + abs(normal.imag) * size.imag) / 2 + 1
        candidates += [path[at] + normal * clearance, path[at] - normal * clearance]

    def covered(spot: complex) -> int:
        boxes = sum(
            abs((spot - centre).real) < (size + other).real / 2
            and abs((spot - centre).imag) < (size + other).imag / 2
            for centre, other in taken
        )
        return int(50 * boxes + _within(lines, spot, size + (2 + 2j)).sum())

    return complex(min(candidates, key=covered))
