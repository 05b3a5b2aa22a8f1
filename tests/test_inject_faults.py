"""The faults of tools/inject_faults.py still fit the source. Nothing is verified here."""

import ast
import runpy

import pytest
from support import ROOT

TOOL = runpy.run_path(str(ROOT / "tools" / "inject_faults.py"))
FAULTS = TOOL["read_faults"]()
FORMULAS = runpy.run_path(str(ROOT / "tools" / "fault_formulas.py"))["FORMULAS"]


@pytest.mark.parametrize("fault", FAULTS, ids=lambda fault: fault.name)
def test_a_fault_matches_once_and_leaves_legal_python(fault):
    text = fault.file_in(ROOT / "symsil").read_text(encoding="utf-8")
    faulty = text.replace(fault.sound, fault.faulty)
    assert faulty != text
    ast.parse(faulty)
    assert fault.formula in FORMULAS


@pytest.mark.parametrize(("text", "count"), [("y = 1", 0), ("x = 1\nx = 1", 2)])
def test_text_that_does_not_match_once_is_an_error(text, count, tmp_path):
    (tmp_path / "one.py").write_text(text, encoding="utf-8")
    fault = TOOL["Fault"]("doubled", "one.py", "x = 1", "x = 2", "2oo4")
    with pytest.raises(TOOL["UnsoundTrial"], match=f"stands {count} times"):
        fault.file_in(tmp_path)


def test_the_manual_counts_the_faults_and_names_the_known_misses():
    page = (ROOT / "docs" / "verification.md").read_text(encoding="utf-8")
    misses = [fault.name for fault in FAULTS if fault.known_miss]
    assert f"rejects {len(FAULTS) - len(misses)} of {len(FAULTS)} faults" in page
    assert all(name in page for name in misses)
