"""`markov`: each voted group as a Markov chain whose tests take place on their dates.

dp/dt = p·Q between the tests, averaged over the settled test cycle
"""

from fractions import Fraction
from functools import partial

from symsil.verification.oracle.chains.generated_chains import generated
from symsil.verification.oracle.references.reference import Convergence, Reference

_SHORT = Fraction(1, 10**12)

REFERENCE = Reference(
    partial(generated, steady=False),
    # The chain's repair times are exponential, which shows unless they are short.
    convergence=Convergence(scale=Fraction(1, 10**16), changes={"mrt": _SHORT, "mttr": _SHORT}),
    allows_instant_repair=False,
)
