"""How a plant's groups and rates look from one side: failing dangerously, or tripping."""

import math
from dataclasses import dataclass
from fractions import Fraction

from symsil.verification.oracle.plant import ZERO, NumericComponent, NumericGroup, Plant, mp, real


@dataclass(frozen=True)
class Side:
    """The dangerous or the safe side of a plant."""

    spurious: bool
    all_members: bool
    """Whether a cause of listed members takes the mean over all, as the published methods do."""

    def order(self, group: NumericGroup) -> int:
        """How many members must fail to trip the group, or else to defeat it."""
        if group.series:
            return 1
        return group.k if self.spurious else group.n - group.k + 1

    def is_redundant(self, item: Plant) -> bool:
        return isinstance(item, NumericGroup) and self.order(item) > 1

    def follows(self, item: Plant, source: Plant) -> bool:
        """Whether an item is down once every copy of the source is."""
        if item is source or isinstance(item, NumericComponent):
            return item is source
        down = sum(self.follows(member, source) for member in item.members)
        return down >= (1 if item.copies else self.order(item))

    def rate_of(self, component: NumericComponent, name: str) -> Fraction:
        """A component's rate. Detected failures lie on the safe side only if they vote to trip."""
        on_other_side = (component.on_detected == "trip") != self.spurious
        if name == "lambda_dd" and on_other_side and component.diagnostic_interval is None:
            return ZERO
        return Fraction(getattr(component, name))

    def deciding(self, group: NumericGroup) -> int:
        """How many of a group's listed members set the rate and the tests of its common cause."""
        return group.n if self.all_members else self.order(group)

    def mean_rate(self, group: NumericGroup, name: str) -> Fraction:
        """The geometric mean of the highest rates of listed members."""
        rates = sorted((self._rate_as_one(member, name) for member in group.members), reverse=True)
        count = self.deciding(group)
        mantissa, exponent = mp.root(real(math.prod(rates[:count])), count).man_exp
        return Fraction(mantissa * Fraction(2) ** exponent)

    def _rate_as_one(self, member: Plant, name: str) -> Fraction:
        """A member's rate if every vote in it failed as one. An item in it twice counts once."""
        rates, pending = {}, [member]
        while pending:
            item = pending.pop()
            if isinstance(item, NumericComponent):
                rates[item.name] = self.rate_of(item, name)
            elif item.copies:
                times = item.n if self.order(item) == 1 else 1
                rates[item.name] = times * self._rate_as_one(item.members[0], name)
            elif self.order(item) == 1:
                pending += item.members
            else:
                rates[item.name] = self.mean_rate(item, name)
        return sum(rates.values(), ZERO)
