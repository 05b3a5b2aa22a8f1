"""From a user's words to a case that a method covers: the start of deriving and evaluating."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from fractions import Fraction

from symsil.errors import SymsilError, choose
from symsil.methods import METHODS, require_cover
from symsil.methods.method import Method
from symsil.model.case import Case, resolve
from symsil.model.measures import MEASURES
from symsil.model.voting import Voting, read_voting


@dataclass(frozen=True)
class Question:
    """Which measure of which voting, by which method."""

    voting: Voting
    measure: str
    method_name: str

    @classmethod
    def read(cls, target: object, measure: object, method: object) -> "Question":
        return cls(
            read_voting(target),
            choose("measure", measure, MEASURES),
            choose("method", "simplified" if method is None else method, METHODS),
        )

    @property
    def method(self) -> Method:
        return METHODS[self.method_name]

    def case(
        self,
        options: Mapping[str, str],
        values: Mapping[str, Fraction],
        keep: Collection[str],
        symbolic: bool,
    ) -> Case:
        measure = MEASURES[self.measure]
        case = resolve(self.voting, measure, options, values, keep, self.method.options, symbolic)
        require_cover(self.method, case)
        # Refuse now what no call could satisfy; a calculator checks the rest.
        for condition in case.interface.conditions:
            left, right = (
                side.xreplace(case.interface.constants)
                for side in (condition.left, condition.right)
            )
            if left.is_Number and right.is_Number and left > right:
                raise SymsilError(condition.complaint)
        return case
