"""Writing small Open-PSA files, and asking SCRAM for their probabilities."""

import subprocess
from xml.etree import ElementTree

from support import program

TIME = "<system-mission-time/>"
SCRAM_DIGITS = 6e-6
"""SCRAM prints six digits."""


def value(term):
    """A number, the name of a parameter, or XML, as an expression."""
    if isinstance(term, str):
        return term if term.startswith("<") else f'<parameter name="{term}"/>'
    return f'<float value="{term}"/>'


def op(tag, *terms):
    return f"<{tag}>{''.join(map(value, terms))}</{tag}>"


def formula(tag, *inputs):
    """A formula over names and other formulas. A number as its tag stands for `atleast`."""
    inner = "".join(one if one.startswith("<") else f'<event name="{one}"/>' for one in inputs)
    if isinstance(tag, int):
        return f'<atleast min="{tag}">{inner}</atleast>'
    return f"<{tag}>{inner}</{tag}>"


def gate(name, tag, *inputs):
    return f'<define-gate name="{name}">{formula(tag, *inputs)}</define-gate>'


def event(name, law):
    return f'<define-basic-event name="{name}">{value(law)}</define-basic-event>'


def parameter(name, term, unit=None):
    stated = f' unit="{unit}"' if unit else ""
    return f'<define-parameter name="{name}"{stated}>{value(term)}</define-parameter>'


def house(name, state):
    return f'<define-house-event name="{name}"><constant value="{state}"/></define-house-event>'


def cause_group(model, members, law, factors):
    """A common-cause group. `factors` holds each level's factor."""
    listed = "".join(f'<basic-event name="{one}"/>' for one in members)
    levels = "".join(f'<factor level="{n}">{value(one)}</factor>' for n, one in factors.items())
    return (
        f'<define-CCF-group name="group" model="{model}"><members>{listed}</members>'
        f"{op('distribution', law)}<factors>{levels}</factors></define-CCF-group>"
    )


def write_tree(folder, *definitions):
    """Write a file in which the n-th definition, from 1, is on line n + 1."""
    path = folder / "tree.xml"
    lines = ['<opsa-mef><define-fault-tree name="tree">', *definitions]
    path.write_text("\n".join([*lines, "</define-fault-tree></opsa-mef>"]), encoding="utf-8")
    return path


def _report(path, hours, *options):
    command = [program("scram"), path, "--probability", "true", "--ccf", "true", "-l", "1"]
    command += ["--mission-time", str(hours), *options]
    done = subprocess.run(command, capture_output=True, check=False, timeout=60)
    assert done.returncode == 0, done.stderr
    return ElementTree.fromstring(done.stdout)


def scram_at(path, hours):
    """SCRAM's probability of the top event at this time."""
    return float(_report(path, hours).find(".//sum-of-products").get("probability"))


def scram_mean(path, hours, step):
    """SCRAM's mean from 0 to this time, by the trapezoidal rule."""
    report = _report(path, hours, "--sil", "true", "--time-step", str(step))
    return float(report.find(".//safety-integrity-levels").get("PFD-avg"))
