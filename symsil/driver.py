"""The whole flow, from a model to a verified formula and its code. Read this file first.

Each stage is one plain call here, into the folder that does the work:

    1. model        `load`, `Request.read`   a voting, a structure or a chain      model/
    2. resolve      `request.for_formula`    settings and defaults give a Case     resolve/
    3. fault tree   `method.fault_tree`      the Case as events and gates          fault_tree/
    4. method       `formula_of`             the method derives its closed form    methods/
    5. formula      `derive` returns it      with its steps and assumptions        records/
                    `subs`, `diff`, `series` make another formula of it            calculus/
                    `next_term`, `valid_range` say how far it holds                validity/
    6. verify       `verify`                 against a second implementation       verification/
    7. emit         `latex`                  as something to read                  typeset/
                    `code`, `lambdify`       as something to run                   codegen/

`evaluate`, in evaluation/, shares the first three stages. It then runs the method's program for
numbers, and needs no closed form.
"""

import math
import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Unpack, overload

import sympy as sp

from symsil.calculus.ageing import refuse_ageing
from symsil.calculus.derived_formula import DerivedFormula, for_user
from symsil.calculus.offsets import late_offsets
from symsil.codegen.calculator import Calculator
from symsil.codegen.function import Function
from symsil.codegen.languages import LANGUAGES
from symsil.errors import SymsilError, choose, quote, raise_warnings
from symsil.methods import MethodName, unsolved
from symsil.methods.method import Method
from symsil.methods.steps.definitions import completed_steps
from symsil.model.any_model import Target, with_model_settings
from symsil.model.chain import Chain
from symsil.model.files.reading import Model, read_model_file
from symsil.model.open_psa.tree import is_open_psa, load_tree
from symsil.model.voting import read_general_voting
from symsil.output.stages import announce
from symsil.quantities.measures import MeasureName
from symsil.quantities.parameters import Settings
from symsil.records.assumptions import RoutineAssumption
from symsil.records.expressions import names_in, needed
from symsil.records.formula import Formula, require_formula
from symsil.records.general_voting import GeneralVoting
from symsil.records.resolved import ResolvedChain
from symsil.request import Request, general_case, without_counts
from symsil.resolve.case import Case
from symsil.resolve.resolvers import resolver_for
from symsil.typeset.chain_equations import chain_latex
from symsil.typeset.latex import formula_latex, paged_latex
from symsil.typeset.printer import decimal
from symsil.verification import checks


def load(path: str | os.PathLike[str], **reading: object) -> Model:
    """Read a model file, an Open-PSA fault tree, or a shipped example by its name.

    Args:
        path: The path of a model file, or the name of an example, such as "svend-hipps". That
            of an Open-PSA file ends in .xml.
        **reading: Only for an Open-PSA file: its `top` gate, if it has several; `view="mission"`
            for the probability at the `mission_time`, in place of the mean; and values for its
            house events and parameters.

    Returns:
        The Structure or the Chain, which the other functions take as their `target`.

    Raises:
        SymsilError: If the file cannot be read, or is no valid model.

    Warns:
        SymsilWarning: If something in the file is legal but suspect.

    Example:
        >>> load("svend-hipps")
        <Structure 'Svend HIPPS': 11 components>
    """
    if not isinstance(path, str | os.PathLike):
        raise SymsilError(f"{quote(path)} is not a path: give the name of a model file")
    if reading and not is_open_psa(path):
        raise SymsilError(
            f"only an Open-PSA file is loaded with settings: give {quote(next(iter(reading)))} "
            "to evaluate or derive"
        )
    model = load_tree(Path(path), reading) if reading else read_model_file(path)
    raise_warnings(model.warnings)
    model.warnings = ()
    return model


# Each public function has two signatures: the first lets an editor offer the names, and the
# second takes a model's own symbols and overrides.
@overload
def derive(
    target: Target,
    measure: MeasureName | None = None,
    method: MethodName | None = None,
    *,
    keep: Iterable[str] | None = None,
    **settings: Unpack[Settings],
) -> DerivedFormula: ...
@overload
def derive(
    target: Target,
    measure: str | None = None,
    method: str | None = None,
    *,
    keep: Iterable[str] | None = None,
    **settings: object,
) -> DerivedFormula: ...
def derive(
    target: Target,
    measure: str | None = None,
    method: str | None = None,
    *,
    keep: Iterable[str] | None = None,
    **settings: object,
) -> DerivedFormula:
    """Derive the closed form of a measure, such as PFDavg, for a voting or a model.

    Args:
        target: A voting such as "2oo3", a model, or the path of a model file. In "koon",
            "2oon" and "noon", k and n are parameters, which `k=2, n=3` would fix.
        measure: "pfd" (the default), "pfh", "mdt", "str", "mttfs", or another of the manual's.
            A chain's default is "probability".
        method: "simplified" (the default), "exact", "markov", or a published one such as
            "iec61508". A chain's default is "exact".
        keep: The parameters that stay symbols. By default, these are all the values of a model,
            and those of a voting's usual parameters that have no value.
        **settings: Parameters, such as `beta="5 %"`, and choices, such as `testing="staggered"`.
            A bare time is in hours, and a bare rate is per hour. A value may be a SymPy symbol or
            expression, and the formula then holds those very symbols.

    Returns:
        The Formula, which `latex`, `code`, `lambdify` and `verify` take.

    Raises:
        SymsilError: If the input is bad, or the method does not cover the model.

    Warns:
        SymsilWarning: If a value looks like a slip of the unit, or a redundant vote has no `beta`.

    Example:
        >>> derive("2oo3", testing="staggered", keep=["lambda_du", "tau"], beta=0).expr
        2*lambda_du**2*tau**2/3
    """
    formula, doubts = derive_quietly(target, measure, method, keep, settings)
    raise_warnings(doubts)
    return for_user(formula, given=settings.values())


def derive_quietly(
    model: object,
    measure: str | None,
    method: str | None,
    keep: Iterable[str] | None,
    given: Mapping[str, object],
) -> tuple[Formula, tuple[str, ...]]:
    """Go from a model to its formula, and return the warnings instead of raising them."""
    if read_general_voting(model):
        keep = without_counts(keep)
    model, given = with_model_settings(model, given)  # So k and n turn koon into 2oo3.
    if general := read_general_voting(model):
        return _derive_general(general, measure, method, keep, given)
    # A file with mistakes is resolved as far as it goes, so that one error lists them all.
    model = resolver_for(
        model, lambda read: Request.read(read, measure, method).for_formula(given, keep)
    )
    request = Request.read(model, measure, method)  # Choose the measure and the method.
    # Resolve each parameter to a symbol or a value.
    if method is None:
        request, case = request.for_formula_or_fallback(given, keep)
    else:
        case = request.for_formula(given, keep)
    formula = formula_of(case, request.method)  # Build the fault tree, and derive from it.
    refuse_ageing(formula)
    formula = with_advice(formula, case, request)
    again = partial(_derive_again, request.resolver, request.measure.name, request.method_name)
    return replace(formula, derive_again=again), (*case.warnings, *late_offsets(case))


def _derive_again(
    model: object,
    measure: str,
    method: str,
    keep: Iterable[str] | None,
    given: Mapping[str, object],
    other_model: object = None,
) -> tuple[Formula, tuple[str, ...]]:
    """Derive a formula's measure by its method, of its own model unless another is given."""
    return derive_quietly(other_model or model, measure, method, keep, given)


def _derive_general(
    voting: GeneralVoting,
    measure: str | None,
    method: str | None,
    keep: Iterable[str] | None,
    given: Mapping[str, object],
) -> tuple[Formula, tuple[str, ...]]:
    """The same stages for a voting whose k or n is a symbol."""
    case, chosen = general_case(voting, measure, method, keep, given)
    formula = formula_of(case, chosen)
    refuse_ageing(formula)
    again = partial(_derive_again, str(voting), formula.measure, formula.method)
    return replace(formula, general=voting, derive_again=again), case.warnings


def with_advice(formula: Formula, case: Case, request: Request) -> Formula:
    """Add which settings would give a closed form, if the formula is of a chain that has none."""
    origin = formula.origin

    def resolve(settings: Mapping[str, object]) -> Case:
        kept = origin.keep
        # A model's values stay symbols unless `keep` leaves them out.
        if kept is None and not formula.is_voting:
            kept = tuple(formula.parameters)
        if kept is not None:
            given = tuple(name.replace(".", "_") for name in settings)
            kept = tuple(name for name in kept if not name.endswith(given))
        return request.for_formula({**origin.settings, **settings}, kept)

    found = unsolved.advice(formula, case, request.method, resolve)
    return formula if found is None else replace(formula, remarks=(*formula.remarks, found))


def formula_of(case: Case, method: Method) -> Formula:
    """Run a method on a case, and gather its closed form, programs and notes into a Formula."""
    announce("deriving the formula")
    fault_tree, interface = method.fault_tree(case), case.interface
    expr, derivation = method.derive_closed_form(case, fault_tree)
    case.refuse_stand_ins(derivation.conditions)
    definitions = needed({**interface.constants, **derivation.definitions}, [expr])
    closed_form = (expr, *definitions.values())
    # Code takes symbolic tests in any order, where the closed form holds for only one.
    orders = tuple(one for one in derivation.conditions if one.orders_tests)
    numeric = None
    if orders or not method.serves_as_code(case.measure, closed_form):
        numeric = replace(method.derive_program(case, fault_tree, portable=True), waives=orders)
    provisos = (*case.assumptions, *derivation.assumptions)
    if fixed := _fixed_values(case, closed_form):
        provisos += (RoutineAssumption(f"Fixed: {', '.join(fixed)}."),)
    meanings = {name: interface.catalog[name.name].meaning for name in interface.derived}
    assert case.origin is not None
    return DerivedFormula(
        target=case.target,
        measure=case.measure.name,
        method=method.name,
        expr=expr,
        definitions=definitions,
        parameters={a.name: sp.Symbol(a.name) for a in interface.arguments},
        steps=completed_steps(case, derivation, definitions),
        assumptions=tuple(dict.fromkeys((*provisos, *method.assumptions(case, fault_tree)))),
        source=method.source,
        options=case.options,
        model=case.model,
        is_voting=case.voting is not None,
        interface=replace(
            interface,
            derived={**interface.derived, **fault_tree.definitions},
            conditions=(*interface.conditions, *derivation.conditions),
        ),
        origin=case.origin,
        case=case,
        derivation=derivation,
        provisos=provisos,
        meanings=meanings | derivation.meanings,
        numeric=numeric,
        written=method.derive_written_program(case, fault_tree),
        solves_chains=method.generates_chain or isinstance(case.model, ResolvedChain),
        remarks=tuple(derivation.remarks),
        leading=unsolved.leading_terms(case, method, fault_tree, expr, derivation),
    )


def _fixed_values(case: Case, closed_form: Iterable[sp.Expr]) -> list[str]:
    """Each fixed value that has shaped a formula, as text such as "tau = 8760 h"."""
    inputs = (value for component in case.parts for value in component.inputs.values())
    used = names_in(*inputs, *closed_form)
    # A 0 or a 1 enters as a number, so its name is in no expression.
    return [
        f"{name} = {decimal(value)} {case.interface.catalog[name.name].kind.unit}".strip()
        for name, value in case.interface.constants.items()
        if name in used or value in (0, 1)
    ]


def verify(formula: Formula, *, long_checks: bool = False) -> checks.Verification:
    """Check a formula's units, limiting cases, numbers and code against independent computations.

    It also runs the C and the JavaScript, where gcc and node are installed, and reads back the
    printed text, LaTeX, Markdown and MathML.

    Args:
        formula: A Formula, as `derive` returns it.
        long_checks: Whether to run the checks that take long at the formula's size. By default
            they are skipped.

    Returns:
        The Verification, which is true unless a check failed. Each of its `checks` has a `name`,
        a `status` ("passed", "failed" or "skipped"), and the evidence or the reason as `detail`.
        A check that fails raises nothing. `verified` also requires that the numerics ran.

    Raises:
        SymsilError: If this is no Formula.

    Example:
        >>> verify(derive("1oo2", method="exact")).passed
        True
    """
    if long_checks:
        return checks.verify(require_formula(formula), max_effort=math.inf)
    return checks.verify(require_formula(formula))


def latex(formula: Formula | Chain, steps: bool = False, *, paged: bool = False) -> str:
    r"""Typeset a formula and its definitions as LaTeX.

    Args:
        formula: A Formula, as `derive` returns it. For a Chain, the result is its generator and
            its Kolmogorov equations.
        steps: Whether the derivation, the assumptions and the source follow. By default, not.
        paged: Whether to write displays and paragraphs that break across pages. By default, not.

    Returns:
        An `aligned` block, to be set between \[ and \] with amsmath. With `paged`, text for the
        body of a document, which goes between no such brackets.

    Raises:
        SymsilError: If this is neither a Formula nor a Chain.

    Example:
        >>> print(latex(derive("1oo2", keep=["lambda_du", "tau"], beta=0)))
        \begin{aligned}
        \mathrm{PFD}_{\mathrm{avg}} &= \frac{(\lambda_{\mathrm{DU}}\,\tau)^{2}}{3}
        \end{aligned}
    """
    if isinstance(formula, Chain):
        return chain_latex(formula.resolved, formula.name, paged)
    return (paged_latex if paged else formula_latex)(require_formula(formula), steps)


def code(formula: Formula, language: str = "python", *, name: str | None = None) -> str:
    """Write a formula as the source of a calculator that stands alone.

    The source has the formula's own names and shape, with its units, assumptions and source. It
    takes times in hours and rates per hour.

    Args:
        formula: What `derive` returns.
        language: "python" (the default), which needs only NumPy, "c", "javascript", or "excel"
            for the formula of one cell.
        name: The name of the function. By default it is the measure's, such as `pfd`.

    Returns:
        The text of the file, or of the cell.

    Raises:
        SymsilError: If the language cannot express the formula, or does not allow the name.

    Example:
        >>> print(code(derive("1oo1", keep=["lambda_du"], tau=8760), "excel"))
        =IF(AND(COUNT(lambda_du)=1,lambda_du>=0,lambda_du<=1000000),4380*lambda_du,NA())
    """
    text_languages = [one.name for one in LANGUAGES.values() if one.is_text]
    chosen = LANGUAGES[choose("language", language, text_languages)]
    source = chosen.write(require_formula(formula), name)
    assert isinstance(source, str)
    return source


def lambdify(formula: Formula, backend: str = "numpy") -> Calculator:
    """Turn a formula into a fast Python function of its parameters, for numbers or arrays.

    It gives the same values as the source from `code`, from a form that is optimised for speed.

    Args:
        formula: What `derive` returns.
        backend: "numpy" (the default), or "numba", which compiles native code on the first call
            and needs the extra `fast`.

    Returns:
        The Calculator, which takes keywords, understands units, and can be pickled.

    Raises:
        SymsilError: If the backend is unknown or not installed, or cannot express the formula.

    Example:
        >>> calculator = lambdify(derive("1oo1", keep=["lambda_du", "tau"]))
        >>> print(calculator(lambda_du=[1e-7, 1e-6], tau="1 year"))
        [0.000438 0.00438 ]
    """
    function = Function.of(require_formula(formula))
    return Calculator(function, choose("backend", backend, ["numpy", "numba"]))
