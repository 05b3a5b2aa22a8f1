"""The published formulas once more, in numbers, written from their sources."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations
from math import comb, factorial, prod
from typing import Any

from symsil.verification.oracle.plant import (
    ZERO,
    NumericComponent,
    NumericGroup,
    Plant,
    Real,
    mp,
    real,
    units_in,
)

_C = {
    2: (1,),
    3: ("0.5", 2),
    4: ("0.3", "1.1", "2.8"),
    5: ("0.2", "0.8", "1.6", "3.6"),
    6: ("0.15", "0.6", "1.2", "1.9", "4.5"),
}


def _get(unit: NumericComponent, name: str) -> Real:
    return real(
        Fraction(getattr(unit, name) if hasattr(unit, name) else dict(unit.extras).get(name, ZERO))
    )


@dataclass
class _Group:
    k: int
    channels: list[list[NumericComponent]]
    listed: NumericGroup | None = None

    def __post_init__(self) -> None:
        self.n, self.m = len(self.channels), len(self.channels) - self.k + 1
        self.units = [
            unit for channel in self.channels[: None if self.listed else 1] for unit in channel
        ]
        self.extras: dict[str, Any] = {name: v for unit in self.units for name, v in unit.extras}
        self.printed = self.extras["variant"] == "printed"
        self.trips = self.units[0].on_detected == "trip"

    def rate(self, *names: str) -> Real:
        return sum(_get(unit, name) for unit in self.channels[0] for name in names)

    def alike(self, name: str) -> Real:
        """Parts to which a value does not apply have it at 0."""
        return (
            0 if name.startswith("beta") and self.n == 1 else max(_get(u, name) for u in self.units)
        )

    def split(self, unit: NumericComponent) -> Real:
        return _get(unit, "beta") if self.n > 1 and not self.listed else 0

    def common(self, beta: str, rates: tuple[str, ...], time: str | None = None) -> Real:
        if not self.listed:
            terms = (
                _get(u, beta) * _get(u, r) * (_get(u, time) if time else 1)
                for u in self.units
                for r in rates
            )
            return sum(terms) * (self.n > 1)
        totals = [sum(_get(u, r) for u in channel for r in rates) for channel in self.channels]
        times = [_get(u, time) for u in self.units if u.tau or time == "mttr"] if time else [1]
        return (
            real(getattr(self.listed, beta))
            * mp.root(prod(totals), self.n)
            * sum(times)
            / max(1, len(times))
        )


def _groups(plant: Plant) -> Iterator[_Group]:
    if isinstance(plant, NumericComponent):
        yield _Group(1, [[plant]])
    elif plant.series:
        for member in plant.members:
            yield from _groups(member)
    else:
        channels = [units_in(member) for member in plant.members]
        yield (
            _Group(plant.k, channels * plant.n)
            if plant.copies
            else _Group(plant.k, channels, plant)
        )


def _cut_sets(loads: list[Real], m: int) -> Real:
    if len(set(loads)) == 1:
        return comb(len(loads), m) * loads[0] ** m / (m + 1)
    return sum(map(prod, combinations(loads, m))) / (m + 1)


def _rausand(g: _Group, measure: str) -> Real:
    loads = [sum((1 - g.split(u)) * real(u.lambda_du * u.tau) for u in one) for one in g.channels]
    return _cut_sets(loads, g.m) + g.common("beta", ("lambda_du",), "tau") / 2


def _jigar(g: _Group, measure: str) -> Real:
    tau, ways, du, dd = g.alike("tau"), comb(g.n, g.m), g.rate("lambda_du"), g.rate("lambda_dd")
    repaired = du * (1 - g.alike("beta") * g.printed)
    a = _rausand(g, measure) + ways * repaired**g.m * tau ** (g.m - 1) * g.alike("mrt")
    b = ways * ((1 - g.alike("beta_d")) * dd) ** g.m * tau ** (g.m - 1) * g.alike("mttr")
    b += g.alike("beta_d") * dd * (tau / 2 if g.printed else g.alike("mttr"))
    return a + b - a * min(b, 1)


def _pds(g: _Group, measure: str) -> Real:
    if measure == "str":
        rates = ("lambda_s", "lambda_su", "lambda_dd")[: 2 + g.trips]
        if g.k == 1:
            return sum(_get(u, r) for one in g.channels for u in one for r in rates)
        return mp.mpf(_C[g.n][g.m - 1]) * g.common("beta_s", rates)
    c = mp.mpf(_C[g.n][g.k - 1]) if g.m > 1 else 0
    h = sum(map(mp.mpf, (*_C[g.n], _C[g.n][-1]))) / g.n if g.printed and g.m > 1 else 0
    weights = {"tau": real(g.units[0].ptc), "mission_time": real(1 - g.units[0].ptc)}

    def load(channel: list[NumericComponent], time: str) -> Real:
        return sum((1 - h * g.split(u)) * _get(u, "lambda_du") * _get(u, time) for u in channel)

    def independent(channels: list[list[NumericComponent]], m: int) -> Real:
        return (
            sum(
                w * _cut_sets([load(one, time) for one in channels], m)
                for time, w in weights.items()
            )
            if m
            else 1
        )

    def degraded(shares: list[Real]) -> Real:
        return sum(
            s * independent(g.channels[:i] + g.channels[i + 1 :], g.m - 1)
            for i, s in enumerate(shares)
        )

    pfd = (
        independent(g.channels, g.m)
        + c * sum(w * g.common("beta", ("lambda_du",), time) for time, w in weights.items()) / 2
    )
    if measure == "pfd":
        return pfd
    rates = ("lambda_dd", "lambda_du")[: 2 - g.printed]
    out = [sum(_get(u, r) * _get(u, "mttr") for u in one for r in rates) for one in g.channels]
    repair = sum(out) * load(g.channels[0], "tau") / 2 * (g.k == 1) if h else degraded(out)
    tests = [
        sum(_get(u, "test_duration") / real(u.tau) for u in one if u.tau) for one in g.channels
    ]
    testing = (
        degraded(tests)
        if g.extras["test_outage"] == "one"
        else sum(set(tests))
        if len(set(tests)) == 1
        else sum(tests)
    )
    tif = (
        c * g.common("beta", ("p_tif",))
        if g.m > 1
        else sum(_get(u, "p_tif") for one in g.channels for u in one)
    )
    return pfd + repair + c * g.common("beta", rates, "mttr") + testing + tif


def _t6a(g: _Group, measure: str) -> Real:
    first, n = g.units[0], g.n
    ptc, tau, mission, beta, beta_d = (
        real(first.ptc),
        *map(g.alike, ("tau", "mission_time", "beta", "beta_d")),
    )
    beta_r = g.alike("beta_r") if "beta_r" in g.extras else beta
    du, dr, dd = (
        ptc * g.rate("lambda_du"),
        (1 - ptc) * g.rate("lambda_du"),
        g.rate("lambda_dd") * (not g.trips),
    )
    d = (1 - beta_d) * dd * g.alike("mttr") + (1 - beta) * du * g.alike("mrt")
    d += g.alike("mttr_r" if "mttr_r" in g.extras else "mttr") / mission if mission else 0
    turns = [n > 1 and policy == "staggered" for policy in (first.testing, first.replacement)]

    def factor(power: int, in_turn: bool) -> Real:
        if not in_turn or not power:
            return mp.mpf(2) ** power / (power + 1)
        # Nörlund's generating function for the mean product of ages in rotation.
        series = [Fraction((-1) ** j, factorial(j + 1)) for j in range(power + 1)]
        result = [Fraction(1)]
        for j in range(1, power + 1):
            result.append(
                sum((-n * i - j + i) * series[i] * result[j - i] for i in range(1, j + 1))
                / Fraction(j)
            )
        return real(result[power] * factorial(power) * Fraction(2, n) ** power)

    def together(x: int, y: int) -> Real:
        if not (x and y and dr and du) or any(turns):
            return 1
        z = mission / tau
        if g.extras["factors"] == "fit":
            curve = (mp.mpf("-4.847e-4") * x * x + mp.mpf("1.047e-2") * x - mp.mpf("1.054e-2")) * (
                y * y + y
            )
            return 1 + mp.mpf(x * (y + 1)) / (2 * x + 4) / z + curve * (min(x, y) > 1) / z**2
        sums = [(mp.bernpoly(j + 1, z) - mp.bernpoly(j + 1, 0)) / (j + 1) for j in range(y + 1)]
        return (
            (x + 1)
            * (y + 1)
            * sum(comb(y, j) * sums[j] / (x + y - j + 1) for j in range(y + 1))
            / z ** (y + 1)
        )

    def power(m: int) -> Real:
        u, r = (1 - beta) * du * tau / 2, (1 - beta_r) * dr * mission / 2
        return sum(
            comb(m, j)
            * comb(j, i)
            * d ** (m - j)
            * u ** (j - i)
            * r**i
            * factor(j - i, turns[0])
            * factor(i, turns[1])
            * together(j - i, i)
            for j in range(m + 1)
            for i in range(j + 1 if r else 1)
        )

    if measure == "pfh":
        return (
            g.k * (du + dr + dd) * comb(n, g.m - 1) * power(g.m - 1)
            + beta * du
            + beta_r * dr
            + beta_d * dd
        )
    common = beta * du * tau / 2 / n ** turns[0] + beta_d * dd * g.alike("mttr")
    return comb(n, g.m) * power(g.m) + common + beta_r * dr * mission / 2 * (not g.printed)


def _isa(g: _Group, measure: str) -> Real:
    if measure == "str":
        safe = g.rate("lambda_s", "lambda_su")
        both = safe + g.rate("lambda_dd") * g.trips
        own = (
            g.n * both
            if g.k == 1
            else {2: 2 * safe, 3: 6 * safe, 4: 12 * both}[g.n] * both * g.alike("mttr")
        )
        return own + g.alike("beta_s") * both + g.alike("lambda_sys_safe")
    du, dd, tau, beta, beta_d = (
        g.rate("lambda_du"),
        g.rate("lambda_dd") * (not g.trips),
        *map(g.alike, ("tau", "beta", "beta_d")),
    )
    x, q = (
        (1 - beta) * du * tau,
        (1 - beta) * du * g.alike("mrt") + (1 - beta_d) * dd * g.alike("mttr"),
    )
    own = comb(g.n, g.m) * sum(
        comb(g.m, j) * x**j * q ** (g.m - j) / (j + 1) for j in range(g.m + 1)
    )
    return (
        own
        + beta * du * (tau / 2 + g.alike("mrt"))
        + beta_d * dd * g.alike("mttr")
        + g.alike("lambda_sys") * tau / 2
    )


def _machleidt_litz(g: _Group, measure: str) -> Real:
    rates = [real(sum((u.lambda_s + u.lambda_su for u in one), ZERO)) for one in g.channels]
    beta = real(g.listed.beta_s) if g.listed else g.alike("beta_s")
    if g.n == 3:
        return beta * mp.sqrt(sum(map(prod, combinations(rates, 2))) / 3)
    return rates[0] if g.n == 1 else (2 - beta) * mp.sqrt(prod(rates))


def _dang(g: _Group, measure: str) -> Real:
    safe = g.rate("lambda_s", "lambda_su")
    return (g.n - g.alike("beta_s")) * safe + g.alike("false_demands") * g.alike("demand_rate")


def _weibull(g: _Group, measure: str, multiplied: bool = False) -> Real:
    shape, i, load = (
        g.alike("shape"),
        g.alike("interval_number") or 1,
        g.rate("lambda_du") * g.alike("tau"),
    )
    if not load:
        return mp.zero

    def hazard(u: Real) -> Real:
        return load**shape * ((i - 1 + u) ** shape - (i - 1) ** shape)

    def mean(n: int, m: int) -> Real:
        def failed(u: Real) -> Real:
            up, down = mp.exp(-hazard(u)), -mp.expm1(-hazard(u))
            return sum(comb(n, j) * down**j * up ** (n - j) for j in range(m, n + 1))

        top = failed(mp.one)
        return top * mp.quad(
            lambda u: failed(u) / top, [0, *(mp.mpf(4) ** -j for j in range(6, -1, -1))]
        )

    if not multiplied:
        return mean(g.n, g.m)
    a = (
        comb(g.n, g.m)
        * sum((-1) ** (x + 1) * comb(g.m, x) * mp.mpf(x) ** (-1 / shape) for x in range(1, g.m + 1))
        ** -shape
    )
    if g.printed:
        return (
            a
            * load**shape
            * (i ** (shape + 1) - (i - 1) ** (shape + 1))
            / (shape + 1)
            * hazard(1) ** (g.m - 1)
        )
    return a * (-mp.expm1(-hazard(1))) ** (g.m - 1) * mean(1, 1)


def with_diagnostics(u: NumericComponent) -> Fraction:
    """1oo2D by IEC 61508-6."""
    extras, detected = dict(u.extras), u.lambda_dd + u.lambda_s
    channel, group = (
        (u.lambda_du * (u.tau / j + u.mrt) + detected * u.mttr) / (u.lambda_du + detected or 1)
        for j in (2, 3)
    )
    own = (
        2
        * (1 - u.beta)
        * u.lambda_du
        * ((1 - u.beta) * u.lambda_du + (1 - u.beta_d) * u.lambda_dd + u.lambda_s)
        * channel
    )
    common = u.beta * u.lambda_du * (u.tau / 2 + u.mrt)
    if extras["form"] == "older":
        return own * group + common + u.beta_d * u.lambda_dd * u.mttr
    return Fraction(
        own * (u.tau / 3 + u.mrt)
        + common
        + 2 * (1 - extras["comparison_efficiency"]) * u.lambda_dd * channel
    )


def _summed(formula: Callable[[_Group, str], Real]) -> Callable[[Plant, str], Real]:
    def value(plant: Plant, measure: str) -> Real:
        result = mp.fsum(
            formula(group, "str" if measure == "mttfs" else measure) for group in _groups(plant)
        )
        return result if measure != "mttfs" else 1 / result if result else mp.inf

    return value


DEFINITIONS = {
    "rausand": _summed(_rausand),
    "jigar": _summed(_jigar),
    "pds": _summed(_pds),
    "t6a": _summed(_t6a),
    "isa": _summed(_isa),
    "machleidt-litz": _summed(_machleidt_litz),
    "dang": _summed(_dang),
    "weibull": _summed(_weibull),
    "jigar-weibull": _summed(lambda group, measure: _weibull(group, measure, multiplied=True)),
}
