"""A costly, smooth function at very many values of one argument, from a few and with a check.

The values are sorted into panels. On each, a Chebyshev polynomial in the logarithm of the argument
is fitted to the function, and compared with it halfway between all its nodes, where the error of
such a polynomial peaks. A panel that fails is halved, and a small one is computed in full. So a
kink or a steep rise costs time, and no accuracy. A peak that lies between two checks is not seen.
"""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import Chebyshev
from numpy.polynomial.chebyshev import chebpts2

from symsil.quantities.units import Array

TOLERANCE = 1e-13
"""The largest relative error that a polynomial may show where it is checked."""
_DEGREE = 16
_PLACES = (chebpts2(2 * _DEGREE + 1) + 1) / 2
"""From 0 to 1, with both ends. Every second one is a node, and those between are the checks."""
_FEWEST = 8 * _PLACES.size
"""A panel with fewer values is computed in full."""
_WIDEST_SPAN = 100
"""The factor by which a panel's results may differ. The largest one's rounding is in them all."""


def interpolated(function: Callable[[Array], Array], arguments: Array) -> Array:
    """The function at each of a row of positive arguments. It is called within their range only."""
    results = np.empty(arguments.size)
    in_full = []
    panels = [np.argsort(arguments)]
    while panels:
        panel = panels.pop()
        if panel.size < _FEWEST:
            in_full.append(panel)
            continue
        rising = arguments[panel]
        fitted = _by_one_polynomial(function, rising)
        if fitted is not None:
            results[panel] = fitted
            continue
        middle = np.searchsorted(rising, np.sqrt(rising[0]) * np.sqrt(rising[-1]))
        if 0 < middle < panel.size:
            panels += [panel[:middle], panel[middle:]]
        else:
            in_full.append(panel)
    if in_full:
        rest = np.concatenate(in_full)
        results[rest] = function(arguments[rest])
    return results


def _by_one_polynomial(function: Callable[[Array], Array], rising: Array) -> Array | None:
    """The function at sorted arguments, by one polynomial; None if that fails its check."""
    lowest, highest = rising[0], rising[-1]
    with np.errstate(over="ignore"):
        width = np.log(highest / lowest)
    if not 1e-9 < width < np.inf:
        return None
    arguments = np.minimum(lowest * np.exp(width * _PLACES), highest)
    known = function(arguments)
    if (known == known[0]).all():
        return np.full(rising.size, known[0])
    if not 0 < known.max() / _WIDEST_SPAN <= known.min():
        return None
    places = np.log(arguments / lowest)
    polynomial = Chebyshev.fit(places[::2], known[::2], _DEGREE)
    if not np.all(np.abs(polynomial(places) - known) <= TOLERANCE * known):
        return None
    # Rounding must not lift a probability of 1 above 1.
    ceiling = 1 if known.max() <= 1 else np.inf
    fitted: Array = np.minimum(polynomial(np.log(rising / lowest)), ceiling)
    return fitted
