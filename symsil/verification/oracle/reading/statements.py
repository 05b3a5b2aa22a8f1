"""Which statement holds for each item: its own, an override, its group's, or a default."""

from collections.abc import Collection
from fractions import Fraction
from itertools import count, takewhile
from typing import NamedTuple

import sympy as sp

from symsil.quantities.expressions import NAME, spell
from symsil.records.origin import Origin, Written, WrittenItem, WrittenStructure
from symsil.verification.oracle.reading.factors import FIRST_NUMBER, is_factor, spread
from symsil.verification.oracle.reading.layout import Layout
from symsil.verification.oracle.reading.values import Value, as_rates, meant, names_in, read

BETAS = ("beta", "beta_d", "beta_s")
STAGGERING = ("testing", "replacement")
CALENDAR = ("tau", "mission_time", "pst_interval", "offset")
METHOD_NUMBERS = (
    *("false_demands", "comparison_efficiency", "beta_r", "mttr_r", "p_tif"),
    *("lambda_sys", "lambda_sys_safe", "shape", "interval_number"),
)
METHOD_CHOICES = {
    "variant": "corrected",
    "factors": "exact",
    "form": "current",
    "beta_multiplier": "none",
    "test_outage": "all",
}
"""The choices that only published methods know, each with its default."""
NUMBERS = (
    *("pfd", "pfh", "test_duration", "test_error", "diagnostic_interval"),
    *("lambda_du", "lambda_dd", "lambda_d", "dc", "lambda_s", "lambda_sd", "lambda_su"),
    *("mttr", "mrt", "ptc", "pst_coverage", "demand_rate", "pfs_period"),
    *BETAS,
    *CALENDAR,
    *METHOD_NUMBERS,
)
_CHOICES = (*STAGGERING, "on_detected", "crews", "type", *METHOD_CHOICES)
_SETTINGS = (*NUMBERS, *_CHOICES)
LISTED = "a list"
"""What is stated for `alpha` or `mgl` itself. Each of its factors has an address of its own."""
CERTIFICATE = ("pfd", "pfh")
_DANGEROUS = ("lambda_du", "lambda_dd", "lambda_d", "dc")
_SAME_RATE = {"lambda_s": "lambda_sd", "lambda_sd": "lambda_s"}
_OTHER_WAY = {
    **dict.fromkeys(("lambda_du", "lambda_dd"), ("lambda_d", "dc")),
    **dict.fromkeys(("lambda_d", "dc"), ("lambda_du", "lambda_dd")),
    **{name: (other,) for name, other in _SAME_RATE.items()},
}
"""For each way to give a rate, the names that give it in the other way."""


class Address(NamedTuple):
    """Where a value is stated: on an item, or with no item for the whole model."""

    item: WrittenItem | None
    name: str


class Statements:
    """All that a voting or a structure states, with its overrides.

    `arguments` are the names that a point gives. For a voting, such a name states its parameter.
    """

    def __init__(self, origin: Origin, arguments: Collection[str]) -> None:
        model = origin.model
        self.is_voting = isinstance(model, str)
        if isinstance(model, str):
            group = WrittenItem(model, {}, model, (WrittenItem("channel", {}),))
            model = WrittenStructure(group, {}, {})
        assert isinstance(model, WrittenStructure)
        self.layout = Layout(model.top)
        self.written = {Address(None, spell(n)): read(raw) for n, raw in model.values.items()}
        defaults = _stated(None, model.defaults)
        default_names = {address.name for address in defaults}
        self.written |= defaults
        for item in self.layout.items:
            self.written |= _stated(item, item.settings)
        self.symbols = names_in(*self.written.values()) | set(map(spell, model.values))
        """The names in expressions and in [values]."""
        self.overrides: dict[Address, Value | str] = {}
        self._read_overrides(as_rates(origin.settings, self.symbols))
        wide = {address.name for address in self.overrides if address.item is None}
        only_symbols = self._only_symbols() - default_names
        self.wide = (wide & set(_SETTINGS)) - only_symbols
        """The overrides that hold for every item."""
        self.defaults = (default_names - {_SAME_RATE.get(n) for n in wide}) | self.wide
        if self.is_voting:
            self.defaults |= (set(arguments) & set(NUMBERS)) - only_symbols
        self.symbols |= names_in(*self.overrides.values())
        self.kept = {self._address(name) for name in origin.keep or ()}

    def _read_overrides(self, settings: Written) -> None:
        """Read the overrides. In their expressions too, a parameter may be in any letter case."""
        lists = {}
        for name, raw in settings.items():
            address = self._address(name)
            if address.name in FIRST_NUMBER:
                lists[address] = raw
            else:
                self.overrides[address] = self._override(address.name, raw)
        named = self.symbols | names_in(*self.overrides.values())
        for address, raw in lists.items():
            if address.item is None and address.name in named:
                # It is a symbol of the user's, which happens to be called alpha.
                self.overrides[address] = self._override(address.name, raw)
                continue
            self.overrides[address] = LISTED
            # An override of one factor wins over the list.
            for name, one in spread(address.name, raw).items():
                self.overrides.setdefault(Address(address.item, name), self._override(name, one))

    def _override(self, name: str, raw: object) -> Value | str:
        """Read the value of one override."""
        if isinstance(raw, str) and name not in _CHOICES:
            raw = NAME.sub(lambda word: self._spelt(word[0], NUMBERS), spell(raw))
        elif isinstance(raw, sp.Expr):
            respelt = {s: sp.Symbol(self._spelt(str(s), NUMBERS)) for s in raw.free_symbols}
            raw = raw.xreplace(respelt)
        return _setting(name, raw)

    def factor_list(self, group: WrittenItem) -> Address | None:
        """The statement of a group's `alpha` or `mgl`, if it has one."""
        if group.listed:
            return None
        places = (Address(item, kind) for item in (group, None) for kind in ("alpha", "mgl"))
        found = [one for one in places if self.at(one) is LISTED]
        return next((one for one in found if one in self.overrides), found[0] if found else None)

    def test_times(self, item: WrittenItem) -> list[Address]:
        """The statements of the times of a component's partial tests, if it has a list of them."""
        around = sorted(self.layout.groups_over(item), key=self.layout.height.__getitem__)
        overriding = [Address(one, "test_times") for one in (item, *around, None)]
        places = [one for one in overriding if one in self.overrides] + [
            Address(item, "test_times")
        ]
        if not self.own(item, "pst_interval"):
            places.append(Address(None, "test_times"))
        listed = next((one for one in places if self.at(one) is LISTED), None)
        if listed is None:
            return []
        stated = self.overrides if listed in self.overrides else self.written
        numbered = (Address(listed.item, f"test_times_{number}") for number in count(1))
        return list(takewhile(stated.__contains__, numbered))

    def _only_symbols(self) -> set[str]:
        """The names that set nothing but a symbol, as dc does in lambda_du=(1-dc)*L."""
        found = set(self.symbols)
        for address, value in self.overrides.items():
            found |= names_in(value).intersection(_OTHER_WAY.get(address.name, ()))
            if is_factor(address.name):
                found |= names_in(value) & {"beta"}
        return found

    def _spelt(self, name: str, known: Collection[str]) -> str:
        """A known name in lower case. A symbol of the model keeps its capitals."""
        return name.lower() if name.lower() in known and name not in self.symbols else name

    def _address(self, written: str) -> Address:
        """What a name such as tau, valve.tau, valve_tau or field_rate stands for."""
        owner, dot, setting = written.rpartition(".")
        if dot:
            items = {item.name: item for item in self.layout.items}
            return Address(items[meant(owner, items)], spell(setting).strip().lower())
        name = self._spelt(spell(written), (*_SETTINGS, "tau_base", "mgl", "test_times"))
        if name not in _SETTINGS and name not in self.symbols and not self.is_voting:
            for setting in _SETTINGS:
                for item, key in self.layout.keys.items():
                    if name == f"{key}_{setting}":
                        return Address(item, setting)
            for item, key in self.layout.keys.items():
                if name.startswith(f"{key}_") and is_factor(name.removeprefix(f"{key}_")):
                    return Address(item, name.removeprefix(f"{key}_"))
        return Address(None, name)

    def at(self, address: Address) -> Value | str | None:
        """What is stated at an address."""
        return self.overrides.get(address, self.written.get(address))

    def argument(self, address: Address) -> str:
        """The name of the argument that changes a value: mttr, or valve_mttr for an item's own."""
        if address.item is None:
            return address.name
        name = f"{self.layout.keys[address.item]}_{address.name}"
        return f"_own_{name}" if name in self.symbols else name

    def own(self, item: WrittenItem, name: str) -> Address | None:
        """The item's own statement of a setting, or the override that takes its place."""
        names = (name, _SAME_RATE.get(name))
        reaching = [one for one in self.overrides if one.name in names and self._reaches(one, item)]
        if reaching:
            # The narrower override wins, and of two that are equally narrow, the later.
            narrowest = min(reversed(reaching), key=lambda a: self.layout.height[a.item or item])
            return narrowest if narrowest.name == name else None
        value = self.written.get(Address(item, name))
        if value is None or _SAME_RATE.get(name) in self.wide:
            return None
        # A value such as tau = 2*tau builds on the model's, so it outlasts an override of that.
        if name in self.wide and name not in names_in(value):
            return Address(None, name)
        return Address(item, name)

    def _reaches(self, override: Address, item: WrittenItem) -> bool:
        """Whether an item's override holds for an item. A beta passes into no inner group."""
        if override.item is None:
            return False
        if override.item is item:
            return True
        if is_factor(override.name):
            return False
        if override.name in BETAS:
            return not item.vote and self.layout.copier[item] is override.item
        return item in self.layout.under[override.item]

    def source(self, item: WrittenItem, name: str) -> Address | None:
        """The statement of a setting that holds for an item, if there is any."""
        if address := self.own(item, name):
            return address
        if name in ("test_duration", "test_outage"):
            # The nearest group that states it is the lowest.
            for group in sorted(self.layout.groups_over(item), key=self.layout.height.__getitem__):
                if address := self.own(group, name):
                    return address
        if not item.vote and name in (*BETAS, *STAGGERING):
            copier = self.layout.copier[item]
            return self.source(copier, name) if copier else None
        others = list(_OTHER_WAY.get(name, ()))
        if name in _DANGEROUS:
            others += CERTIFICATE
        elif name in CERTIFICATE:
            others += _DANGEROUS
        if (
            name == "pst_interval"
            and self.at(Address(item, "test_times"))
            and name not in self.wide
        ):
            return None
        gives_it_otherwise = any(self.own(item, other) for other in others)
        if name in self.wide or (name in self.defaults and not gives_it_otherwise):
            return Address(None, name)
        return None

    def tied_intervals(self) -> dict[Address, Fraction]:
        """A structure's intervals and offsets that are numbers, and so scale with one base."""
        if self.is_voting:
            return {}
        in_use = [self.source(one, name) for one in self.layout.components for name in CALENDAR]
        in_use += [time for one in self.layout.components for time in self.test_times(one)]
        named = names_in(*map(self.at, self._holding()))
        in_use += [Address(None, name) for name in CALENDAR if name in named & self.defaults]
        tied = {}
        for address in filter(None, in_use):
            hours, kept_apart = self.at(address), address.item and address in self.kept
            if isinstance(hours, Fraction) and hours and not kept_apart:
                tied[address] = hours
        is_scaled = self.at(Address(None, "tau_base")) is not None
        return tied if is_scaled or any(one.name != "offset" for one in tied) else {}

    def _holding(self) -> list[Address]:
        """The statements that no override has replaced."""
        stated = [*self.written, *self.overrides]
        return [one for one in stated if one.item is None or self.own(one.item, one.name) == one]


def _stated(item: WrittenItem | None, settings: Written) -> dict[Address, Value | str]:
    stated: dict[Address, Value | str] = {}
    for name, raw in settings.items():
        if name in FIRST_NUMBER:
            stated[Address(item, name)] = LISTED
            stated |= {Address(item, key): read(one) for key, one in spread(name, raw).items()}
        elif name.startswith("mttf_"):
            # On an item, a key is a setting even if a symbol has its name.
            stated[Address(item, name.replace("mttf_", "lambda_"))] = 1 / read(raw)
        else:
            stated[Address(item, name)] = _setting(name, raw)
    return stated


def _setting(name: str, raw: object) -> Value | str:
    """Read a setting: a choice is a word, and all else is a value."""
    return str(raw).strip().lower() if name in _CHOICES else read(raw)
