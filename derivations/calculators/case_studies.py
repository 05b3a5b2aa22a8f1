"""Whole safety functions."""

import warnings

from own_architecture import OVERFILL

import symsil

PART = 11


def svend_hipps() -> list[symsil.Formula]:
    """The Svend high-integrity pressure protection system.

    2oo3 transmitters, 1oo2 logic solvers and one valve with its solenoid (Glæsner 2017).
    """
    model = symsil.load("svend-hipps")
    return [
        *(symsil.derive(model, "pfd", method) for method in ("simplified", "iec61508", "exact")),
        *(symsil.derive(model, measure) for measure in ("pfh", "str")),
    ]


def subsea_shutdown() -> list[symsil.Formula]:
    """The shutdown of a subsea compressor.

    The method fta averages before the logic, so it is optimistic (Jigar 2013, chapter 9).
    """
    model = symsil.load("subsea-psd")
    methods = "simplified", "iec61508", "exact", "fta"
    # The docstring says what the warning about fta would.
    with warnings.catch_warnings(action="ignore", category=symsil.SymsilWarning):
        return [symsil.derive(model, "pfd", method) for method in methods]


def overfill_protection() -> list[symsil.Formula]:
    """Overfill protection of a tank.

    A radar gauge and a level switch are tested in turn. Either can stop the pump or close the
    inlet valve, which is tested twice as often.
    """
    return [symsil.derive(OVERFILL, "pfd", method) for method in ("simplified", "exact")]
