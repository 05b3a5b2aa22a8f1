"""`dang`: the trip rate of 1oo1 and 1oo2. Dang, Schwarz and Börcsök, equations 4 and 25.

STR = (n - β_S)·λ_S + false_demands·demand_rate,  with β_S = 0 for one channel
"""

from symsil.verification.oracle.plant import Real
from symsil.verification.oracle.references.channel_groups import ChannelGroup, summed_over_groups
from symsil.verification.oracle.references.reference import Reference


def _trip_rate(group: ChannelGroup, measure: str) -> Real:
    safe = group.rate("lambda_s", "lambda_su")
    false_demands = group.value("false_demands") * group.value("demand_rate")
    return (group.n - group.value("beta_s")) * safe + false_demands


REFERENCE = Reference(summed_over_groups(_trip_rate))
