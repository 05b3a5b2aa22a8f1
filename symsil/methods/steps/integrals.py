"""The steps from the parts' probabilities in time, through PFD(t) and its integral, to a result.

The closed form is derived first, by whichever route is shortest. These steps are written from the
fault tree alone, so that the two can be held against each other.
"""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from math import comb

import sympy as sp

from symsil.algebra.averages.exponential_sums import Decays
from symsil.algebra.boolean.modules import Block, Module, VoteModule, blocks_in, propagate
from symsil.algebra.boolean.votes import State, reliability_polynomial, symmetric_sums
from symsil.algebra.derivation import Derivation
from symsil.methods.steps.in_time import Equation, InTime, Names, fits_a_page
from symsil.methods.steps.moments import mean_ages
from symsil.quantities.measures import Measure
from symsil.records.expressions import needed
from symsil.records.formula import Step
from symsil.resolve.case import Case

ClosedMean = Callable[[Module, bool], sp.Expr]
"""A subsystem's mean in closed form: of its frequency if the flag is set, else of its PFD."""

_MAX_SUBSYSTEMS = 5
_MAX_PRODUCTS = 8
_MAX_CHANNELS_EXPANDED = 4

_RATES = {
    "lambda_ind": " The index ind marks the total rate of a part's own failures.",
    "lambda_CCF": " The index CCF marks the total rate of a common cause.",
    "lambda_T": " The index T marks a total rate.",
}
_OUTAGES = " It is down while a proof test is under way, which is where o is 1."
_STOPS = " The index DD marks the detected modes, which stop the plant where they suffice."


def subsystems_of(module: Module) -> Sequence[Module]:
    """The subsystems in series. A group and its common causes are one."""
    if not (isinstance(module, VoteModule) and module.order == 1):
        return [module]
    has_causes = any(isinstance(one, Block) and one.common for one in module.members)
    return [module] if has_causes else module.members


def result_step(measure: Measure, expr: sp.Expr, derivation: Derivation) -> Step:
    """The last step, which is the formula."""
    text = "With the definitions under the formula, the result is:"
    if not expr.free_symbols & derivation.definitions.keys():
        text = "The result is:"
    return Step(text, (derivation.symbol(measure.notation), expr))


class Chain:
    """Writes the steps of one derivation, and keeps their names apart."""

    def __init__(self, case: Case, derivation: Derivation) -> None:
        self.case, self.derivation = case, derivation
        self.names = Names(derivation)
        self.steps: list[Step] = []
        phi = derivation.symbol("phi")
        lefts = (left for step in derivation.steps for left, _ in step.equations)
        self._shows_logic = case.plain_voting is not None or phi in lefts
        name = case.measure.name
        self._of_frequency = {"pfd": [False], "mdt": [False, True]}.get(name, [True])

    def exact(
        self, module: Module, products: Mapping[int, sp.Expr] | None, decays: Decays
    ) -> list[Step]:
        """The steps of the exact mean.

        `products` are a voting's means, by their channels, and `decays` are a structure's.
        """
        if not fits_a_page(module):
            for subsystem in self._shown(module):
                self._at_time(subsystem, cut_sets=False, whole=False)
            self._say(
                "The function is up while all its subsystems are, and the measure is the mean of "
                "that state over the calendar. The integrand is too long to show, and is left out."
            )
            return self.steps
        instant, integrands = self._at_time(module, cut_sets=False, whole=True)
        means = [
            (self._mean_name(of_frequency), instant.calendar.mean(value))
            for of_frequency, value in integrands.items()
        ]
        self._say("Average over the calendar:", *means)
        if products and instant.ages and not instant.has_stops:
            self._exact_products(instant, products)
        if decays:
            self._decays(instant, decays)
        return self.steps

    def _decays(self, instant: InTime, decays: Decays) -> None:
        """Show the integral behind each mean survival of a structure."""
        equations = []
        for name, rates in list(decays.items())[:_MAX_PRODUCTS]:
            exposure = sp.Add(*(rate * instant.ages[clock] for clock, rate in rates.items()))
            equations.append((name, instant.calendar.mean(sp.exp(-exposure))))
        text = (
            "Multiply the integrand out. Each term is the probability that some parts are all up, "
            "and G is the mean of its factor that varies with time. Between two tests that is one "
            "falling exponential, so the pieces of the calendar add up to the G under the formula."
        )
        self._say(text + (" The first are:" if len(decays) > _MAX_PRODUCTS else ""), *equations)

    def cut_sets(self, module: Module, closed: ClosedMean | None) -> list[Step]:
        """The steps of the rare-event sum. Without `closed`, the integrals are left unsolved."""
        for subsystem in self._shown(module):
            whole = subsystem is module
            instant, integrands = self._at_time(subsystem, cut_sets=True, whole=whole)
            if closed is None:
                means = [
                    (self._mean_name(kind, "cuts", subsystem.key), instant.calendar.mean(value))
                    for kind, value in integrands.items()
                ]
                self._say("Its mean over the calendar is:", *means)
                continue
            means = [
                (instant.calendar.mean(value), closed(subsystem, of_frequency))
                for of_frequency, value in integrands.items()
            ]
            text = "Average over the calendar. The integrand is a polynomial in the ages:"
            if not any(left.has(sp.Integral) for left, _ in means):
                text = (
                    "That does not vary with time, so it is its own mean. In the formula's names:"
                )
            shown = {pair for step in self.steps for pair in step.equations}
            if means := [pair for pair in means if pair[0] != pair[1] and pair not in shown]:
                moments = mean_ages(instant, False not in integrands, self.case)
                self._say(text, *(pair for pair in moments if pair not in shown), *means)
        return self.steps

    def averaged_first(self, module: Module, closed: ClosedMean) -> list[Step]:
        """The steps of a sum over cut sets in which each part is averaged before the logic."""
        for subsystem in self._shown(module):
            down = propagate(subsystem, self._mean_alone, cut_sets=True).down
            self._say(
                f"{self._within(subsystem, subsystem is module)}A part is down with its rate times "
                "its down time. Average that for each part alone, over its own interval:",
                *self.names.new_equations(),
            )
            self._say(
                "Multiply those means within each minimal cut set, and add the products up:",
                (sp.S(down), closed(subsystem, False)),
            )
        return self.steps

    def _mean_alone(self, block: Block) -> State:
        """A block's mean unavailability, as an integral over each of its intervals."""
        time, terms = self.derivation.time, []
        for event in block.events:
            terms += [rate * event.mttr for rate in event.modes.detected]
            for one in event.exposures:
                if (rate := event.modes.hidden * one.coverage) != 0:
                    integral = sp.Integral(rate * (time + event.mrt), (time, 0, one.interval))
                    terms.append(integral / one.interval)
        head = "q_C" if block.common else "q"
        return State(1, self.names.give(head, block.key, sp.Add(*terms)))

    def _shown(self, module: Module) -> list[Module]:
        """The subsystems whose steps are shown. A step says which are left out."""
        subsystems = subsystems_of(module)
        shown = [one for one in subsystems if fits_a_page(one)][:_MAX_SUBSYSTEMS]
        if not shown:
            self._say("The equations in time are too long to show, and are left out.")
        elif len(shown) < len(subsystems):
            self._say(
                f"The function is {len(subsystems)} subsystems in series. The equations in time "
                f"follow for {', '.join(one.label for one in shown)}. Those of the others are "
                "formed in the same way, and are left out for their length."
            )
        return shown

    def _at_time(
        self, module: Module, cut_sets: bool, whole: bool
    ) -> tuple[InTime, dict[bool, sp.Expr]]:
        """Write the parts' probabilities and the module's. Return what is to be averaged."""
        is_first = not any(step.equations for step in self.steps)
        instant = InTime(module, self.case, self.derivation, self.names, cut_sets)
        heading = self._within(module, whole)
        if not self._shows_logic and (logic := instant.structure_function()):
            legend = ", ".join(f"x{i} for {one.label}" for i, one in enumerate(instant.blocks, 1))
            self._say(f"{heading}Its structure function, with {legend} (1 if sound), is:", logic)
            heading = ""
        parts = f"{self._name_of_parts(module)} is"
        if any(block.common for block in blocks_in(module)):
            parts = f"{parts.removesuffix(' is')}, or a common cause (index C), is"
        text = _parts_in_words(module, parts, cut_sets)
        if not is_first:
            text = "The parts follow as before."
        text = f"{heading}{instant.calendar.words} {text}"
        equations = self.names.new_equations()
        self._say(text + self._remarks(instant, equations), *equations)

        state, owner = instant.state(), "" if whole else module.key
        if isinstance(module, Block) and cut_sets and not whole:
            return instant, {f: state.rate if f else state.down for f in self._of_frequency}
        integrands = {
            of_frequency: self.names.give("w_S" if owner else "w", owner, state.rate)
            if of_frequency
            else self.names.give("PFD", owner, state.down)
            for of_frequency in self._of_frequency
        }
        if equations := self.names.new_equations():
            text = self._logic_in_words(instant, is_first)
            self._say(text + _indices_in_words(equations, " ".join(self.steps)), *equations)
        return instant, integrands

    def _name_of_parts(self, module: Module) -> str:
        """What a block is to the reader. Channels in series are merged into one."""
        if self.case.plain_voting is None:
            return "each part"
        own_blocks = [block for block in blocks_in(module) if not block.common]
        is_merged = self.case.plain_voting.n > 1 and isinstance(module, Block)
        if is_merged or any(len(block.events) > 1 for block in own_blocks):
            return "the series of all the channels"
        return "a channel"

    def _remarks(self, instant: InTime, equations: list[Equation]) -> str:
        """Explain the indices of the parts' rates and detected modes, where there are any."""
        names = " ".join(str(left) for left, _ in equations)
        said = " ".join(self.steps)
        text = "".join(one for name, one in _RATES.items() if name in names and one not in said)
        if not instant.cut_sets and any(block.outages for block in instant.blocks):
            text += _OUTAGES
        return text + (_STOPS if instant.has_stops else "")

    def _logic_in_words(self, instant: InTime, in_full: bool) -> str:
        """Say how the probability or the frequency at an instant follows from the parts'."""
        if isinstance(instant.module, Block):
            text = "The whole is down when that one part is."
            last = " The frequency w comes from its rate."
        elif instant.cut_sets:
            text = "Add up the minimal cut sets, each the product of its members' probabilities."
            last = " For the frequency w, each member in turn fails last, and gives its rate."
        else:
            text = "The parts are independent, so R takes the place of x in the structure function."
            last = " The frequency w adds each part's rate while it is up and its failure decides."
        if in_full and True in self._of_frequency:
            text += last
        return text + (" Entries that stop the plant do not count." if instant.has_stops else "")

    def _exact_products(self, instant: InTime, products: Mapping[int, sp.Expr]) -> None:
        """Show the mean of each kind of term in a voting's integrand."""
        states = instant.blocks.items()
        common = sp.Mul(*(state.up for block, state in states if block.common))
        ups = [state.up for block, state in states if not block.common]
        assert self.case.plain_voting is not None
        if len(ups) != self.case.plain_voting.n or len(set(ups)) > _MAX_CHANNELS_EXPANDED:
            return
        equations = []
        for j, mean in list(products.items())[:_MAX_PRODUCTS]:
            term, ways = common * sp.expand(symmetric_sums(ups, j)[j]), comb(len(ups), j)
            if len(set(ups)) == 1:
                term, ways = common * ups[0] ** j, 1
            if term.has(self.derivation.time):
                equations.append((instant.calendar.mean(term), ways * mean))
        definitions = self.derivation.definitions
        used = needed(definitions, [right for _, right in equations])
        survival = [pair for pair in used.items() if str(pair[0]).startswith("G_")]
        self._say(_products_in_words(used), *equations, *survival)
        if False in self._of_frequency:
            coefficients = reliability_polynomial(len(ups), self.case.plain_voting.order(False))
            working = sp.Add(*(c * products[j] for j, c in coefficients.items()))
            self._say("Add the terms up:", (self._mean_name(False), 1 - working))

    def _mean_name(self, of_frequency: bool, index: str = "avg", owner: str = "") -> sp.Symbol:
        """The name of the mean probability, or of the mean frequency."""
        head = "w" if of_frequency else "PFD"
        name = f"{head}_{index}__{owner}" if owner else f"{head}_{index}"
        if of_frequency and index == "avg":
            name = {"pfh": "PFH", "mdt": "w"}.get(self.case.measure.name, "STR")
        return self.derivation.symbol(name)

    @staticmethod
    def _within(module: Module, whole: bool) -> str:
        return "" if whole else f"Subsystem {module.label}. "

    def _say(self, text: str, *equations: Equation) -> None:
        self.steps.append(Step(" ".join(text.split()), *equations))


def _products_in_words(names: Iterable[sp.Expr]) -> str:
    """Say what G is, and A where it is among these names."""
    text = "Between two tests each product is one falling exponential."
    if any(re.match(r"A(_|$)", str(name)) for name in names):
        return f"{text} The factors A come from repair, and G is the mean of the rest:"
    return f"{text} Its mean is:"


def _indices_in_words(equations: list[Equation], said: str) -> str:
    """Explain the indices of subsystems in these equations, unless that has been `said`."""
    heads = " ".join(str(left).partition("__")[0] for left, _ in equations)
    meanings = {"_V": " An index V marks a vote.", "_S": " An index S marks a series."}
    return "".join(text for index, text in meanings.items() if index in heads and text not in said)


def _parts_in_words(module: Module, parts: str, cut_sets: bool) -> str:
    """Say how the parts' probabilities are formed, from the kinds of mode that they have."""
    events = [event for block in blocks_in(module) for event in block.events]
    hidden = [event for event in events if event.modes.hidden != 0]
    age = "its age plus MRT" if any(event.mrt != 0 for event in hidden) else "its age"
    modes = []
    if hidden:
        survives = f"A hidden mode survives as a falling exponential in {age}."
        modes.append(f"A hidden mode has been down for {age}." if cut_sets else survives)
    if any(event.modes.detected for event in events):
        state = "down for MTTR" if cut_sets else "up with a constant probability"
        modes.append(f"A detected mode is {state}.")
    if not cut_sets:
        return " ".join([*modes, f"So {parts} up with R."])
    rare = "Take each mode's probability as its rate times its down time, which is never too low."
    return " ".join([rare, *modes, f"So {parts} down with q."])
