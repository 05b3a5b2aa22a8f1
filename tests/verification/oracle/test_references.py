from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest
from support import close, rows

import symsil
from symsil.methods import METHODS
from symsil.verification.oracle import plant, references, time_means


@pytest.mark.parametrize("row", rows("exact.csv"))
def test_the_independent_numerics_meet_the_reference_values(row):
    options = {k: row[k] for k in ("testing", "replacement", "on_detected") if k in row}
    numbers = {k: Fraction(v) for k, v in row.items() if k not in (*options, "voting", "measure")}
    group = plant.voting(row["voting"], {**options, **numbers})
    assert float(time_means.exact(group, row["measure"])) == close(float(row["expected"]))


def test_every_method_has_one_reference_formula_and_none_is_left_over():
    files = Path(references.__file__).parent.rglob("*_reference.py")
    wanted = [f"{method.replace('-', '_')}_reference" for method in METHODS]
    assert sorted(path.stem for path in files) == sorted(wanted)
    assert all(callable(references.reference_of(method).formula) for method in METHODS)


def test_a_method_without_a_reference_formula_is_told_which_file_to_write():
    formula = replace(symsil.derive("1oo2"), method="brand-new")
    with pytest.raises(symsil.SymsilError, match=r"no reference formula.*brand_new_reference\.py"):
        symsil.verify(formula)
