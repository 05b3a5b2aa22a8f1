"""Building the case of a structure, item by item from the components up."""

from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import partial

import sympy as sp

from symsil.errors import SymsilError, quote
from symsil.model.items import Component, Group, Item, below
from symsil.model.open_psa.tree import ImportedTree
from symsil.model.structure import Structure
from symsil.quantities.cause_factors import instants_among
from symsil.quantities.entries import Misplaced
from symsil.quantities.measures import Measure
from symsil.quantities.parameters import (
    BASE,
    BETA_OF,
    BETAS,
    CERTIFICATE,
    CHOICES,
    DEFAULT_OPTIONS,
    NEEDS,
    NUMBER_ROWS,
    OPTIONS,
)
from symsil.records.assumptions import RoutineAssumption, as_sentence, without_effect
from symsil.records.expressions import names_in, needed
from symsil.records.mistakes import Mistakes, merged, place_of, placed
from symsil.records.resolved import Factors, ResolvedComponent, ResolvedGroup
from symsil.resolve.bindings import Bindings
from symsil.resolve.builders.group_betas import GroupBetas
from symsil.resolve.builders.group_factors import factor_conditions, factors_line, factors_of
from symsil.resolve.builders.item_settings import ItemSettings, Notes
from symsil.resolve.builders.natural_order import with_natural_order
from symsil.resolve.builders.rule_notes import (
    defaults_taken,
    doubts_about,
    missing_beta,
    no_common_cause,
    option_line,
)
from symsil.resolve.builders.tree_notes import in_terms_of_tree
from symsil.resolve.case import Case, broken
from symsil.resolve.overrides import Slot
from symsil.resolve.resolver import no_value
from symsil.resolve.rules import Rules
from symsil.resolve.turns import turn_conditions

_STAGGERING = tuple(name for name, words in OPTIONS.items() if "staggered" in words)
_FEW = 6
_SWITCH_OVER = {"comparison_efficiency": ("1oo1D", "1oo2D"), "form": ("1oo2D",)}
"""The settings of the diagnostic votings, each with the votings that take it."""


class StructureBuilder:
    """Builds the case of a structure for one measure. `case` is called once."""

    def __init__(
        self,
        bindings: Bindings,
        measure: Measure,
        method_options: Mapping[str, str],
        logic_only: bool,
        replaces_in_mttr: bool,
    ) -> None:
        self.bindings = bindings
        self.model = bindings.model
        self.structure = bindings.model.structure
        self.measure = measure
        self.method_options = method_options
        self.logic_only = logic_only
        self.replaces_in_mttr = replaces_in_mttr
        self.redundant = _redundant_items(self.structure, measure.spurious)
        self.resolved: dict[Item, ResolvedComponent | ResolvedGroup] = {}
        self.rules: dict[Item, Rules] = {}
        self.notes = Notes()
        self.mistakes = Mistakes()
        self.betas = GroupBetas(self.model, measure.spurious, self.rules, self.resolved, self.notes)

    def case(self) -> Case:
        """Resolve every item, members first, and put the case together."""
        for item in below(self.structure.top):
            with self.mistakes.noting():
                if isinstance(item, Component):
                    self.resolved[item] = self._component(item)
                elif all(member in self.resolved for member in item.members):
                    self.resolved[item] = self._group(item)
        if not self.logic_only:
            self._note_broken_conditions()
        if self.mistakes and not self.bindings.symbolic:
            self._note_symbols_without_values()
        self._refuse_mistakes()
        notes = self.notes
        notes.conditions += turn_conditions(self.resolved[self.structure.top])
        derived = needed(self.bindings.derived, notes.used)
        used = names_in(*notes.used, *derived.values())
        if isinstance(self.structure, ImportedTree):
            in_terms_of_tree(notes, self.structure, self.redundant)
        if notes.without_beta:
            notes.doubts.append(no_common_cause("beta", notes.without_beta))
        standard = {**DEFAULT_OPTIONS, **self.method_options}
        case = Case(
            target=self.structure.name,
            model=self.resolved[self.structure.top],
            measure=self.measure,
            options={name: self._choice(Slot(None, name)) or standard[name] for name in OPTIONS},
            interface=self.bindings.interface(used, notes.conditions),
            assumptions=self._assumptions(),
            warnings=(*self.model.slips(), *notes.warnings()),
            values=self.bindings.samples(),
        )
        return with_natural_order(case) if self.bindings.symbolic else case

    def _note_broken_conditions(self) -> None:
        """Note the values of each component that contradict each other."""
        bindings = self.bindings
        numbers = {
            symbol: sp.Rational(value)
            for symbol, value in bindings.values.items()
            if isinstance(value, Fraction)
        }
        for item, rules in self.rules.items():
            for condition in broken(rules.conditions(), numbers, bindings.derived):
                self.mistakes.add(placed(item.place, condition.complaint))

    def _note_symbols_without_values(self) -> None:
        """Note the symbols for which numbers would be refused next, once all else is mended."""
        bindings = self.bindings
        used = names_in(*self.notes.used, *needed(bindings.derived, self.notes.used).values())
        for symbol in sorted(used - bindings.values.keys() - bindings.derived.keys(), key=str):
            if not isinstance(symbol, sp.Dummy):
                self.mistakes.add(no_value(symbol.name))

    def _refuse_mistakes(self) -> None:
        """Raise one error for all the faulty items, with their lines if there are several."""
        if self.structure.source and len(merged(self.mistakes.found)) > 1:
            raise self.structure.source.refusal(self.mistakes.found)
        self.mistakes.refuse()

    def _choice(self, slot: Slot) -> str | None:
        """The word in a slot, if it holds one."""
        entry = self.model.entries.get(slot)
        return entry.choice if entry else None

    def _settings(self, item: Item) -> ItemSettings:
        """Collect the settings that reach an item, and bind its parameters."""
        sources = {
            name: slot
            for name, slot in self.model.sources(item)
            if (name not in BETAS or self.betas.reach(item, name))
            and not self._is_for_another_vote(item, slot)
        }
        given, chosen = {}, {}
        for name, slot in sources.items():
            if name not in CHOICES:
                given[name] = self.bindings.value(item, name, slot)
            elif word := self._choice(slot):
                chosen[name] = word
        return ItemSettings(sources, given, chosen)

    def _diagnostic_vote(self, item: Item) -> str:
        """1oo1D or 1oo2D, if the item lies in a channel of such a group."""
        copier = self.structure.copier[item]
        return str(copier.voting) if copier and copier.diagnostic else ""

    def _is_for_another_vote(self, item: Item, slot: Slot) -> bool:
        """Whether a wider setting is meant for the diagnostic votings, and not for this item."""
        votes = _SWITCH_OVER.get(slot.name)
        if votes is None or slot.owner is item or self._diagnostic_vote(item) in votes:
            return False
        return any(self._diagnostic_vote(one) in votes for one in self.structure.components)

    def _component(self, component: Component) -> ResolvedComponent:
        """Resolve a component by its rules, and note its defaults, conditions and warnings."""
        settings = self._settings(component)
        given = _with_stand_ins(settings.given) if self.logic_only else settings.given
        copier, vote = self.structure.copier[component], self._diagnostic_vote(component)
        if self.logic_only and vote and settings.chosen.get("form") != "older":
            given = {"comparison_efficiency": sp.S.One, **given}
        if copier is None:
            with self.mistakes.noting():
                _refuse_idle_staggering(component, settings)
        rules_for = partial(
            Rules,
            chosen=settings.chosen,
            method_options=self.method_options,
            measure=self.measure,
            channels=copier.n if copier else 1,
            redundant=component in self.redundant,
            define=partial(self.bindings.define_for, component),
            owner=f"{quote(component.name)}: ",
            replaces_in_mttr=self.replaces_in_mttr,
            diagnostic_vote=vote,
            by_factors=self.model.factor_list(copier) is not None,
            is_basic_event=isinstance(self.structure, ImportedTree),
        )
        rules = self._with_all_required(component, given, rules_for)
        self.rules[component] = rules
        inputs = _inputs_in_use(rules)
        notes = self.notes
        for line in defaults_taken(rules):
            notes.assumptions[line].append(component.name)
        if copier and copier.order(self.measure.spurious) > 1 and missing_beta(rules):
            notes.without_beta[copier.name] = None
        for doubt in doubts_about(rules, given):
            if doubt.startswith(rules.owner):
                notes.component_doubts[doubt.removeprefix(rules.owner)].append(component.name)
            else:
                notes.doubts.append(doubt)
        notes.conditions += rules.conditions()
        notes.used_slots |= {slot for name, slot in settings.sources.items() if name in rules.used}
        if instants_among(rules.used):
            notes.used_slots.update(filter(None, [self.model.source(component, "test_times")]))
        notes.used += inputs.values()
        key = self.structure.keys[component.name]
        return ResolvedComponent(component.name, key, inputs, rules.options, vote)

    def _with_all_required(
        self,
        component: Component,
        given: Mapping[str, sp.Expr],
        rules_for: Callable[[Mapping[str, sp.Expr]], Rules],
    ) -> Rules:
        """Apply the rules. Each value that they miss is noted, and a symbol stands in for it."""
        try:
            return rules_for(given)
        except SymsilError as error:
            missing = place_of(error)
            mistake = placed((*component.place, *missing), str(error))
            if not missing or missing[0] in given:
                raise mistake from None
            self.mistakes.add(mistake)
        return self._with_all_required(component, {**given, missing[0]: sp.Dummy()}, rules_for)

    def _group(self, group: Group) -> ResolvedGroup:
        """Resolve a group: its betas, and whether its tests and overhauls are staggered."""
        settings = self._settings(group)
        betas = self.betas.of(group, settings)
        options = {"test_outage": self._test_outage(group, settings)}
        for name in _STAGGERING:
            options[name] = self._staggering(group, name, settings.chosen.get(name))
            if options[name] == settings.chosen.get(name):
                self.notes.used_slots.add(settings.sources[name])
        return ResolvedGroup(
            name=group.name,
            key=self.structure.keys[group.name],
            k=group.k,
            n=group.n,
            members=tuple(self.resolved[member] for member in group.members),
            copies=group.copies,
            series=group.series,
            inputs=betas,
            options=options,
            factors=self._factors(group),
            diagnostic=group.diagnostic,
        )

    def _factors(self, group: Group) -> Factors | None:
        """Bind a group's `alpha` or `mgl`, and note what goes with it."""
        model, notes = self.model, self.notes

        def bind(slot: Slot) -> sp.Expr:
            notes.used_slots |= {slot, Slot(slot.owner, slot.name.partition("_")[0])}
            return self.bindings.value(group, slot.name, slot)

        factors = factors_of(model, group, bind)
        if factors is None:
            return None
        notes.used += factors.values
        notes.conditions += factor_conditions(factors, f"{quote(group.name)}: ")
        notes.assumptions[factors_line(factors)].append(group.name)
        if model.beta_is_overridden() and "beta" not in model.symbols():
            notes.doubts.append(
                f"beta does not reach {group.name}, which has {factors.kind} in its place: "
                f"change {group.name}.{factors.kind}"
            )
        return factors

    def _test_outage(self, group: Group, settings: ItemSettings) -> str:
        """Settle whether a vote's channels are taken out together, or one after another.

        Unless the group says so itself, it follows the components of its channels.
        """
        word = settings.chosen.get("test_outage", "all")
        if not group.takes_beta:
            return word
        timed = [one for one in below(group) if one in self.rules and self._takes_time(one)]
        is_own = self.model.own(group, "test_outage") == Slot(group, "test_outage")
        if group.has_channels and not is_own:
            words = {self.rules[one].options["test_outage"] for one in timed}
            word = "one" if words == {"one"} else "all"
            if len(words) > 1:
                self._note_no_turns(group, "its components differ in test_outage")
        if word == "all" or group.copies:
            return word
        holders = {item for item in below(group) if not set(below(item)).isdisjoint(timed)}
        if all(len(self.structure.parents[item]) == 1 for item in holders - {group}):
            return word
        if is_own:
            fix = "it has shared items whose tests take time; give each member an offset instead"
            raise Misplaced((*group.place, "test_outage"), f"this group cannot take turns: {fix}")
        self._note_no_turns(group, "it has shared items whose tests take time")
        return "all"

    def _note_no_turns(self, group: Group, reason: str) -> None:
        """Warn that `one` reaches a redundant vote whose members still go out together."""
        if group.k < group.n:
            self.notes.doubts.append(
                f"test_outage = one does not apply to {quote(group.name)}, as {reason}: "
                "its members that are due together are taken as out together"
            )

    def _takes_time(self, component: Item) -> bool:
        """Whether a component's proof tests take time."""
        return "test_duration" in self.rules[component].used

    def _staggering(self, group: Group, name: str, choice: str | None) -> str:
        """Settle `testing` or `replacement` for a group.

        Listed members can be staggered only if none of them is shared. A default staggers them
        only in a redundant vote of plain channels.
        """
        if choice != "staggered" or group.copies:
            return choice or DEFAULT_OPTIONS[name]
        inside = [item for item in below(group) if item is not group]
        private = all(len(self.structure.parents[item]) == 1 for item in inside)
        if self.model.own(group, name) == Slot(group, name):
            if not private:
                fix = "it has shared items; give each of them an offset instead"
                raise Misplaced((*group.place, name), f"this group cannot be staggered: {fix}")
        elif not (private and group.has_channels and group.k < group.n):
            return "synchronous"
        if name == "testing" and any(self.model.own(item, "offset") for item in inside):
            self.notes.doubts.append(
                f"{group.name} is staggered and has offsets, and the two add up"
            )
        self.notes.assumptions[option_line(name, choice, "")].append(group.name)
        return choice

    def _assumptions(self) -> tuple[str, ...]:
        """Word the assumptions. One that is not made for every component names its items."""
        everyone = [component.name for component in self.structure.components]
        lines = [
            as_sentence(line, "" if set(names) == set(everyone) else _among(names, everyone))
            for line, names in self.notes.assumptions.items()
        ]
        if isinstance(self.structure, ImportedTree):
            lines += self.structure.assumptions
        bindings = self.bindings
        tied = bindings.base == sp.Symbol(BASE.name) or len(bindings.ratios) > 1
        if bindings.symbolic and tied:
            multiples = [
                f"{self.model.label(slot)} = {ratio * bindings.base}"
                for slot, ratio in bindings.ratios.items()
                if slot in self.notes.used_slots
            ]
            lines.append(f"The intervals are fixed multiples of one base: {', '.join(multiples)}.")
        if self.measure.spurious and any(group.series for group in self.structure.groups):
            lines.append(
                RoutineAssumption("A series trips when any member does; a koon when k of them do.")
            )
        if idle := self._idle_overrides():
            lines.append(without_effect(self.measure.name, idle))
        return tuple(lines)

    def _idle_overrides(self) -> list[str]:
        """Name the overrides that could shape a formula, but do not shape this one."""
        exempt = {*self.model.symbols(), *(CHOICES.keys() - OPTIONS.keys())}
        return [
            self.model.label(slot)
            for slot in self.model.overridden
            if slot not in self.notes.used_slots and slot.name not in exempt
        ]


def _among(names: list[str], everyone: list[str]) -> str:
    """List these items. Where they are many, and most of the components, list the others."""
    listed = set(names)
    others = [name for name in everyone if name not in listed]
    if len(names) > max(_FEW, len(others)) and listed.issubset(everyone):
        return f"all but {', '.join(others)}"
    return ", ".join(names)


def _redundant_items(structure: Structure, spurious: bool) -> set[Item]:
    """Find the items under a group that one member's failure does not defeat, or trip."""
    found: set[Item] = set()
    for item in reversed(list(below(structure.top))):
        if isinstance(item, Group) and (item in found or item.order(spurious) > 1):
            found.update(item.members)
    return found


def _with_stand_ins(given: Mapping[str, sp.Expr]) -> dict[str, sp.Expr]:
    """Put 1 for each value that the rules could ask for, where only the logic matters."""
    lacking = list(NEEDS.values())
    if instants_among(given):
        lacking.remove("pst_interval")
    if not given.keys().isdisjoint(CERTIFICATE):
        lacking.append("pfd")
    elif "lambda_d" not in given:
        lacking.append("lambda_du")
    if "lambda_sd" not in given:
        lacking.append("lambda_s")
    return {**dict.fromkeys(lacking, sp.S.One), **given}


def _refuse_idle_staggering(component: Component, settings: ItemSettings) -> None:
    """Refuse `staggered` that the model sets on a component which no group copies."""
    for name in _STAGGERING:
        if name in component.entries and settings.chosen.get(name) == "staggered":
            fix = "no group copies this component; set it on the group that lists it"
            raise Misplaced((*component.place, name), f"staggered can have no effect here: {fix}")


def _inputs_in_use(rules: Rules) -> dict[str, sp.Expr]:
    """Select the inputs that shape the measure, with the rates that lambda_d or lambda_sd give."""
    wanted = set(rules.used)
    for name in rules.used & NUMBER_ROWS.keys():
        wanted.update(rate for rate in NUMBER_ROWS[name].rivals if rate in BETA_OF)
    return {name: value for name, value in rules.inputs.items() if name in wanted}
