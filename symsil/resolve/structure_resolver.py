"""From a structure and its overrides to a case."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from functools import partial

import sympy as sp

from symsil.errors import quote, some_of
from symsil.model.items import Component, Group, Item, below
from symsil.model.structure import Structure
from symsil.quantities.entries import Misplaced
from symsil.quantities.measures import Measure
from symsil.quantities.parameters import (
    BASE,
    BETAS,
    CALENDAR,
    CHOICES,
    DEFAULT_OPTIONS,
    FOLLOWS,
    OPTIONS,
)
from symsil.records.expressions import names_in, needed
from symsil.records.interface import Condition
from symsil.records.resolved import ResolvedComponent, ResolvedGroup
from symsil.resolve.bindings import Bindings, demand_rates
from symsil.resolve.case import Case, NumericCase
from symsil.resolve.overrides import Overridden, Slot
from symsil.resolve.resolver import Given, Purpose, Resolver, require_single_values
from symsil.resolve.rules import Rules, default_line, no_common_cause, option_line, value_of

_STAGGERING = ("testing", "replacement")


class StructureResolver(Resolver):
    """Resolves a structure. Every value stays a symbol, with the model's value as its default."""

    def __init__(self, structure: Structure) -> None:
        self._structure, self.sil_target = structure, structure.sil_target

    @property
    def structure(self) -> Structure:
        return self._structure

    def symbols(self) -> set[str]:
        return set(Overridden(self.structure, {}).symbols())

    def for_formula(self, purpose: Purpose, given: Given, keep: Sequence[str] | None) -> Case:
        model = Overridden(self.structure, given)
        require_single_values(model.shown())
        return self._case(purpose, model, keep, symbolic=True)[0]

    def for_numbers(self, purpose: Purpose, given: Given) -> NumericCase:
        model = Overridden(self.structure, given)
        case, bindings = self._case(purpose, model, None, symbolic=False)
        values = {symbol.name: value for symbol, value in bindings.values.items()}
        return self.numeric_case(case, values, model.shown(), demand_rates(model))

    def _case(
        self, purpose: Purpose, model: Overridden, keep: Sequence[str] | None, symbolic: bool
    ) -> tuple[Case, Bindings]:
        options = dict(purpose.method_options)
        case, bindings = structure_case(model, purpose.measure, keep, options, symbolic)
        return replace(case, warnings=(*self.structure.warnings, *case.warnings)), bindings


def structure_case(
    model: Overridden,
    measure: Measure,
    keep: Collection[str] | None,
    method_options: Mapping[str, str],
    symbolic: bool,
    logic_only: bool = False,
) -> tuple[Case, Bindings]:
    """With `logic_only`, values that are missing get stand-ins, as only the events matter."""
    kept = None
    if keep is not None:
        kept = {Slot(None, name) if name == BASE.name else model.address(name) for name in keep}
    builder = _Builder(model, measure, Bindings(model, kept, symbolic), method_options, logic_only)
    return builder.case(), builder.bindings


class _Builder:
    def __init__(
        self,
        model: Overridden,
        measure: Measure,
        bindings: Bindings,
        method_options: Mapping[str, str],
        logic_only: bool,
    ) -> None:
        self.logic_only = logic_only
        self.model, self.structure, self.measure = model, model.structure, measure
        self.bindings, self.method_options = bindings, method_options
        self.nodes: dict[Item, ResolvedComponent | ResolvedGroup] = {}
        self.rules: dict[Item, Rules] = {}
        self.lines: dict[str, list[str]] = defaultdict(list)
        self.without_beta: dict[str, None] = {}
        self.doubts: list[str] = []
        self.conditions: list[Condition] = []
        self.used: list[sp.Expr] = []
        self.used_slots: set[Slot] = set()
        self.redundant: set[Item] = set()

    def order(self, group: Group) -> int:
        return 1 if group.series else group.k if self.measure.spurious else group.n - group.k + 1

    def case(self) -> Case:
        structure, bindings = self.structure, self.bindings
        items = list(below(structure.top))
        for item in reversed(items):
            if isinstance(item, Group) and (item in self.redundant or self.order(item) > 1):
                self.redundant.update(item.members)
        for item in items:
            self.nodes[item] = self.part(item) if isinstance(item, Component) else self.vote(item)
        derived = needed(bindings.derived, self.used)
        interface = bindings.interface(names_in(*self.used, *derived.values()), self.conditions)
        if self.without_beta:
            self.doubts.append(no_common_cause("beta", [some_of(self.without_beta)]))
        common = {name: self.choice(Slot(None, name)) for name in OPTIONS}
        standard = {**DEFAULT_OPTIONS, **self.method_options}
        return Case(
            target=structure.name,
            model=self.nodes[structure.top],
            measure=self.measure,
            options={name: choice or standard[name] for name, choice in common.items()},
            interface=interface,
            assumptions=self.assumptions(),
            warnings=(*self.model.slips(), *self.doubts),
            values=bindings.samples(),
        )

    def choice(self, slot: Slot | None) -> str | None:
        entry = self.model.entries.get(slot) if slot else None
        return entry.choice if entry else None

    def settings(self, item: Item) -> tuple[dict[str, Slot], dict[str, sp.Expr], dict[str, str]]:
        sources = {
            name: slot
            for name, slot in self.model.sources(item)
            if name not in BETAS or self.beta_reaches(item, name)
        }
        given = {n: self.bindings.value(item, n, s) for n, s in sources.items() if n not in CHOICES}
        chosen = {n: choice for n, s in sources.items() if (choice := self.choice(s))}
        return sources, given, chosen

    def beta_reaches(self, item: Item, name: str) -> bool:
        """Whether an item takes a beta. A default passes by a noon of copies of inner votes."""
        group = item if isinstance(item, Group) else self.structure.copier[item]
        if group is None or self.model.own(item, name) or self.model.own(group, name):
            return True
        return not group.copies or group.has_channels or self.order(group) > 1

    def part(self, item: Component) -> ResolvedComponent:
        sources, given, chosen = self.settings(item)
        copier = self.structure.copier[item]
        if self.logic_only:
            lacking = ["tau", "mttr", "mission_time", "pst_interval"]
            lacking += ["lambda_du"] * ("lambda_d" not in given) + ["lambda_s"] * (
                "lambda_sd" not in given
            )
            given = dict.fromkeys(lacking, sp.S.One) | given
        for name in _STAGGERING:
            if copier is None and item.entries.get(name) and chosen.get(name) == "staggered":
                fix = "no group copies this component; set it on the group that lists it"
                raise Misplaced((*item.place, name), f"staggered can have no effect here: {fix}")
        rules = self.rules[item] = Rules(
            given,
            chosen,
            self.method_options,
            self.measure,
            copier.n if copier else 1,
            item in self.redundant,
            partial(self.bindings.define_for, item),
            owner=f"{quote(item.name)}: ",
        )
        for line in rules.defaults():
            self.lines[line].append(item.name)
        if copier and self.order(copier) > 1 and rules.missing_beta():
            self.without_beta[copier.name] = None
        self.doubts += rules.doubts(given)
        self.conditions += rules.conditions()
        self.used_slots |= {slot for name, slot in sources.items() if name in rules.used}
        aliases = {"lambda_sd": ["lambda_s"], "lambda_d": ["lambda_du", "lambda_dd"]}
        wanted = rules.used.union(*(aliases.get(name, []) for name in rules.used))
        inputs = {name: value for name, value in rules.inputs.items() if name in wanted}
        self.used += inputs.values()
        return ResolvedComponent(item.name, self.structure.keys[item.name], inputs, rules.options)

    def vote(self, group: Group) -> ResolvedGroup:
        sources, given, chosen = self.settings(group)
        inputs = {}
        if group.takes_beta:
            inputs = (self.copied_betas if group.copies else self.listed_betas)(
                group, sources, given
            )
        options = {name: self.staggering(group, name, chosen.get(name)) for name in _STAGGERING}
        self.used_slots |= {sources[n] for n in _STAGGERING if options[n] == chosen.get(n)}
        return ResolvedGroup(
            name=group.name,
            key=self.structure.keys[group.name],
            k=group.k,
            n=group.n,
            members=tuple(self.nodes[member] for member in group.members),
            copies=group.copies,
            series=group.series,
            inputs=inputs,
            options=options,
        )

    def copied_betas(
        self, group: Group, sources: Mapping[str, Slot], given: Mapping[str, sp.Expr]
    ) -> dict[str, sp.Expr]:
        """The betas for what lies in inner votes; the other components carry their own."""
        inside = [item for item in below(group) if item is not group]
        parts = [item for item in inside if isinstance(item, Component)]
        listed = [item for item in inside if isinstance(item, Group) and not item.copies]
        if any(self.order(inner) > 1 for inner in listed):
            line = (
                "The beta of copies joins the copies of each component. Two members of a listed "
                "vote within them fail together only by that vote's own beta"
            )
            self.lines[line].append(group.name)
        if copied_again := [part for part in parts if self.structure.copier[part] is not group]:
            return self.betas(group, copied_again, sources, given)
        has_inner_causes = any(self.nodes[item].inputs for item in inside if item not in parts)
        if has_inner_causes and not given.keys().isdisjoint(BETAS):
            return self.betas(group, parts, sources, given)
        return {}

    def listed_betas(
        self, group: Group, sources: Mapping[str, Slot], given: Mapping[str, sp.Expr]
    ) -> dict[str, sp.Expr]:
        """The betas of listed members. A default reaches only a redundant vote."""
        redundant = group.k < group.n or self.order(group) > 1
        if not redundant and not any(self.model.own(group, name) for name in BETAS):
            return {}
        parts = [item for item in below(group) if isinstance(item, Component)]
        inputs = self.betas(group, parts, sources, given)
        if any(value != 0 for value in inputs.values()):
            line = (
                "The common-cause rate of listed members is beta times the geometric mean of "
                "theirs, with their longest repair time and lowest "
                "coverage; each keeps its whole rate"
            )
            self.lines[line].append(group.name)
            if not any(self.members_with(group, name) >= self.order(group) for name in inputs):
                self.doubts.append(
                    f"too few members of {group.name} fail in the same way, hidden or detected, "
                    "so it has no common cause, which may be optimistic: add one as a component "
                    f"in series, and give {group.name}.beta=0"
                )
            if self.order(group) < group.n:
                line = (
                    "That mean is of the highest rates, as many as a cut set has members; only "
                    "a published method takes all"
                )
                self.lines[line].append(group.name)
        return inputs

    def members_with(self, group: Group, beta: str) -> int:
        """How many members have a rate on which this beta acts."""
        return sum(
            any(beta in self.rules[item].betas for item in below(member) if item in self.rules)
            for member in group.members
        )

    def betas(
        self,
        group: Group,
        parts: Collection[Component],
        sources: Mapping[str, Slot],
        given: Mapping[str, sp.Expr],
    ) -> dict[str, sp.Expr]:
        """Those of a group's betas that act on a rate of these parts."""
        acting = {name for part in parts for name in self.rules[part].betas}
        inputs = {name: value_of(name, given) for name in BETAS if name in acting}
        consulted = acting | {FOLLOWS[name] for name in acting & FOLLOWS.keys() - given.keys()}
        for name in BETAS:
            if name in consulted and name not in given:
                self.lines[default_line(name)].append(group.name)
        if "beta" in consulted - given.keys() and self.order(group) > 1:
            self.without_beta[group.name] = None
        self.used_slots |= {slot for name, slot in sources.items() if name in consulted}
        self.used += inputs.values()
        return inputs

    def staggering(self, group: Group, name: str, choice: str | None) -> str:
        if choice != "staggered" or group.copies:
            return choice or "synchronous"
        inside = [item for item in below(group) if item is not group]
        private = all(len(self.structure.parents[item]) == 1 for item in inside)
        if self.model.own(group, name) == Slot(group, name):
            if not private:
                fix = "it has shared items; give each of them an offset instead"
                raise Misplaced((*group.place, name), f"this group cannot be staggered: {fix}")
        elif not (private and group.has_channels and group.k < group.n):
            return "synchronous"
        if any(self.model.own(item, "offset") for item in inside) and name == "testing":
            self.doubts.append(f"{group.name} is staggered and has offsets, and the two add up")
        self.lines[option_line(name, choice, "")].append(group.name)
        return choice

    def assumptions(self) -> tuple[str, ...]:
        everyone = {component.name for component in self.structure.components}
        lines = [
            f"{line}." if set(names) == everyone else f"{line} [{some_of(names)}]."
            for line, names in self.lines.items()
        ]
        bindings = self.bindings
        if bindings.symbolic and (
            bindings.base == sp.Symbol(BASE.name) or len(bindings.ratios) > 1
        ):
            multiples = [
                f"{self.model.label(slot)} = {ratio * bindings.base}"
                for slot, ratio in bindings.ratios.items()
                if slot in self.used_slots and slot.name in CALENDAR
            ]
            lines.append(f"The intervals are fixed multiples of one base: {some_of(multiples)}.")
        if self.measure.spurious and any(group.series for group in self.structure.groups):
            lines.append("A series trips when any of its members does; a koon when k of them do.")
        symbols = self.model.symbols()
        idle = [
            self.model.label(slot)
            for slot in self.model.overridden
            if slot not in self.used_slots and slot.name != "type" and slot.name not in symbols
        ]
        if idle:
            lines.append(f"Without effect on this result: {', '.join(idle)}.")
        return tuple(lines)
