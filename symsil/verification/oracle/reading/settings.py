"""The number that each setting of each item has at a point, with the manual's defaults."""

from fractions import Fraction
from functools import lru_cache

from symsil.records.origin import Origin, WrittenItem
from symsil.verification.oracle.plant import ZERO
from symsil.verification.oracle.reading.factors import FIRST_NUMBER
from symsil.verification.oracle.reading.statements import Address, Statements
from symsil.verification.oracle.reading.values import NoValue, Point, worked_out

FOLLOWS = {"mrt": "mttr", "beta_d": "beta", "beta_s": "beta"}
"""The parameters that take another's value when they are not given."""
_NEEDS = {
    "lambda_du": "tau",
    "lambda_su": "tau",
    "test_error": "tau",
    "lambda_dd": "mttr",
    "ptc": "mission_time",
    "pst_coverage": "pst_interval",
}


def _default(name: str) -> Fraction:
    """A proof test reveals all, and any other parameter that is not given is 0."""
    return Fraction(1) if name == "ptc" else ZERO


class _Model:
    """What is the same at every point: the statements, and the base of the intervals."""

    def __init__(self, origin: Origin, arguments: frozenset[str]) -> None:
        self.stated = stated = Statements(origin, arguments)
        self.tied = stated.tied_intervals()
        proof_tests = [hours for address, hours in self.tied.items() if address.name == "tau"]
        self.base = min(proof_tests or self.tied.values(), default=ZERO)
        tau = Address(None, "tau")
        all_equal = len(proof_tests) == len(self.tied) and len(set(proof_tests)) == 1
        tau_is_free = tau in self.tied or (stated.at(tau) is None and "tau" not in stated.symbols)
        scaled = stated.at(Address(None, "tau_base")) is not None
        self.base_name = "tau" if all_equal and tau_is_free and not scaled else "tau_base"
        self.source = lru_cache(maxsize=None)(stated.source)


_model_of = lru_cache(maxsize=16)(_Model)


class Settings:
    """The settings of a voting or a structure, where a point gives values to the arguments."""

    def __init__(self, origin: Origin, point: Point) -> None:
        # Only a voting's statements depend on which arguments there are.
        arguments = frozenset(point if isinstance(origin.model, str) else ())
        self._model, self._point = _model_of(origin, arguments), point
        self.stated, self.source = self._model.stated, self._model.source
        self._numbers: dict[Address, Fraction] = {}

    def word(self, item: WrittenItem, name: str, default: str) -> str:
        """An item's choice."""
        address = self.source(item, name)
        return default if address is None else str(self.stated.at(address))

    def number(self, item: WrittenItem, name: str) -> Fraction:
        """An item's parameter: as stated, or from lambda_d and dc, or by default."""
        if name in ("lambda_du", "lambda_dd") and self.source(item, "lambda_d"):
            own = Address(None if self.stated.is_voting else item, name)
            # Only a generated chain lets a value be put in the place of such a rate.
            if (key := self.stated.argument(own)) in self._point.keys() - self.stated.symbols:
                return self._point[key]
            coverage = self.number(item, "dc")
            share = coverage if name == "lambda_dd" else 1 - coverage
            return share * self.number(item, "lambda_d")
        if name == "lambda_s" and self.source(item, "lambda_sd"):
            return self.number(item, "lambda_sd")
        address = self.source(item, name)
        if address is None:
            return self.number(item, FOLLOWS[name]) if name in FOLLOWS else _default(name)
        return _default(name) if self._stays_idle(item, name, address) else self._at(address)

    def factors(self, listed: Address, channels: int) -> list[Fraction]:
        """The factors of the `alpha` or `mgl` at an address."""
        numbers = range(FIRST_NUMBER[listed.name], channels + 1)
        return [self._at(Address(listed.item, f"{listed.name}_{number}")) for number in numbers]

    def test_times(self, item: WrittenItem) -> tuple[Fraction, ...]:
        """The times of a component's partial tests within its proof-test interval."""
        return tuple(map(self._at, self.stated.test_times(item)))

    def matters(self, item: WrittenItem, name: str) -> bool:
        """Whether a parameter is other than its default, here or at another point."""
        if name in ("lambda_du", "lambda_dd") and self.source(item, "lambda_d"):
            no_share = ZERO if name == "lambda_dd" else Fraction(1)
            return not self._is_fixed(item, "lambda_d", ZERO) and not self._is_fixed(
                item, "dc", no_share
            )
        if name == "lambda_s" and self.source(item, "lambda_sd"):
            name = "lambda_sd"
        return not self._is_fixed(item, name, _default(name))

    def always_acts(self, item: WrittenItem) -> bool:
        """Whether comparison_efficiency is a plain 1, here and at every other point."""
        return self._is_fixed(item, "comparison_efficiency", Fraction(1))

    def _is_fixed(self, item: WrittenItem, name: str, number: Fraction) -> bool:
        """Whether a parameter is this plain number, which no argument changes."""
        address = self.source(item, name)
        if address is None or self._stays_idle(item, name, address):
            return number == _default(name)
        is_argument = self.stated.argument(address) in self._point
        return not is_argument and _is_number(self.stated.at(address), number)

    def _stays_idle(self, item: WrittenItem, name: str, address: Address) -> bool:
        """Whether a structure's value is its default, and any other would need a missing time."""
        if self.stated.is_voting or not _is_number(self.stated.at(address), _default(name)):
            return False
        if name == "offset":
            return self.stated.argument(address) not in self._point
        if name == "pst_coverage" and self.stated.test_times(item):
            return False
        return name in _NEEDS and not self.source(item, _NEEDS[name])

    def of_argument(self, name: str) -> Fraction:
        """The value that a calculator's argument has, be it given by the point or left out."""
        stated = self.stated
        if name == self._model.base_name and self._model.tied:
            return self._base()
        for address in (*stated.written, *stated.overrides):
            if stated.argument(address) == name:
                return self._at(address)
        if stated.is_voting and name not in stated.symbols:
            return self.number(stated.layout.components[0], name)
        return self._at(Address(None, name))

    def _base(self) -> Fraction:
        """The interval in proportion to which the tied ones scale."""
        name = self._model.base_name
        if name in self._point:
            return self._point[name]
        override = self.stated.overrides.get(Address(None, "tau_base"))
        return override if isinstance(override, Fraction) else self._model.base

    def _at(self, address: Address) -> Fraction:
        """The number at an address, worked out once."""
        if address not in self._numbers:
            self._numbers[address] = self._worked_out(address)
        return self._numbers[address]

    def _worked_out(self, address: Address) -> Fraction:
        model, argument = self._model, self.stated.argument(address)
        if address in model.tied:
            return model.tied[address] * self._base() / model.base
        if argument in self._point:
            return self._point[argument]
        value = self.stated.at(address)
        if value is None or isinstance(value, str):
            raise NoValue(argument)

        def named(name: str) -> Fraction:
            """A name is the same item's parameter if it has one, then a default or a symbol."""
            own = None
            if address.item and name not in (address.name, *FIRST_NUMBER):
                own = self.stated.own(address.item, name)
            if (own or Address(None, name)) == address:
                raise NoValue(argument)
            return self._at(own or Address(None, name))

        return worked_out(value, named)


def _is_number(value: object, number: Fraction) -> bool:
    return isinstance(value, Fraction) and value == number
