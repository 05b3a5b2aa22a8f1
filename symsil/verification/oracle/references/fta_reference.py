"""`fta`: each event is averaged before the logic. Jigar (2013), equations 5.3 and 5.4.

PFD = Σ_(cut sets) Π_(events) q,  q = Σ_(modes) λ·(τ/2 + repair time)
"""

from symsil.verification.oracle.expansion import Expansion
from symsil.verification.oracle.instants import State, state_function
from symsil.verification.oracle.plant import ZERO, Plant, Real, mp, real
from symsil.verification.oracle.references.reference import Reference


def _pfd(plant: Plant, measure: str) -> Real:
    tree = Expansion(plant, spurious=False, full_credit=False).tree
    events, state_of = state_function(tree, cut_sets=True)
    means = [sum((mode.rate * mode.down_time(1) for mode in one.modes), ZERO) for one in events]
    return state_of([State(mp.one, real(mean), mp.zero) for mean in means]).down


REFERENCE = Reference(_pfd, reduces_to_one_channel=True, credits_staggering=False)
