"""The flow from a voting to its formula, and on to its checks, LaTeX and code."""

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction

import sympy as sp

from symsil import checks
from symsil.algebra.ledger import Ledger
from symsil.emit.calculator import Calculator
from symsil.emit.latex import formula_latex
from symsil.emit.printer import decimal
from symsil.emit.python import Function, python_module
from symsil.emit.text import formula_text
from symsil.errors import SymsilError, SymsilWarning, choose, quote
from symsil.formula import Formula, Program, needed
from symsil.methods.method import Method
from symsil.model.case import Case, default_keep
from symsil.model.measures import MEASURES
from symsil.model.parameters import INTERVAL, PARAMETERS, parameter_named
from symsil.model.quantities import read_settings
from symsil.question import Question


class DisplayedFormula(Formula):
    """A formula that shows itself; the plain record lies below the printers and cannot."""

    def __str__(self) -> str:
        return formula_text(self)

    def _repr_latex_(self) -> str:
        return f"$\\displaystyle {formula_latex(self)}$"


def derive(
    target: str,
    measure: str = "pfd",
    method: str | None = None,
    *,
    keep: Iterable[str] | None = None,
    **settings: object,
) -> Formula:
    """Derive the closed form of a measure for a voting such as "2oo3".

    `measure` is pfd, pfh, mdt, str or mttfs, and `method` is simplified (the default), exact or
    iec61508. `keep` lists the parameters that stay symbols. The other keywords fix a parameter
    (`beta="5 %"`) or make a choice (`testing="staggered"`).

    >>> derive("2oo3", testing="staggered", keep=["lambda_du", "tau"], beta=0).expr
    2*lambda_du**2*tau**2/3
    """
    formula, doubts = derive_quietly(target, measure, method, keep, settings)
    for doubt in doubts:
        warnings.warn(doubt, SymsilWarning, stacklevel=2)
    return formula


def derive_quietly(
    target: str,
    measure: str,
    method: str | None,
    keep: Iterable[str] | None,
    given: Mapping[str, object],
) -> tuple[Formula, tuple[str, ...]]:
    """The formula, and the warnings that go with it."""
    question = Question.read(target, measure, method)
    settings = read_settings(given)
    values = {}
    for name, value in settings.values.items():
        if not isinstance(value, Fraction):
            raise SymsilError(f"{name} is an array, but a formula fixes single values: keep {name}")
        values[name] = value
    if keep is None:
        keep = default_keep(question.voting, MEASURES[question.measure], settings.options, values)
    case = question.case(settings.options, values, _read_keep(keep), symbolic=True)
    return _formula(case, question.method), settings.warnings + case.warnings


def _read_keep(keep: Iterable[str]) -> list[str]:
    if isinstance(keep, str):
        keep = [name.strip() for name in keep.split(",") if name.strip()]
    if not isinstance(keep, Iterable):
        raise SymsilError(f"keep={quote(keep)} is no list: give names, as in ['lambda_du', 'tau']")
    return [parameter_named(name).name for name in keep]


def _formula(case: Case, method: Method) -> Formula:
    ledger = Ledger()
    expr = method.derive(case, ledger)
    interface = case.interface
    definitions = needed({**interface.constants, **case.derived, **ledger.definitions}, [expr])
    numeric = None
    if not method.safe_as_written or any(e.has(sp.Sum) for e in (expr, *definitions.values())):
        numeric = program_for(case, method)
    fixed = [
        f"{name} = {decimal(value)} {PARAMETERS[name.name].kind.unit}".strip()
        for name, value in interface.constants.items()
        if name.name in case.used
    ]
    provisos = (*case.assumptions, *ledger.assumptions)
    assumptions = [*provisos, *method.assumptions(case)]
    return DisplayedFormula(
        target=str(case.voting),
        measure=case.measure.name,
        method=method.name,
        expr=expr,
        definitions=definitions,
        parameters={a.name: sp.Symbol(a.name) for a in interface.arguments},
        steps=tuple(ledger.steps),
        assumptions=(*assumptions, *([f"Fixed: {', '.join(fixed)}."] if fixed else [])),
        source=method.source,
        options=case.options,
        inputs={
            name: value.xreplace(case.derived)
            for name, value in case.inputs.items()
            if name in case.used or PARAMETERS[name].kind is not INTERVAL
        },
        interface=replace(interface, conditions=(*interface.conditions, *ledger.conditions)),
        provisos=provisos,
        meanings={name: PARAMETERS[name.name].meaning for name in case.derived} | ledger.meanings,
        numeric=numeric,
    )


def program_for(case: Case, method: Method) -> Program:
    """The method's program, starting from the parameters as the user gives them."""
    program = method.program(case)
    return replace(program, steps={**case.derived, **program.steps})


def verify(formula: Formula) -> checks.Verification:
    """Check a formula. The result has `.passed`, and `.checks` with the evidence.

    >>> verify(derive("1oo2", method="exact")).passed
    True
    """
    return checks.verify(require_formula(formula))


def latex(formula: Formula, steps: bool = False) -> str:
    r"""The formula and its definitions as LaTeX, to be set between \[ and \] with amsmath.

    With `steps`, the derivation, the assumptions and the source follow.

    >>> print(latex(derive("1oo2", keep=["lambda_du", "tau"], beta=0)))
    \begin{aligned}
    \mathrm{PFD}_{\mathrm{avg}} &= \frac{(\lambda_{\mathrm{DU}}\,\tau)^{2}}{3}
    \end{aligned}
    """
    return formula_latex(require_formula(formula), steps)


def code(formula: Formula, language: str = "python", *, name: str | None = None) -> str:
    """The source of a calculator: a Python module that needs only NumPy.

    Its function is named after the measure, unless `name` is given, and takes keywords.
    """
    choose("language", language, ["python"])
    function = Function.of(require_formula(formula), name)
    return python_module([function], "Generated by symsil. To change it, derive it again.")


def lambdify(formula: Formula) -> Calculator:
    """A function of the formula's parameters, by keyword; it runs what `code` gives.

    >>> calculator = lambdify(derive("1oo1", keep=["lambda_du", "tau"]))
    >>> print(calculator(lambda_du=[1e-7, 1e-6], tau="1 year"))
    [0.000438 0.00438 ]
    """
    return Calculator(Function.of(require_formula(formula)))


def require_formula(formula: object) -> Formula:
    if not isinstance(formula, Formula):
        raise SymsilError(f"{quote(formula)} is not a formula: pass what symsil.derive returns")
    return formula
