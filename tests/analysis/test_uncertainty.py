"""For 1oo1, PFDavg is λ·τ/2, so it has the distribution of λ."""

import json
import math
from statistics import NormalDist

import pytest
from support import close

import symsil


def test_lognormal():
    spread = symsil.uncertainty("1oo1", lambda_du="lognormal(200 FIT, 3)", tau=10000, pfd=2e-3)
    sigma = math.log(3) / 1.6448536
    assert spread.mean == close(1e-3 * math.exp(sigma**2 / 2), 0.01)
    assert spread.percentiles == close({5: 1e-3 / 3, 50: 1e-3, 95: 3e-3}, 0.02)
    assert spread.probability_of_meeting == close(NormalDist().cdf(math.log(2) / sigma), 0.01)


def test_uniform_and_triangular():
    spread = symsil.uncertainty(
        "1oo1", lambda_du="uniform(1e-7, 3e-7)", tau="triangular(1000, 2000, 6000)"
    )
    assert spread.mean == close(2e-7 * 3000 / 2, 0.005)


def test_the_seed_decides(run):
    def mean(*more):
        return json.loads(
            run(
                "uncertainty",
                "svend-hipps",
                "solenoid.lambda_du=lognormal(500 FIT, 2)",
                "--format",
                "json",
                *more,
            )[1]
        )["mean"]

    assert mean() == mean("--seed", 0) != mean("--seed", 1)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"beta": "lognormal(50%, 10)"}, "a sample was refused"),
        ({"beta": "uniform(10%, 2%)"}, "do not rise"),
        ({"beta": "uniform(1 h, 2 h)"}, "is a time"),
        ({"beta": "normal(1%, 2%)"}, "distribution"),
        ({"beta": "lognormal(2%, 0.5)"}, "error factor"),
        ({"beta": "triangular(1%, 2%)"}, "likeliest"),
        ({"mttr": "triangular(1, 2, 3 days)"}, "only some bounds"),
        ({"beta": 0.1}, "no parameter is uncertain"),
        ({"beta": "uniform(0, 1)", "samples": 10**9}, "limits"),
    ],
)
def test_refusals(given, message):
    with pytest.raises(symsil.SymsilError, match=message):
        symsil.uncertainty("1oo2", lambda_du=1e-6, tau=8760, **given)
