"""The runtime as a generated calculator has it."""

import ast
import builtins
import inspect
import symtable

import pytest
from support import BARE

import symsil
from symsil.codegen.runtime.copying import NUMPY_RUNTIME, SCALAR_RUNTIME


def globals_read(table):
    for scope in table.get_children():
        yield from (one.get_name() for one in scope.get_symbols() if one.is_global())
        yield from globals_read(scope)


def test_the_copy_needs_only_numpy_and_no_name_that_a_users_function_could_take():
    source = "\n".join(NUMPY_RUNTIME.source_for(NUMPY_RUNTIME.namespace))
    # The measure `str` names a function, which hides that built-in.
    allowed = {"np", "math", "Fraction", "InputError", *dir(builtins)} - {"str"}
    used = set(globals_read(symtable.symtable(source, "runtime", "exec")))
    assert used - NUMPY_RUNTIME.namespace.keys() <= allowed
    assert "-> " not in source


@pytest.mark.parametrize("runtime", [NUMPY_RUNTIME, SCALAR_RUNTIME], ids=["numpy", "scalar"])
def test_the_source_can_be_copied_faithfully(runtime):
    """Copying finds places by column, and puts an underscore before every use of a global name."""
    defined = []
    for module in runtime.modules:
        source = inspect.getsource(module)
        assert source.isascii()
        for top in ast.parse(source).body:
            if isinstance(top, ast.FunctionDef | ast.ClassDef):
                defined.append(top.name)
                nodes = list(ast.walk(top))
                parameters = {f"_{node.arg}" for node in nodes if isinstance(node, ast.arg)}
                assert parameters.isdisjoint(runtime.namespace), top.name
    assert len(set(defined)) == len(defined)


@pytest.mark.parametrize(
    ("method", "needed", "spare"),
    [
        ("simplified", "_InPlace", ["_Pieces", "_expm1", "_propagator"]),
        ("exact", "_time_average", ["_InPlace", "_unit_mean", "_propagator"]),
        ("markov", "_cycle_mean", ["_InPlace", "_time_average", "_at_time"]),
    ],
)
def test_a_module_holds_just_what_it_uses(method, needed, spare):
    namespace = {}
    exec(symsil.code(symsil.derive("1oo2", method=method, keep=BARE, beta=0)), namespace)
    assert needed in namespace
    assert namespace.keys().isdisjoint(spare)
