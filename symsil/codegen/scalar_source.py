"""A function as plain Python over single numbers, which numba compiles and C and JavaScript copy.

A string on a line of its own is a comment on the next statement, as a syntax tree keeps no
other comments.
"""

import ast
from collections.abc import Iterable, Iterator, Sequence

from symsil.codegen.function import Function
from symsil.codegen.lowering import CHAINS, INTEGRALS, Integral, Lowered, Markov
from symsil.codegen.means.loops import MeanLoops, Table
from symsil.codegen.operations import Op
from symsil.codegen.runtime.copying import SCALAR_RUNTIME
from symsil.codegen.statements import Statement, Statements, indented, python_name
from symsil.errors import SymsilError
from symsil.quantities.size_limits import MAX_NATIVE_STATES


def runtime_for(functions: Iterable[ast.AST], also: Iterable[str] = ()) -> list[ast.FunctionDef]:
    """The functions of the scalar runtime that these call or `also` names, each after its own."""
    names = {node.id for one in functions for node in ast.walk(one) if isinstance(node, ast.Name)}
    source = "\n".join(SCALAR_RUNTIME.source_for({*names, *also}))
    return [node for node in ast.parse(source).body if isinstance(node, ast.FunctionDef)]


def _comment(text: str) -> list[str]:
    return [ascii(text)] if text else []


def _defined(
    name: str, arguments: list[str], returns: str, about: str, body: list[str]
) -> ast.FunctionDef:
    """The syntax tree of a function of floats."""
    slots = ", ".join(f"{argument}: float" for argument in arguments)
    lines = [f"def {name}({slots}) -> {returns}:", *indented([repr(about), *body])]
    [definition] = ast.parse("\n".join(lines)).body
    assert isinstance(definition, ast.FunctionDef)
    return definition


class _QuickExponentials(Statements):
    """Statements for a mean over time, which spends most of its time on small exponents."""

    def call(self, function: str, args: Sequence[str]) -> str:
        if function in ("exp", "expm1", "log1p"):
            return f"_quick_{function}({args[0]})"
        return super().call(function, args)


class ScalarSource:
    """Writes a calculator as three functions: its formula, its range checks, and both joined."""

    def __init__(self, function: Function) -> None:
        self._function = function
        self._lowered = Lowered(function)
        self._names = [python_name(argument.name) for argument in function.arguments]
        live = set(self._lowered.live)
        self.formula_arguments = [
            python_name(op.value) for op in self._lowered.inputs if op in live
        ]
        """Those that the formula uses, as a compiler warns of any others."""
        style = _QuickExponentials if "average" in self._lowered.kinds else Statements
        self._text = style(self._lowered.live, self._lowered.roots, function.is_as_written)
        self._loops = MeanLoops(self._text, live)
        self._body = [line for one in self._text.in_scope(0) for line in self._lines(one)]

    @property
    def tables(self) -> dict[str, Table]:
        """The arrays of constants that the formula reads, by name."""
        return self._loops.tables

    @property
    def largest_sizes(self) -> dict[str, int]:
        """The most that the runtime's `n` and `count` can be, which size its arrays for chains."""
        chains: list[Markov] = [op.value for op in self._lowered.live if op.kind in CHAINS]
        return {
            "n": max((len(chain.rewards) + 1 for chain in chains), default=0),
            "count": max((len(chain.tests) for chain in chains), default=0),
        }

    @property
    def points_per_thread(self) -> int:
        """The fewest points for which another thread pays."""
        return 100_000 if self._lowered.is_elementary else 5_000

    def formula(self) -> ast.FunctionDef:
        """`_formula`, for values that are in range. It refuses those that break a condition."""
        body = [*self._body, f"return {self._text[self._lowered.result]}"]
        return _defined(
            "_formula", self.formula_arguments, "float", "The formula, for values in range.", body
        )

    def in_range(self) -> ast.FunctionDef:
        """`_in_range`, which tests every argument."""
        body = ["_legal: int = 1"]
        for name, argument in zip(self._names, self._function.arguments, strict=True):
            lowest, highest = self._function.range_of(argument)
            body.append(f"_legal &= ({name} >= {lowest!r}) & ({name} <= {highest!r})")
        body.append("return _legal")
        return _defined(
            "_in_range", self._names, "int", "Whether every value is in its range.", body
        )

    def value(self) -> ast.FunctionDef:
        """`_value`, which joins the other two, and gives NaN for input that it refuses."""
        passed = ", ".join(self.formula_arguments)
        body = [f"_legal: int = _in_range({', '.join(self._names)})"]
        if self._lowered.is_elementary:
            body += _comment("Without an early exit, a loop over this can use vector registers.")
            body += [f"_result = _formula({passed})", "return _result if _legal else math.nan"]
        else:
            body.append(f"return _formula({passed}) if _legal else math.nan")
        return _defined(
            "_value", self._names, "float", "The formula, or NaN for a bad value.", body
        )

    def _lines(self, statement: Statement) -> Iterator[str]:
        """One statement of the formula, with its meaning."""
        op, text = statement.op, self._text
        yield from _comment(self._function.meaning_of(op.label))
        if op.kind == "require":
            yield f"if not ({text[op.args[0]]}):"
            yield f"    return _refuse({op.value!a})"
        elif op.kind in INTEGRALS:
            yield from self._integral(op, op.value)
        elif op.kind in CHAINS:
            yield from self._chain(text[op], op.value)
        elif op.kind == "mean":
            integral = text[op.args[0]]
            yield f"{text[op]} = _mean_of({integral}_sum{op.value}, {integral}_span)"
        else:
            yield f"{text[op]} = {statement.text}"

    def _integral(self, op: Op, integral: Integral) -> Iterator[str]:
        """The loops that add up the weighted integrands, and the weights."""
        text, own = self._text, self._text[op]
        at_node = [line for one in text.in_scope(integral.scope) for line in self._lines(one)]
        for number, integrand in enumerate(integral.integrands):
            yield f"{own}_sum{number} = 0.0"
            at_node.append(f"{own}_sum{number} += _weight*({text[integrand]})")
        yield f"{own}_span = 0.0"
        at_node.append(f"{own}_span += _weight")
        if op.kind == "unit_mean":
            yield from self._loops.from_0_to_1(integral, at_node)
        else:
            yield from self._loops.over_the_calendar(own, integral, at_node)

    def _chain(self, name: str, chain: Markov) -> Iterator[str]:
        """Fill in a chain's generator, and solve it."""
        text, states = self._text, len(chain.rewards)
        if states > MAX_NATIVE_STATES:
            raise SymsilError(
                f"a chain of {states} states is past the limit of {MAX_NATIVE_STATES} for C, "
                "JavaScript and numba, which keep its matrices on the stack: use Python"
            )
        size, generator = states + 1, f"{name}_generator"
        yield from _comment(f"The rate from state i to j is at i*{size} + j.")
        yield f"{generator} = np.zeros({size * size})"
        for (i, j), rate in chain.rates.items():
            if rate.value != 0:
                yield f"{generator}[{i}*{size} + {j}] = {text[rate]}"
        for i, reward in enumerate(chain.rewards):
            if reward.value != 0:
                yield from _comment(f"what state {i} counts")
                yield f"{generator}[{i}*{size} + {states}] = {text[reward]}"
        if chain.hours:
            yield f"{name} = _at_time({size}, {generator}, {text[chain.hours]})"
            return
        rows = [
            f"{float(number)}, 0.0, {text.listed(test.schedule)}"
            for number, test in enumerate(chain.tests)
        ]
        moves = [
            f"{float(target)}, {text[chance]}, {text[gain]}, {float(place < len(branches))}"
            for test in chain.tests
            for branches, gain in zip(test.targets, test.gains, strict=True)
            for place, (target, chance) in enumerate(branches.items(), 1)
        ]
        yield from _comment("For each test: its number, 0, its first time, interval and period.")
        yield f"{name}_calendar = np.array([{', '.join(rows)}])"
        yield from _comment("For each test and state: a state after it, the chance of that, the")
        yield from _comment("reward gained, and 1 if another branch of the same move follows.")
        yield f"{name}_moves = np.array([{', '.join(moves)}])"
        tests = f"{name}_calendar, {len(rows)}, {name}_moves"
        yield f"{name} = _cycle_mean({size}, {generator}, {tests})"
