"""A formula as C99: one function for single values, and one for arrays."""

import ast
import re
from typing import ClassVar

from symsil.codegen.function import Function
from symsil.codegen.headers import ORIGIN, ascii_text, block_comment, checked_name, documentation
from symsil.codegen.scalar_source import scalar_functions
from symsil.codegen.statements import python_name
from symsil.codegen.translation import Translator
from symsil.output.templates import render

_words = str.split
_USAGE = (
    "Every argument must be given. The result is NAN where a value is negative, not finite or out "
    "of range, or where the formula has no value. Link with -lm, and do not use -ffast-math."
)
_LIBRARY = _words("""
    acos acosh asin asinh atan atan2 atanh cbrt ceil copysign cos cosh drem erf erfc exp exp2
    exp10 expm1 fabs fdim finite floor fma fmax fmin fmod frexp gamma hypot ilogb j0 j1 jn ldexp
    lgamma llrint llround log log10 log1p log2 logb lrint lround modf nan nearbyint nextafter
    nexttoward pow remainder remquo rint round scalb scalbln scalbn significand sin sinh sqrt
    tan tanh tgamma trunc y0 y1 yn
""")
_CALLED = _words("""
    exp expm1 log1p sqrt pow floor fabs fmin fmax sinh cosh memset
""")
_KEYWORDS = _words("""
    asm auto bool break case char const continue default do double else enum extern false float
    for goto if inline int long register restrict return short signed sizeof static struct
    switch true typedef typeof union unsigned void volatile while NAN INFINITY NULL linux unix
    size_t math_errhandling errno
""")
_MACRO = re.compile(r"(FP|M|HUGE|MATH|DBL|FLT|MAX|symsil)_.*|MAXFLOAT_*")
_MAYBE_A_MACRO = re.compile(r"[A-Z]{4}[A-Z0-9_]*|(EOF|BIG|i386|sun|vax|m68k|mips|sparc)_*")
"""Headers and compilers define further names, which differ from one platform to the next."""


class _C(Translator):
    reserved: ClassVar[set[str]] = {*_KEYWORDS, *_CALLED}
    constants: ClassVar[dict[str, str]] = {"nan": "NAN", "inf": "INFINITY"}

    def name(self, name: str) -> str:
        if _MACRO.fullmatch(name) or _MAYBE_A_MACRO.fullmatch(name):
            return f"{name}_"
        return super().name(name)

    def call(self, function: str, args: str) -> str:
        if function in ("int", "float"):
            return f"({'int' if function == 'int' else 'double'})({args})"
        prefix = "symsil" if function.startswith("_") else "f" * (function in ("abs", "min", "max"))
        return f"{prefix}{function}({args})"

    def refusal(self, complaint: str) -> str:
        comment = block_comment([ascii_text(complaint)]).splitlines()[1].removeprefix(" * ")
        return f"return NAN; /* {comment} */"

    def declared(self, name: str, kind: str, changes: bool) -> str:
        return f"{'const ' * (not changes)}{kind} {name}"

    def array(self, name: str, items: str) -> str:
        return f"double {name}[] = {{{items}}};"

    def zeros(self, name: str, size: str) -> str:
        return f"double {name}[{size}]; memset({name}, 0, sizeof {name});"

    def head(self, node: ast.FunctionDef) -> str:
        kinds = {"float": "double ", "int": "int ", "Array": "double *", "None": "void "}

        def kind(annotation: ast.expr | None) -> str:
            return kinds[ast.unparse(annotation) if annotation else "None"]

        slots = ", ".join(kind(a.annotation) + self.name(a.arg) for a in node.args.args)
        return f"static inline {kind(node.returns)}symsil{node.name}({slots or 'void'})\n{{"


def c_source(routine: Function) -> str:
    c = _C()
    library = {name + suffix for name in _LIBRARY for suffix in ("", "f", "l")}
    taken = {
        *c.reserved,
        *library,
        "main",
        "abs",
        "index",
        "exit",
        "free",
        "printf",
        "isnan",
        "isinf",
    }
    if isinstance(routine.name, str) and (
        _MACRO.fullmatch(routine.name)
        or re.match("(str|mem|is)[a-z]|signbit|fpclassify", routine.name)
    ):
        taken.add(routine.name)

    def spell(name: str) -> str:
        return c.name(python_name(name))

    return render(
        "calculator.c.jinja",
        origin=ORIGIN,
        name=checked_name(routine.name, "C", taken),
        about=block_comment(documentation(routine, _USAGE, spell, defaults=False)),
        helpers=[c.function(node) for node in scalar_functions(routine)],
        names=[spell(argument.name) for argument in routine.arguments],
    )
