"""`simplified`: the rare-event sum over the minimal cut sets, averaged over the test calendar.

PFD = 1/T · ∫ Σ_(cut sets) Π_(events) λ·exposure(t) dt
"""

from symsil.verification.oracle import time_means
from symsil.verification.oracle.references.reference import Convergence, Reference

REFERENCE = Reference(
    time_means.simplified,
    convergence=Convergence(),
    # mdt is a ratio of two upper bounds, and so is none itself.
    bounds=("pfd", "pfh", "str", "mttfs"),
    reduces_to_one_channel=True,
)
