"""The C is also C++, has no arrays of variable length, and can be included more than once."""

import re
import subprocess
from functools import cache

import pytest
from support import BARE, close, program

import symsil

STRICT = ["-Wall", "-Wextra", "-pedantic", "-Wvla", "-Werror"]
COMPILERS = {"C": ["gcc", "-std=c99"], "C++": ["g++", "-x", "c++"]}
VALUES = {"lambda_du": 2e-6, "tau": 8760, "mission_time": 26280, "shape": 1.5, "t": 5000}
HIDDEN = {"keep": BARE, "beta": 0.05, "testing": "staggered"}
RENEWED = {"keep": [*BARE, "mission_time"], "beta": 0.05, "ptc": 0.9}
KINDS = {
    "plain": ("2oo4", "pfd", "simplified", HIDDEN),
    "fixed_calendar": ("2oo3", "pfd", "exact", HIDDEN),
    "free_calendar": ("1oo2", "pfd", "exact", RENEWED),
    "weibull": ("1oo2", "pfd", "weibull", {"keep": [*BARE, "shape"], "beta": 0}),
    "cycle": ("1oo2", "pfd", "markov", HIDDEN),
    "transient": ("tested-channel", "transient", "exact", {"keep": ["t"]}),
}


@cache
def derived(kind):
    *request, settings = KINDS[kind]
    return symsil.derive(*request, **settings)


def built(language, folder, *arguments):
    """Compile main.c in a folder, and return the compiler's output."""
    compiler, *flags = COMPILERS[language]
    command = [program(compiler), *flags, *STRICT, "main.c", *arguments]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("language", COMPILERS)
def test_one_program_includes_every_kind_of_formula_twice(language, tmp_path):
    includes, calls, wanted = [], [], []
    for kind in KINDS:
        formula = derived(kind)
        values = {name: VALUES[name] for name in formula.parameters}
        for name in kind, f"{kind}_again":
            (tmp_path / f"{name}.c").write_text(symsil.code(formula, "c", name=name))
            includes.append(f'#include "{name}.c"')
            given = ", ".join(f"&{parameter}" for parameter in values)
            calls.append(f'printf("%.17g ", {name}({given.replace("&", "")}));')
            calls.append(f'{name}_array(1, {given}, &result); printf("%.17g ", result);')
        wanted += 4 * [symsil.lambdify(formula)(**values)]
    constants = [f"const double {name} = {value};" for name, value in VALUES.items()]
    main = ["#include <stdio.h>", "int main(void) {", "double result;", *constants, *calls, "}"]
    (tmp_path / "main.c").write_text("\n".join([*includes, *main, ""]))
    built(language, tmp_path, "-lm")
    found = subprocess.check_output(tmp_path / "a.out").split()
    assert list(map(float, found)) == close(wanted, 1e-10)


def test_a_users_name_may_be_a_word_or_a_macro_of_cpp(tmp_path):
    (tmp_path / "main.c").write_text(symsil.code(derived("plain"), "c"))
    macros = re.findall(r"#define ([A-Za-z]\w*) ", built("C++", tmp_path, "-E", "-dM"))
    names = sorted({*macros, "class", "new", "this", "template", "xor", "namespace", "try"})
    groups = {f"group{n}": "*".join(names[n : n + 25]) for n in range(0, len(names), 25)}
    valve = symsil.Component("valve", lambda_du="*".join(["1e-6", *groups]), tau=1000)
    model = symsil.Structure(valve, values=dict.fromkeys(names, 1) | groups)
    (tmp_path / "main.c").write_text(symsil.code(symsil.derive(model), "c"))
    built("C++", tmp_path, "-fsyntax-only")


def test_c_can_call_a_calculator_that_was_compiled_as_cpp(tmp_path):
    (tmp_path / "main.c").write_text(symsil.code(symsil.derive("1oo1", keep=BARE), "c"))
    built("C++", tmp_path, "-c", "-o", "pfd.o")
    main = "double pfd(double, double);\nint main(void) { return (int)pfd(2, 7); }\n"
    (tmp_path / "main.c").write_text(main)
    built("C", tmp_path, "pfd.o", "-lm")
    assert subprocess.run(tmp_path / "a.out", check=False).returncode == 7
