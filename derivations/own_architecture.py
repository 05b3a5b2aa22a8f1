"""An architecture of your own.

An architecture that no handbook covers; docs/architectures.md walks through it.
"""

import symsil

PART = 12


def overfill_protection() -> list[symsil.Formula]:
    """Overfill protection of a tank.

    A radar gauge and a level switch are tested in turn. Either can stop the pump or close the
    inlet valve, which is tested twice as often.
    """
    radar = symsil.Component("radar", lambda_du="400 FIT")
    switch = symsil.Component("switch", lambda_du="900 FIT", offset="6 months")
    relay = symsil.Component("relay", lambda_du="20 FIT")
    pump = symsil.Component("pump", lambda_du="300 FIT")
    valve = symsil.Component("valve", lambda_du="2000 FIT", tau="6 months")

    level = symsil.Group("level", "1oo2", [radar, switch], beta="2 %")
    # A contactor and a valve are taken to share no cause.
    stop = symsil.Group("stop", "1oo2", [pump, valve], beta=0)
    tank = symsil.Group("tank", "series", [level, relay, stop])

    model = symsil.Structure(tank, name="Overfill protection", tau="1 year")
    return [symsil.derive(model, "pfd", method) for method in ("simplified", "exact")]
