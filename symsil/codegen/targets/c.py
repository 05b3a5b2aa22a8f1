"""A formula as C99 that is also C++: one function for single values, and one for arrays."""

import ast
import re
from collections.abc import Sequence
from typing import ClassVar

from symsil.codegen.function import Function
from symsil.codegen.headers import ORIGIN, block_comment, checked_name, documentation, short_comment
from symsil.codegen.scalar_source import ScalarSource, runtime_for
from symsil.codegen.statements import WIDTH, python_name
from symsil.codegen.translation import Translator, continued
from symsil.output.templates import render

_USAGE = (
    "Every argument must be given. The result is NAN where a value is negative, not finite or out "
    "of range, or where the formula has no value. Link with -lm, and do not use -ffast-math."
)
_MATH_LIBRARY = """
    acos acosh asin asinh atan atan2 atanh cbrt ceil copysign cos cosh drem erf erfc exp exp2
    exp10 expm1 fabs fdim finite floor fma fmax fmin fmod frexp gamma hypot ilogb j0 j1 jn ldexp
    lgamma llrint llround log log10 log1p log2 logb lrint lround modf nan nearbyint nextafter
    nexttoward pow remainder remquo rint round scalb scalbln scalbn significand sin sinh sqrt
    tan tanh tgamma trunc y0 y1 yn
"""
_OTHER_FUNCTIONS = "main abs index exit free printf isnan isinf"
_CALLED = "exp expm1 log1p sqrt pow floor fabs fmin fmax sinh cosh memset"
_KEYWORDS = """
    asm auto bool break case char const continue default do double else enum extern false float
    for goto if inline int long register restrict return short signed sizeof static struct
    switch true typedef typeof union unsigned void volatile while NAN INFINITY NULL linux unix
    size_t math_errhandling errno
"""
_CPP_KEYWORDS = """
    alignas alignof and and_eq bitand bitor catch char8_t char16_t char32_t class co_await
    co_return co_yield compl concept const_cast consteval constexpr constinit decltype delete
    dynamic_cast explicit export friend mutable namespace new noexcept not not_eq nullptr operator
    or or_eq private protected public reinterpret_cast requires static_assert static_cast template
    this thread_local throw try typeid typename using virtual wchar_t xor xor_eq
"""
_MACRO = re.compile(r"(FP|M|HUGE|MATH|DBL|FLT|MAX|symsil)_.*|MAXFLOAT_*")
_MAYBE_A_MACRO = re.compile(
    r"[A-Z]{4}[A-Z0-9_]*|(BIG|PDP|FD|MB)_[A-Z_]+|(EOF|BIG|i386|sun|vax|m68k|mips|sparc)_*"
)
"""Headers and compilers define further names, which differ from one platform to the next."""
_KEPT_FOR_THE_LIBRARY = re.compile("(str|mem|is)[a-z]|signbit|fpclassify")
_TYPES = {"float": "double ", "int": "int ", "Array": "double *", "None": "void "}
_FUNCTIONS = {"int": "(int)", "float": "(double)", "abs": "fabs", "min": "fmin", "max": "fmax"}


class _C(Translator):
    """C99. Whatever is private to a calculator starts with symsil and the calculator's name.

    So one program can include several calculators, if their names differ.
    """

    reserved: ClassVar[set[str]] = {*_KEYWORDS.split(), *_CPP_KEYWORDS.split(), *_CALLED.split()}
    constants: ClassVar[dict[str, str]] = {"nan": "NAN", "inf": "INFINITY"}

    def __init__(self, calculator: str, source: ScalarSource) -> None:
        self.prefix = f"symsil_{calculator}"
        self._tables = source.tables
        self._largest_sizes = source.largest_sizes
        self.also_calls: set[str] = set()
        """The runtime's functions that the translation calls where the Python does not."""

    def name(self, name: str) -> str:
        if name in self._tables:
            return f"{self.prefix}{name}"
        if _MACRO.fullmatch(name) or _MAYBE_A_MACRO.fullmatch(name):
            return f"{name}_"
        return super().name(name)

    def call(self, function: str, args: str) -> str:
        if function.startswith("_"):
            return f"{self.prefix}{function}({args})"
        return f"{_FUNCTIONS.get(function, function)}({args})"

    def power(self, base: ast.expr, exponent: ast.expr) -> str:
        args = f"{self.text(base)}, {self.text(exponent)}"
        match exponent:
            # Compilers turn pow into a product only for a square.
            case ast.Constant(int(whole)) if whole > 2:
                self.also_calls.add("_power")
                return self.call("_power", args)
        return self.call("pow", args)

    def refusal(self, complaint: str) -> str:
        return f"return NAN; {short_comment(complaint)}"

    def declared(self, name: str, kind: str, changes: bool) -> str:
        return f"{kind} {name}" if changes else f"const {kind} {name}"

    def array(self, name: str, items: str) -> str:
        return f"double {name}[] = {{{items}}};"

    def zeros(self, name: str, size: ast.expr) -> str:
        # C++ and safety standards forbid arrays of variable length, so each has its largest.
        largest = re.sub(r"[a-z]+", lambda word: str(self._largest_sizes[word[0]]), self.text(size))
        return f"double {name}[{largest}] = {{0.0}};"

    def constant_array(self, name: str, items: str) -> str:
        return f"static const {self.array(self.name(name), items)}"

    def head(self, node: ast.FunctionDef) -> str:
        return f"{self.prototype(node)}\n{{"

    def prototype(self, node: ast.FunctionDef) -> str:
        """A function's name and types."""
        slots = ", ".join(_type(one.annotation) + self.name(one.arg) for one in node.args.args)
        name = f"{self.prefix}{node.name}"
        return _wrapped(f"static inline {_type(node.returns)}{name}({slots or 'void'})")


def _type(annotation: ast.expr | None) -> str:
    assert annotation is not None
    return _TYPES[ast.unparse(annotation)]


def _wrapped(line: str) -> str:
    return "\n".join(continued(line, WIDTH - 8))


def _function_name(name: object) -> str:
    """The name that a user chose, unless C or its library has a claim to it."""
    taken = {*_KEYWORDS.split(), *_CALLED.split(), *_OTHER_FUNCTIONS.split()}
    taken |= {stem + suffix for stem in _MATH_LIBRARY.split() for suffix in ("", "f", "l")}
    if isinstance(name, str) and (_MACRO.fullmatch(name) or _KEPT_FOR_THE_LIBRARY.match(name)):
        taken.add(name)
    return checked_name(name, "C", taken)


def c_library(functions: Sequence[Function]) -> str:
    """One C file with several calculators."""
    return "\n".join(map(c_source, functions))


def c_source(function: Function) -> str:
    """The source of a C file, with the formula near its top and the runtime last."""
    name, source = _function_name(function.name), ScalarSource(function)
    c = _C(name, source)

    def spell(argument: str) -> str:
        return c.name(python_name(argument))

    formula, checks = source.formula(), [source.value(), source.in_range()]
    formula_text = c.function(formula)
    runtime = runtime_for([formula], also=c.also_calls)
    names = [spell(argument.name) for argument in function.arguments]
    singles = ", ".join(f"double {one}" for one in names) or "void"
    arrays = ", ".join(
        [
            "size_t _count",
            *(f"const double *{one}" for one in names),
            "double *symsil_restrict _results",
        ]
    )
    items = ", ".join(f"{one}[_i]" for one in names)
    return render(
        "calculator.c.jinja",
        origin=ORIGIN,
        prototypes=[c.prototype(node) for node in (formula, *checks, *runtime)],
        tables=[c.table(*named) for named in source.tables.items()],
        least_for_threads=source.points_per_thread,
        about=block_comment(documentation(function, _USAGE, spell, has_defaults=False)),
        head=_wrapped(f"double {name}({singles})"),
        call=_wrapped(f"return {c.prefix}_value({', '.join(names)});"),
        formula=formula_text,
        array_head=_wrapped(f"size_t {name}_array({arrays})"),
        array_call=_wrapped(f"_results[_i] = {c.prefix}_value({items});"),
        helpers=[c.function(node) for node in (*checks, *runtime)],
    )
