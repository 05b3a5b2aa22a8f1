"""The table of methods. A new method is one file and one row here."""

from symsil.errors import NotCovered
from symsil.methods import exact, fta, iec61508, simplified
from symsil.methods.method import Method
from symsil.model.case import Case

METHODS = {
    method.name: method for method in (simplified.METHOD, exact.METHOD, iec61508.METHOD, fta.METHOD)
}


def require_cover(method: Method, case: Case) -> None:
    """Refuse a case that the method does not cover, and name the sound methods that do."""
    if objection := method.objection(case, method.system(case)):
        others = [
            name
            for name, other in METHODS.items()
            if not other.warning and not other.objection(case, other.system(case))
        ]
        raise NotCovered(f"{method.name} does not cover {objection}: use {' or '.join(others)}")
