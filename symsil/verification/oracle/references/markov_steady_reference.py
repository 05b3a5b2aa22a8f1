"""`markov-steady`: each voted group as a Markov chain in which a rate stands for the tests.

p·Q = 0,  where a hidden failure is restored at the rate 1/(τ/2 + MRT)
"""

from functools import partial

from symsil.verification.oracle.chains.generated_chains import generated
from symsil.verification.oracle.references.reference import Reference

REFERENCE = Reference(partial(generated, steady=True), allows_instant_repair=False)
