"""The chains of Vatn and Jigar.

The 1oo1 and 1oo2 chains of Vatn (2020) and of Jigar (2013), section 6.5.1.
"""

import symsil

PART = 7
ONE_CHANNEL = [("ok", "dd", "lambda_dd"), ("ok", "du", "lambda_du"), ("dd", "ok", "1/mttr")]
TWO_CHANNELS = [
    ("ok", "dd", "2*(1 - beta_d)*lambda_dd"),
    ("ok", "du", "2*(1 - beta)*lambda_du"),
    ("ok", "dd dd", "beta_d*lambda_dd"),
    ("ok", "du du", "beta*lambda_du"),
    ("dd", "dd dd", "lambda_dd"),
    ("dd", "dd du", "lambda_du"),
    ("du", "dd du", "lambda_dd"),
    ("du", "du du", "lambda_du"),
    ("dd", "ok", "1/mttr"),
    ("dd dd", "dd", "2/mttr"),
    ("dd du", "du", "1/mttr"),
]


def _solved(chain: symsil.Chain) -> list[symsil.Chain | symsil.Formula]:
    """Without demands, and then with them."""
    measures = "pfd", "pfh", "hazard_probability", "hazard_rate"
    return [
        chain,
        *(symsil.derive(chain, measure, "simplified") for measure in measures[:2]),
        *(symsil.derive(chain, measure) for measure in (*measures, "transient", "laplace")),
    ]


def chain_1oo1() -> list[symsil.Chain | symsil.Formula]:
    """The chain of one channel with diagnostics.

    Jigar (2013), equation 6.10. The hazard probability is his type 2.
    """
    moves = {"du": "ok"}
    return _solved(
        symsil.Chain(
            ONE_CHANNEL, name="1oo1", failed=["dd", "du"], test_interval="tau", test_moves=moves
        )
    )


def chain_1oo2() -> list[symsil.Chain | symsil.Formula]:
    """The six-state chain of 1oo2.

    Jigar (2013), Figure 6.2; with no common cause it is the chain of Vatn (2020).
    """
    moves = {"du": "ok", "du du": "ok", "dd du": "dd"}
    failed = ["dd dd", "dd du", "du du"]
    return _solved(
        symsil.Chain(
            TWO_CHANNELS, name="1oo2", failed=failed, test_interval="tau", test_moves=moves
        )
    )


def chain_1oo2_undetected() -> list[symsil.Chain | symsil.Formula]:
    """The chain of 1oo2 with undetected failures alone.

    Vatn (2020). It has no cycles, so every measure has a closed form, with demands too.
    """
    transitions = [("ok", "du", "2*lambda_du"), ("du", "du du", "lambda_du")]
    moves = {"du": "ok", "du du": "ok"}
    return _solved(
        symsil.Chain(
            transitions, name="1oo2", failed=["du du"], test_interval="tau", test_moves=moves
        )
    )
