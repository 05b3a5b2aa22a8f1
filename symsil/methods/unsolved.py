"""What to show for a chain that has no closed form: its leading terms, and what would give one."""

from collections.abc import Callable, Iterator, Mapping
from functools import cache

import sympy as sp

from symsil.algebra.derivation import Derivation
from symsil.algebra.markov.cycle import MAX_PHASES
from symsil.errors import SymsilError
from symsil.fault_tree.events import FaultTree
from symsil.methods.method import Method
from symsil.records.expressions import AtTime, CycleMean, expanded_definitions, names_in, needed
from symsil.records.formula import Formula, LeadingTerms
from symsil.records.resolved import ResolvedChain
from symsil.resolve.case import Case

_Settings = Mapping[str, object]

_SIMPLER: _Settings = {
    **{"mrt": 0, "lambda_dd": 0, "lambda_su": 0, "beta_d": 0, "beta_s": 0, "beta": 0},
    **{"pst_coverage": 0, "ptc": 1, "offset": 0},
}
"""The values that take states or transitions out of a generated chain, the mildest first."""
_SHORT_CYCLES: _Settings = {"mission_time": "2*tau", "pst_interval": "tau/2"}
"""The intervals that keep a test, and leave few tests in a cycle."""
_TESTS = {"pst_coverage": "the partial test", "ptc": "the imperfect proof test"}
"""What each of these settings takes out of the model."""
_MAX_TRIED = 12
_MAX_STATES_FOR_SINGLES = 40


def _matrix_sizes(expr: sp.Expr, definitions: Mapping[sp.Expr, sp.Expr]) -> list[int]:
    """The number of states of each chain that a result leaves in its matrix exponential."""
    exprs = [expr, *needed(definitions, [expr]).values()]
    nodes = {node for one in exprs if not one.is_Matrix for node in one.atoms(CycleMean, AtTime)}
    return [definitions[node.args[0]].rows for node in nodes]


def leading_terms(
    case: Case, method: Method, fault_tree: FaultTree, expr: sp.Expr, derivation: Derivation
) -> LeadingTerms | None:
    """The leading terms of a result that holds a matrix exponential, if they can be found."""
    if method.leading_terms is None or not _matrix_sizes(expr, derivation.definitions):
        return None
    scratch = Derivation(reserved=derivation.reserved)
    try:
        terms = method.leading_terms(case, fault_tree, scratch)
    except SymsilError:
        return None
    terms = terms.xreplace(expanded_definitions(scratch.definitions))
    return LeadingTerms(terms, expr, needed(derivation.definitions, [expr]))


def advice(
    formula: Formula, case: Case, method: Method, resolve: Callable[[_Settings], Case]
) -> str | None:
    """Say which settings give a closed form, by deriving with them. None if there is one already.

    `resolve` gives the same case with more settings.
    """
    sizes = _matrix_sizes(formula.expr, formula.definitions) if formula.solves_chains else []
    if not sizes:
        return None

    @cache
    def has_closed_form(*settings: tuple[str, object]) -> bool:
        try:
            simpler = resolve(dict(settings))
            expr, derivation = method.derive_closed_form(simpler, method.fault_tree(simpler))
        except SymsilError:
            return False
        return not expr.is_number and not _matrix_sizes(expr, derivation.definitions)

    def fewest(among: _Settings) -> _Settings:
        try_singles = max(sizes) <= _MAX_STATES_FOR_SINGLES
        return _fewest(among, lambda settings: has_closed_form(*settings.items()), try_singles)

    candidates = dict(list(_candidates(formula, case))[:_MAX_TRIED])
    found = fewest(candidates)
    text = "No closed form was found for this chain."
    if not found:
        return f"{text} Nor was one with {_listed(candidates, 'or')}." if candidates else text
    text += f" It has one with {_to_follow(found, formula)}."
    for coverage, test in _TESTS.items():
        if coverage in found:
            others = {name: value for name, value in candidates.items() if name != coverage}
            if keeping := fewest(others):
                text += f" To keep {test}, it has one with {_to_follow(keeping, formula)}."
    return text


def _to_follow(settings: _Settings, formula: Formula) -> str:
    """Settings in words, with any of them that must not be kept as a symbol."""
    has_keep = formula.origin.keep is not None
    kept = []
    for name, value in settings.items():
        is_parameter = any(one.endswith(name.replace(".", "_")) for one in formula.parameters)
        # With no keep, a voting fixes each number that is given, and a model keeps it.
        if is_parameter if has_keep else not formula.is_voting and isinstance(value, int):
            kept.append(name)
    proviso = f", and a keep without {' or '.join(kept)}" if kept else ""
    return _listed(settings, "and") + proviso


def _listed(settings: _Settings, joint: str) -> str:
    *others, last = (f"{name}={value}" for name, value in settings.items())
    return f"{', '.join(others)} {joint} {last}" if others else last


def _candidates(formula: Formula, case: Case) -> Iterator[tuple[str, object]]:
    """The settings that would make the chain smaller."""
    if isinstance(case.model, ResolvedChain):
        chain = case.model
        yield from _as_multiples(case, chain)
        names = sorted(symbol.name for symbol in names_in(*chain.rates.values()))
        # Losing a share or a failure mode is milder than losing a repair.
        kinds = {name: case.interface.catalog[name].kind for name in names}
        names.sort(key=lambda name: (kinds[name].hours != 0, sp.Symbol(name) not in chain.small))
        yield from ((name, 0) for name in names if kinds[name].hours != 1)
        return
    used = names_in(*(value for value in formula.definitions.values() if not value.is_Matrix))
    used |= names_in(formula.expr, *_entries(formula))
    for name, value in _SIMPLER.items():
        if any(names_in(part.inputs.get(name, sp.S.Zero)) & used for part in case.parts):
            yield name, value
    for name, value in _SHORT_CYCLES.items():
        # In a structure, tau is a component's own interval only within a setting of that component.
        for part in case.parts:
            if names_in(part.inputs.get(name, sp.S.Zero)) & used:
                yield (name if formula.is_voting else f"{part.name}.{name}"), value
    for name in ("testing", "replacement"):
        if any(part.options[name] == "staggered" for part in case.parts):
            yield name, "synchronous"


def _as_multiples(case: Case, chain: ResolvedChain) -> Iterator[tuple[str, object]]:
    """A chain's intervals as multiples of the shortest: as they are if few fit, or else twice."""
    intervals = [test.schedule.every for test in chain.tests]
    free = sorted(
        {one for one in intervals if one.is_Symbol} - case.interface.derived.keys(), key=str
    )
    free.sort(key=case.sample)
    ratios = {one.name: case.sample(one) / case.sample(free[0]) for one in free[1:]}
    are_few = all(ratio in range(2, MAX_PHASES + 1) for ratio in ratios.values())
    for name, ratio in ratios.items():
        yield name, f"{ratio if are_few else 2}*{free[0]}"


def _entries(formula: Formula) -> list[sp.Expr]:
    """The entries of a formula's matrices."""
    matrices = [value for value in formula.definitions.values() if value.is_Matrix]
    return [entry for matrix in matrices for entry in matrix.todok().values()]


def _fewest(
    candidates: _Settings, works: Callable[[_Settings], bool], try_singles: bool
) -> _Settings:
    """One setting that works, or else a set of them of which none can be spared; or none."""
    if try_singles:
        for name, value in candidates.items():
            if works({name: value}):
                return {name: value}
    fewest = 2 if try_singles else 1
    # A large chain is slow to generate, so there the search starts from the smallest one.
    counts = range(fewest, len(candidates) + 1) if try_singles else [len(candidates)]
    firsts = (dict(list(candidates.items())[:count]) for count in counts if count)
    found: _Settings = next(filter(works, firsts), {})
    for spared in reversed(list(found)):
        fewer = {name: value for name, value in found.items() if name != spared}
        if len(fewer) >= fewest and works(fewer):
            found = fewer
    return found
