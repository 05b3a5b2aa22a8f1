"""Two real safety functions.

Two real safety functions. Their model files ship with symsil.
"""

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
    return [symsil.derive(model, "pfd", method) for method in methods]
