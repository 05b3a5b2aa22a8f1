"""From a chain and its overrides to a case."""

from collections.abc import Sequence

import sympy as sp

from symsil.errors import SymsilError
from symsil.model.chain import Chain
from symsil.model.chain_calendar import MISSION
from symsil.quantities.expressions import NAME, spell
from symsil.quantities.measures import (
    ELAPSED_TIME,
    LAPLACE_VARIABLE,
    OF_CHAINS,
    Measure,
)
from symsil.resolve.builders.chain_case import chain_case
from symsil.resolve.builders.chain_symbols import ChainSymbols, read_chain_symbols
from symsil.resolve.case import Case, NumericCase
from symsil.resolve.resolver import Given, Purpose, Resolver, require_single_values

TIME = sp.Symbol(ELAPSED_TIME.name)
FREQUENCY = sp.Symbol(LAPLACE_VARIABLE.name)
DEMANDS = sp.Symbol("demand_rate")


class ChainResolver(Resolver):
    """Resolves a chain that the user describes."""

    measures = OF_CHAINS
    usual_method = "exact"

    def __init__(self, chain: Chain) -> None:
        self.chain, self.sil_target = chain, chain.sil_target
        self.written = chain.written

    @property
    def structure(self) -> None:
        return None

    def symbols(self) -> set[str]:
        return {symbol.name for symbol in self.chain.symbols()}

    def respelt_name(self, name: str) -> str:
        # The chain matches a name against its own symbols, in any letter case.
        return spell(name) if isinstance(name, str) else name

    def _chain_for(self, given: Given) -> Chain:
        """The chain, with a renewal if the settings give a mission_time that is no symbol."""
        settings = {name: raw for name, raw in given.items() if raw is not None}
        if self.chain.generated or MISSION not in (str(name).lower() for name in settings):
            return self.chain
        texts = [spell(str(raw)) for raw in settings.values() if isinstance(raw, str | sp.Expr)]
        symbols = [*self.symbols(), *NAME.findall(" ".join(texts))]
        if MISSION in map(str.lower, symbols):
            return self.chain
        if (hours := self.chain.resolved.mission_time) is not None:
            raise SymsilError(f"this chain's {MISSION} is {hours}: give a value to that")
        return self.chain.renewed()

    def stated_symbols(self, measure: Measure, given: Given) -> ChainSymbols:
        """The chain's symbols, each with the value that the chain or the settings state."""
        return read_chain_symbols(self._chain_for(given), measure, given, symbolic=True)

    def for_formula(self, purpose: Purpose, given: Given, keep: Sequence[str] | None) -> Case:
        chain = self._chain_for(given)
        symbols = read_chain_symbols(chain, purpose.measure, given, symbolic=True)
        case = chain_case(chain, purpose.measure, symbols, keep, symbolic=True)
        require_single_values(symbols.shown)
        return case

    def for_numbers(self, purpose: Purpose, given: Given) -> NumericCase:
        chain = self._chain_for(given)
        symbols = read_chain_symbols(chain, purpose.measure, given, symbolic=False)
        case = chain_case(chain, purpose.measure, symbols, None, symbolic=False)
        values = symbols.values
        demand_rates = [values[DEMANDS.name]] if DEMANDS.name in values else []
        if DEMANDS in case.interface.derived:
            demand_rates.append(case.sample(DEMANDS))
        return self.numeric_case(case, values, symbols.shown, demand_rates)
