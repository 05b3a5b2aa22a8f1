"""`exact`: the probability that the function is down, averaged over the test calendar.

PFD = 1/T · ∫ P(down at t) dt,  over the period T after which all tests repeat
"""

from symsil.verification.oracle import time_means
from symsil.verification.oracle.references.reference import Convergence, Reference

REFERENCE = Reference(
    time_means.exact,
    # Others must approach the exact value, and the exact formula the sum over cut sets.
    convergence=Convergence(limit=time_means.simplified),
    reduces_to_one_channel=True,
)
