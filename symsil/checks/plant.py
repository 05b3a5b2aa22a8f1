"""The model once more, with a number for everything, straight from its definition.

Nothing here comes from the derivation, not even the list of modes or the calendar: copies are
made, and every reveal time is listed, anew.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any

import mpmath

Real = Any
mp = mpmath.mp.clone()
mp.dps = 40
ZERO = Fraction(0)


def real(value: Fraction | int) -> Real:
    return mp.mpf(value.numerator) / value.denominator


@dataclass(frozen=True)
class Unit:
    """A component. An interval of 0 is one that is not given."""

    name: str = ""
    testing: str = "synchronous"
    replacement: str = "synchronous"
    on_detected: str = "repair"
    lambda_du: Fraction = ZERO
    lambda_dd: Fraction = ZERO
    lambda_s: Fraction = ZERO
    lambda_su: Fraction = ZERO
    tau: Fraction = ZERO
    mttr: Fraction = ZERO
    mrt: Fraction = ZERO
    beta: Fraction = ZERO
    beta_d: Fraction = ZERO
    beta_s: Fraction = ZERO
    ptc: Fraction = Fraction(1)
    mission_time: Fraction = ZERO
    pst_coverage: Fraction = ZERO
    pst_interval: Fraction = ZERO
    offset: Fraction = ZERO
    demand_rate: Fraction = ZERO
    crews: str = "unlimited"
    extras: tuple[tuple[str, Any], ...] = ()
    """The settings of published methods."""

    @property
    def period(self) -> Fraction:
        return self.mission_time or self.tau


@dataclass(frozen=True)
class Assembly:
    """A group. Its betas are those of listed members; copies carry their own."""

    k: int
    n: int
    members: "tuple[Plant, ...]"
    copies: bool = True
    series: bool = False
    name: str = ""
    testing: str = "synchronous"
    replacement: str = "synchronous"
    beta: Fraction = ZERO
    beta_d: Fraction = ZERO
    beta_s: Fraction = ZERO

    def __hash__(self) -> int:
        return hash((self.name, self.k, self.n, self._hash))

    @cached_property
    def _hash(self) -> int:
        return hash(self.members)


Plant = Unit | Assembly


def voting(target: str, settings: Mapping[str, Any]) -> Assembly:
    """The plant for a voting such as "2oo3"; names that the model does not read are left out."""
    k, n = map(int, target.split("oo"))
    return Assembly(
        k, n, (Unit(**{name: settings[name] for name in settings.keys() & Unit.__annotations__}),)
    )


def everything_in(plant: Plant) -> list[Plant]:
    found: dict[str, Plant] = {}
    pending = [plant]
    while pending:
        item = pending.pop()
        key = f"{type(item).__name__} {item.name}"
        if key not in found:
            found[key] = item
            pending += reversed(item.members) if isinstance(item, Assembly) else ()
    return list(found.values())


def units_in(plant: Plant) -> list[Unit]:
    return [item for item in everything_in(plant) if isinstance(item, Unit)]


def common_period(periods: Sequence[Fraction]) -> Fraction:
    given = [period for period in periods if period] or [Fraction(1)]
    return Fraction(
        math.lcm(*(p.numerator for p in given)), math.gcd(*(p.denominator for p in given))
    )


@dataclass(frozen=True)
class Mode:
    rate: Fraction
    whole: Fraction
    """The rate before the common-cause share is taken out."""
    repair: Fraction
    reveals: tuple[Fraction, ...] = ()
    """Within the plant's period; empty for a mode that is noticed at once."""
    interval: Fraction = ZERO
    stops_plant: bool = False


@dataclass(eq=False)
class Leaf:
    common: bool = False
    modes: list[Mode] = field(default_factory=list)
    hidden_safe: list[Mode] = field(default_factory=list)
    """The modes to take instead, if it does not trip the function by itself."""
    crews: int = 10**9


@dataclass(eq=False)
class Branch:
    order: int
    members: "list[Tree]"
    series: bool = False


Tree = Leaf | Branch


def leaves(tree: Tree) -> Iterator[Leaf]:
    """Once for each way that leads to it."""
    if isinstance(tree, Leaf):
        yield tree
    else:
        for member in tree.members:
            yield from leaves(member)


def is_down(tree: Tree, state: Any) -> Any:
    """`state` gives each leaf's truth value, or an array of them."""
    if isinstance(tree, Leaf):
        return state(tree)
    return sum(1 * is_down(member, state) for member in tree.members) >= tree.order


_Shift = tuple[Fraction, Fraction]
"""Of the tests and of the overhaul, as shares of their intervals."""


@dataclass
class _Copy:
    group: Assembly | None = None
    channel: int = 0
    causes: dict[str, Leaf] = field(default_factory=dict)
    made: dict[str, Tree] = field(default_factory=dict)
    shifts: dict[str, _Shift] = field(default_factory=dict)


class Expansion:
    """A plant as a tree of independent leaves, for its dangerous or its safe side."""

    def __init__(self, plant: Plant, spurious: bool, full_credit: bool) -> None:
        self.spurious, self.full_credit = spurious, full_credit
        self.period = common_period([unit.period for unit in units_in(plant)])
        self.tree = self._grow(plant, (ZERO, ZERO), _Copy())
        for leaf in dict.fromkeys(leaves(self.tree)):
            if leaf.hidden_safe and not is_down(self.tree, lambda other, leaf=leaf: other is leaf):
                leaf.modes = leaf.hidden_safe

    def _order(self, group: Assembly) -> int:
        return 1 if group.series else group.k if self.spurious else group.n - group.k + 1

    def _grow(self, item: Plant, shift: _Shift, copy: _Copy) -> Tree:
        key = f"{type(item).__name__} {item.name}"
        if key not in copy.made:
            if isinstance(item, Unit):
                copy.made[key] = self._unit(item, shift, copy)
            elif item.copies:
                shift = (
                    _moved(shift, copy.group, copy.channel, copy.group.n) if copy.group else shift
                )
                causes: dict[str, Leaf] = {}
                copies = [
                    self._grow(item.members[0], shift, _Copy(item, i, causes))
                    for i in range(item.n)
                ]
                extra = list(causes.values()) if _is_chain(item.members[0]) else []
                copy.made[key] = _with_causes(Branch(self._order(item), copies), extra)
            else:
                members = [
                    self._grow(member, _moved(shift, item, i, item.n), copy)
                    for i, member in enumerate(item.members)
                ]
                extra = self._listed_cause(item, shift, copy)
                copy.made[key] = _with_causes(
                    Branch(self._order(item), members, item.series), extra
                )
        return copy.made[key]

    def _dates(self, unit: Unit, name: str, share: Fraction) -> set[Fraction]:
        interval = getattr(unit, name)
        if not interval:
            return set()
        first = (share * interval + unit.offset * (name != "mission_time")) % interval
        within = [first + interval * i for i in range(math.ceil((unit.period - first) / interval))]
        return {
            unit.period * i + date for i in range(self.period // unit.period) for date in within
        }

    def _leaf(
        self,
        unit: Unit,
        shares: Mapping[str, Fraction],
        dates: Sequence[set[Fraction]],
        common: bool,
    ) -> Leaf:
        """`dates` are those of the partial-stroke tests, the proof tests and the overhauls."""
        stroke, proof, overhaul = (tuple(sorted(set().union(*dates[i:]))) for i in range(3))

        def mode(
            rate: Fraction, beta: str, reveals: tuple[Fraction, ...] = (), interval: Fraction = ZERO
        ) -> list[Mode]:
            stops = beta == "beta_d" and unit.on_detected == "shutdown"
            repair = unit.mrt if reveals else unit.mttr
            return [Mode(rate * shares[beta], rate, repair, reveals, interval, stops)] * bool(rate)

        detected = mode(unit.lambda_dd, "beta_d") * (self.spurious == (unit.on_detected == "trip"))
        if self.spurious:
            detected += mode(unit.lambda_s, "beta_s")
            hidden = mode(unit.lambda_su, "beta_s", proof, unit.tau)
            return Leaf(
                common, detected + mode(unit.lambda_su, "beta_s"), hidden and detected + hidden
            )
        rate = unit.lambda_du
        return Leaf(
            common,
            detected
            + mode(rate * unit.pst_coverage, "beta", stroke, unit.pst_interval)
            + mode(rate * (unit.ptc - unit.pst_coverage), "beta", proof, unit.tau)
            + mode(rate * (1 - unit.ptc), "beta", overhaul, unit.mission_time),
        )

    def _unit(self, unit: Unit, shift: _Shift, copy: _Copy) -> Tree:
        group, n = copy.group, copy.group.n if copy.group else 1
        own = copy.shifts[unit.name] = _moved(shift, unit, copy.channel, n)
        chain = group is not None and _is_chain(group.members[0])
        credit = n > 1 and (self.full_credit or not chain or (group and self._order(group) > 1))
        betas = {
            name: getattr(unit, name) if credit else ZERO for name in ("beta", "beta_d", "beta_s")
        }
        dates = [self._dates(unit, name, own[0]) for name in ("pst_interval", "tau")]
        dates.append(self._dates(unit, "mission_time", own[1]))
        leaf = self._leaf(unit, {name: 1 - beta for name, beta in betas.items()}, dates, False)
        if unit.crews != "unlimited":
            leaf.crews = int(unit.crews)
        if not any(betas.values()):
            return leaf
        if unit.name not in copy.causes:
            shares = [_moved(shift, unit, i, n)[0] for i in range(n)]
            dates = [
                set().union(*(self._dates(unit, name, share) for share in set(shares)))
                for name in ("pst_interval", "tau")
            ]
            dates.append(self._dates(unit, "mission_time", shift[1]))
            copy.causes[unit.name] = self._leaf(unit, betas, dates, True)
        return leaf if chain else Branch(1, [leaf, copy.causes[unit.name]])

    def _listed_cause(self, group: Assembly, shift: _Shift, copy: _Copy) -> list[Leaf]:
        betas = {name: getattr(group, name) for name in ("beta", "beta_d", "beta_s")}
        if not any(betas.values()):
            return []
        channels = [units_in(member) for member in group.members]
        units = [unit for channel in channels for unit in channel]
        values: dict[str, Any] = {}
        for name in "lambda_du", "lambda_dd", "lambda_s", "lambda_su":
            product = math.prod(
                sum(
                    (
                        getattr(unit, name)
                        for unit in channel
                        if name != "lambda_dd" or (unit.on_detected == "trip") == self.spurious
                    ),
                    ZERO,
                )
                for channel in channels
            )
            mantissa, exponent = mp.root(real(product), group.n).man_exp
            values[name] = mantissa * Fraction(2) ** exponent
        values |= {
            name: max(getattr(unit, name) for unit in units)
            for name in ("mrt", "mttr", "mission_time")
        }
        values |= {
            name: min(getattr(unit, name) for unit in units) for name in ("ptc", "pst_coverage")
        }
        dates = []
        for name in "pst_interval", "tau":
            slowest = [
                max(channel, key=lambda unit: getattr(unit, name))
                for channel in channels
                if all(getattr(u, name) for u in channel if u.tau) and any(u.tau for u in channel)
            ]
            dates.append(
                set().union(*(self._dates(u, name, copy.shifts[u.name][0]) for u in slowest))
            )
            values[name] = sum((getattr(unit, name) for unit in slowest), ZERO) / max(
                1, len(slowest)
            )
        stops = all(unit.on_detected == "shutdown" for unit in units)
        policy = "trip" if self.spurious else "shutdown" if stops else "repair"
        cause = Unit(on_detected=policy, **values)
        dates.append(self._dates(cause, "mission_time", shift[1]))
        tested = all(any(unit.tau for unit in channel) for channel in channels)
        return [self._leaf(cause, betas, dates if tested else [set()] * 3, True)]


def _moved(shift: _Shift, by: Plant, channel: int, n: int) -> _Shift:
    share = Fraction(channel, n)
    return shift[0] + share * (by.testing == "staggered"), shift[1] + share * (
        by.replacement == "staggered"
    )


def _is_chain(item: Plant) -> bool:
    return all(isinstance(part, Unit) or part.series for part in everything_in(item))


def _with_causes(branch: Branch, causes: Sequence[Leaf]) -> Branch:
    return Branch(1, [branch, *causes]) if causes else branch
