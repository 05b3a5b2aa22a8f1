"""The chains of the Svend HIPPS.

The steady-state chains of the Svend HIPPS: Glæsner (2017), section 8.3.
"""

from typing import Any

import symsil

PART = 8
# The approximation: a proof test is taken as a repair at this rate.
TESTS = {"mu_du": "1/(tau/2 + mrt)", "tau": 8760, "mrt": 8}


def glaesner_sensors() -> list[symsil.Chain | symsil.Formula]:
    """The 2oo3 sensors with undetected failures alone.

    Glæsner (2017), as in his script 12.17. A state is the number of failed transmitters.
    """
    transitions = [(0, 1, "3*lambda_du"), (1, 2, "2*lambda_du"), (2, 3, "lambda_du")]
    transitions += [(state, 3, "beta*lambda_du") for state in (0, 1)]
    transitions += [(state, 0, "mu_du") for state in (1, 2, 3)]
    values = {"lambda_du": 3.9e-8, "beta": 0.02, **TESTS}
    chain = symsil.Chain(transitions, name="Sensors", failed=[2, 3], values=values)
    return [chain, symsil.derive(chain, "pfd")]


def glaesner_logic_solver() -> list[symsil.Chain | symsil.Formula]:
    """The 1oo2 logic solver with undetected failures alone.

    Glæsner (2017), equation 8-32.
    """
    transitions = [("ok", "both", "beta*lambda_du"), ("both", "ok", "mu_du")]
    for one in "first", "second":
        transitions += [("ok", one, "lambda_du"), (one, "both", "lambda_du")]
        transitions += [(one, "ok", "mu_du"), ("both", one, "mu_du")]
    values = {"lambda_du": 1.252e-9, "beta": 0.01, **TESTS}
    chain = symsil.Chain(transitions, name="Logic solver", failed=["both"], values=values)
    return [chain, symsil.derive(chain, "pfd")]


def glaesner_logic_solver_detailed() -> list[symsil.Chain | symsil.Formula]:
    """The 1oo2 logic solver in ten states.

    Glæsner (2017), equation 8-33.
    """
    transitions = [("ok ok", "dd dd", "beta_d*lambda_dd"), ("ok ok", "common", "beta*lambda_du")]
    transitions += [("common", "ok ok", "mu_du"), ("du du", "ok ok", "mu_du")]
    for fault, beta, repair in ("du", "beta", "mu_du"), ("dd", "beta_d", "1/mttr"):
        for pair in "{} {}", "{1} {0}":
            one = pair.format(fault, "ok")
            transitions += [("ok ok", one, f"(1 - {beta})*lambda_{fault}"), (one, "ok ok", repair)]
            for other in "du", "dd":
                transitions.append((one, pair.format(fault, other), f"lambda_{other}"))
                if (fault, other) != ("du", "du"):
                    transitions.append(
                        (pair.format(fault, other), pair.format("ok", other), repair)
                    )
    values = {"lambda_du": 1.252e-9, "lambda_dd": 2.433e-7, "beta": 0.01, "beta_d": 0.005}
    failed = ["du du", "du dd", "dd du", "dd dd", "common"]
    chain = symsil.Chain(
        transitions, name="Logic solver", failed=failed, values={**values, "mttr": 8, **TESTS}
    )
    return [chain, symsil.derive(chain, "pfd")]


def glaesner_final_element() -> list[symsil.Formula]:
    """The final element as one channel.

    Glæsner (2017), equations 8-24 to 8-27.
    """
    return [symsil.derive("1oo1", "pfd", "markov-steady")]


def glaesner_sensors_in_27_states() -> list[symsil.Chain | symsil.Formula | symsil.Table]:
    """The 2oo3 sensors with detected and undetected failures.

    The chain that Glæsner (2017) lists in Table 12-4 and leaves unsolved, and its lumping.
    """
    data: dict[str, Any] = {
        "lambda_du": 39e-9,
        "lambda_dd": 331e-9,
        "beta": 0.02,
        "beta_d": 0.01,
        "tau": 8760,
        "mttr": 8,
    }
    full, lumped = (
        symsil.markov_chain("2oo3", method="markov-steady", keep=list(data), lumped=lumped, **data)
        for lumped in (False, True)
    )
    rows = [[len(chain.states), symsil.evaluate(chain)] for chain in (full, lumped)]
    table = symsil.Table("With the data of the Svend transmitters.", ["states", "PFDavg"], rows)
    return [table, lumped, symsil.derive(lumped, "pfd"), symsil.derive(full, "pfd")]
