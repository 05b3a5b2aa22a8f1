"""Read the tokens of one printed expression, by the usual rules of mathematical notation."""

import unicodedata
from collections.abc import Sequence
from typing import Protocol

import sympy as sp

from symsil.records.expressions import Stirling
from symsil.verification.delivered.tokens import Token
from symsil.verification.evidence import Failed

_FUNCTIONS = {
    **dict.fromkeys(("exp", r"\exp"), sp.exp),
    **dict.fromkeys(("cos", r"\cos"), sp.cos),
    **dict.fromkeys(("sin", r"\sin"), sp.sin),
    **dict.fromkeys(("sqrt", r"\sqrt"), sp.sqrt),
    **dict.fromkeys(("ceiling", r"\left"), sp.ceiling),
    **dict.fromkeys(("min", r"\min"), sp.Min),
    **dict.fromkeys(("max", r"\max"), sp.Max),
    **dict.fromkeys(("γ", r"\gamma"), sp.lowergamma),
    **dict.fromkeys(("Γ", r"\Gamma"), sp.uppergamma),
    **dict.fromkeys(("lcm", r"\mathrm{lcm}"), sp.Function("lcm")),
    "mod": sp.Mod,
    "C": sp.binomial,
    "c": Stirling,
}
_RELATIONS = {"<": sp.Lt, ">": sp.Gt, "=": sp.Eq}
_STARTS_A_FACTOR = (
    *("number", "name", "call", "function", "fraction", "(", "infinity"),
    *("sum", "integral", "cycle mean", "start", "product", "binomial"),
)
_END = Token("end", "the end")


class Names(Protocol):
    """What the names on a page stand for."""

    def symbol(self, printed: str) -> sp.Expr:
        """The quantity that a name stands for."""

    def has(self, printed: str) -> bool:
        """Whether a name stands for anything."""

    def chain(self, generator: str, column: str, time: sp.Expr | None) -> sp.Expr:
        """p(0)·exp(Q·t)·w at a time, or else its mean over the test cycle."""


def own_symbol(printed: str) -> sp.Symbol:
    """The symbol for a name that the page defines. The space keeps it from any parameter's."""
    return sp.Symbol(f"printed {printed}")


def own_function(printed: str, argument: sp.Expr) -> sp.Expr:
    """The same for a name that depends on an index or on time."""
    return sp.Function(f"printed {printed}")(argument)


class Reader:
    """Reads one expression. It builds it as it stands, with no simplification."""

    def __init__(self, tokens: Sequence[Token], names: Names, argument: str | None = None) -> None:
        self.tokens, self.names, self.place = [*tokens, _END], names, 0
        self.bound = {argument}
        """The names of the line's argument, indices and variables of integration."""
        for before, token, after in zip([_END, *tokens], tokens, self.tokens[1:], strict=False):
            if before.kind == "differential" or (before.kind in ("[", "{") and after.kind == "="):
                self.bound.add(token.text)

    def whole(self) -> sp.Expr:
        """The expression, which must use up all the tokens."""
        expr = self._sum()
        if self._next.kind == "if":
            cases = [(expr, self._condition())]
            while self._accept(";"):
                cases.append((self._sum(), self._condition()))
            expr = sp.Piecewise(*cases, evaluate=False)
        self._expect("end")
        return expr

    def _condition(self) -> sp.Basic:
        """When a case holds, as in `if k < n`."""
        self._expect("if")
        left = self._atom()
        relation = self._expect(self._next.kind if self._next.kind in _RELATIONS else "=")
        return _RELATIONS[relation](left, self._sum(), evaluate=False)

    def entries(self) -> dict[int, sp.Expr]:
        """A list in brackets, by place. An entry such as `3: x` names its own place."""
        self._expect("(")
        entries: dict[int, sp.Expr] = {}
        while not entries or self._accept(","):
            place = len(entries)
            if self.tokens[self.place + 1 :][:1] == [Token(":", ":")]:
                place = int(self._expect("number"))
                self._expect(":")
            entries[place] = self._sum()
        self._expect(")")
        self._accept("transposed")
        self._expect("end")
        return entries

    @property
    def _next(self) -> Token:
        return self.tokens[self.place]

    def _accept(self, kind: str) -> bool:
        """Move past the next token if it is of this kind, and say whether it was."""
        if self._next.kind != kind:
            return False
        self.place += 1
        return True

    def _expect(self, kind: str) -> str:
        """The text of the next token, which must be of this kind."""
        token = self._next
        if not self._accept(kind):
            raise Failed(f"it cannot be read: {token.text} stands where '{kind}' should")
        return token.text

    def _sum(self) -> sp.Expr:
        terms = [self._term()]
        while self._accept("+") or self._next.kind == "-":
            terms.append(self._term())
        return sp.Add(*terms, evaluate=False)

    def _term(self) -> sp.Expr:
        """A product with its sign, or `a mod b`, which binds more tightly than a sum."""
        if self._accept("-"):
            return sp.Mul(-1, self._term(), evaluate=False)
        product = self._product()
        return sp.Mod(product, self._product(), evaluate=False) if self._accept("mod") else product

    def _product(self, under_a_sum: bool = False) -> sp.Expr:
        """Factors from left to right. Those under a summation sign end at the next such sign."""
        factors = [self._power()]
        while True:
            if self._accept("/"):
                factors.append(sp.Pow(self._power(), -1, evaluate=False))
                continue
            has_sign = self._accept("*")
            if under_a_sum and self._next.kind == "sum":
                break
            if not has_sign and self._next.kind not in _STARTS_A_FACTOR:
                break
            factors.append(self._power())
        return sp.Mul(*factors, evaluate=False)

    def _power(self) -> sp.Expr:
        if self._next.text == "e" and self.tokens[self.place + 2 :][:1] == [Token("{", "{")]:
            self.place += 1
            self._expect("^")
            exponent = self._group()
            # Beside a user's symbol e, only a whole power is taken for one of that symbol.
            if exponent.is_Integer and self.names.has("e"):
                return sp.Pow(self.names.symbol("e"), exponent, evaluate=False)
            return sp.exp(exponent, evaluate=False)
        base = self._atom()
        if self._accept("!"):
            base = sp.factorial(base, evaluate=False)
        if self._next.kind == "superscript":
            digits = unicodedata.normalize("NFKC", self._expect("superscript"))
            return sp.Pow(base, int(digits), evaluate=False)
        return sp.Pow(base, self._atom(), evaluate=False) if self._accept("^") else base

    def _atom(self) -> sp.Expr:
        token = self._next
        if token.kind not in _STARTS_A_FACTOR or token.kind == "(":
            return self._group()
        self.place += 1
        match token.kind:
            case "number":
                return sp.Rational(token.text)
            case "infinity":
                return sp.oo
            case "name":
                return self._named(token.text)
            case "call":
                return self._call(token.text)
            case "binomial":
                return sp.binomial(self._group(), self._group(), evaluate=False)
            case "product":
                return self._summation(sp.Product)
            case "function":
                return self._function(token.text)
            case "fraction":
                above, below = self._group(), self._group()
                return sp.Mul(above, sp.Pow(below, -1, evaluate=False), evaluate=False)
            case "sum":
                return self._summation(sp.Sum)
            case "integral":
                return self._integral()
            case "start":
                return self._chain(is_mean=False)
        self._expect("(")
        self._expect("start")
        mean = self._chain(is_mean=True)
        self._expect(")")
        return mean

    def _call(self, name: str) -> sp.Expr:
        """A defined function. A first argument, such as n in St(n, j), is part of its name."""
        closing = self._open()
        if self.tokens[self.place + 1 :][:1] == [Token(",", ",")]:
            name += self._next.text
            self.place += 2
        argument = self._sum()
        self._expect(closing)
        return own_function(name, argument)

    def _named(self, printed: str) -> sp.Expr:
        return own_symbol(printed) if printed in self.bound else self.names.symbol(printed)

    def _open(self) -> str:
        """Move past an opening bracket or brace, and return the kind of token that closes it."""
        if self._accept("{"):
            return "}"
        self._expect("(")
        return ")"

    def _group(self) -> sp.Expr:
        """An expression in brackets or braces."""
        closing = self._open()
        expr = self._sum()
        self._expect(closing)
        return expr

    def _function(self, name: str) -> sp.Expr:
        closing = self._open()
        arguments = [self._sum()]
        while self._accept(","):
            arguments.append(self._sum())
        self._expect(closing)
        try:
            return _FUNCTIONS[name](*arguments, evaluate=False)
        except TypeError:
            raise Failed(f"it cannot be read: {name} has {len(arguments)} arguments") from None

    def _limits(self, has_index: bool) -> list[sp.Expr]:
        """Any index, and the two limits: [m = a … b] in text, and _{m=a}^{b} in LaTeX."""
        is_text = self._accept("[")
        if not is_text:
            self._expect("_")
            self._expect("{")
        limits = []
        if has_index:
            limits.append(own_symbol(self._expect("name")))
            self._expect("=")
        limits.append(self._sum())
        for kind in ["…"] if is_text else ["}", "^", "{"]:
            self._expect(kind)
        limits.append(self._sum())
        self._expect("]" if is_text else "}")
        return limits

    def _summation(self, kind: type[sp.Expr]) -> sp.Expr:
        is_text = self._next.kind == "["
        limits = self._limits(has_index=True)
        return kind(self._group() if is_text else self._product(under_a_sum=True), tuple(limits))

    def _integral(self) -> sp.Expr:
        is_text = self._next.kind == "["
        limits = self._limits(has_index=False)
        if is_text:
            self._expect("(")
        integrand = self._sum()
        self._expect("differential")
        variable = own_symbol(self._expect("name"))
        if is_text:
            self._expect(")")
        return sp.Integral(integrand, (variable, *limits))

    def _chain(self, is_mean: bool) -> sp.Expr:
        """What follows p(0) in p(0)·exp(Q·t)·w."""
        if self._next.text not in ("e", "exp"):
            raise Failed("it cannot be read: no matrix exponential follows p(0)")
        self.place += 1
        self._accept("^")
        closing = self._open()
        generator = self._expect("name")
        self._accept("*")
        time = None
        if is_mean:
            self._expect("name")
        else:
            time = self._product()
        self._expect(closing)
        self._accept("*")
        return self.names.chain(generator, self._expect("name"), time)
