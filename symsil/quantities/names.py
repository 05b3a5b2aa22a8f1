"""Checking and matching users' names, and keeping symsil's own names apart from them."""

import re
import unicodedata
from collections.abc import Collection, Container, Iterable

from symsil.errors import SymsilError, nearest, quote, unknown
from symsil.quantities.expressions import NAME, spell
from symsil.quantities.parameters import USUAL_NAMES
from symsil.quantities.size_limits import MAX_TEXT

OWN = "_own_"
"""No user's name starts with an underscore. In print, this mark is a prime: t′."""

_OTHER_WORDS = {
    "ptc dc pst_coverage": "coverage cov",
    "lambda_du lambda_d": "lambda rate failurerate fit",
    "lambda_d": "lambdadangerous dangerousfailurerate",
    "lambda_s": "lambdasafe safefailurerate saferate spuriousrate spurioustriprate",
    "mttf_d mttf_du": "mttf mtbf",
    "mttr mrt": "repairtime repair mdt",
    "mission_time": "life usefullife servicelife overhaul tm lt",
    "pst_interval pst_coverage": "pst pvst partialstroke partialstroketest",
    "pst_interval": "taupst tipst pvstinterval partialtestinterval",
    "pst_coverage": "partialstrokecoverage pvstcoverage partialtestcoverage",
    "test_duration test_times": "testtime",
    "test_error": "error humanerror hep",
    "tau interval": "prooftest period every tau",
    "testing": "staggered staggering",
    "type": "devicetype elementtype",
    "vote": "voting architecture logic koon moon gate",
    "of": "members member children inputs items elements components",
    "top": "root topevent function",
    "name": "title tag",
    "components": "devices elements parts",
    "groups": "subsystems gates",
    "values": "parameters symbols variables constants",
    "target": "goal requirement",
    "sil": "siltarget targetsil level",
    "pfd": "pfdavg",
    "initial": "start initialstate",
    "failed": "down failedstates dangerous",
    "transitions": "edges arcs rates",
}
"""Keys, with words that people write for them. These are too loose to be read as those keys."""


def _meanings_by_word() -> dict[str, list[str]]:
    """For each of the field's words, the keys that it may mean, the likeliest first."""
    meanings = {word: [name] for word, name in USUAL_NAMES.items()}
    for keys, words in _OTHER_WORDS.items():
        for word in words.split():
            meanings[word] = list(dict.fromkeys([*meanings.get(word, []), *keys.split()]))
    # A chain's test has an `interval` where a component has `tau`.
    return {word: [*keys, "interval"] if "tau" in keys else keys for word, keys in meanings.items()}


_MEANINGS = _meanings_by_word()


def own_name(name: str, taken: Container[str]) -> str:
    """Name one of symsil's own symbols: plainly if that is free, and else with the mark OWN."""
    while name in taken:
        name = OWN + name
    return name


def without_marks(name: str) -> tuple[str, int]:
    """Undo `own_name`: return the plain name, and how many marks it had."""
    marks = 0
    while name.startswith(OWN):
        name = name.removeprefix(OWN)
        marks += 1
    return name, marks


def with_primes(text: str) -> str:
    """Write each marked name in a sentence as it is printed: j′ for _own_j."""

    def primed(found: re.Match[str]) -> str:
        name, marks = without_marks(found[0])
        return name + "′" * marks

    return re.sub(rf"\b{OWN}\w+", primed, text)


def check_name(name: object) -> str:
    """Return the name of an item or a state, unless it is empty, too long or not one line."""
    if isinstance(name, str) and name.strip() and len(name) <= MAX_TEXT:
        kinds = set(map(unicodedata.category, name))
        if kinds.isdisjoint(("Cc", "Cs", "Zl", "Zp")):
            return name
    raise SymsilError(
        f"{quote(name)} cannot be a name: give 1 to {MAX_TEXT} characters on one line"
    )


def identifiers(names: Iterable[str]) -> dict[str, str]:
    """Make a distinct ASCII identifier for each name, so that no user's text reaches code."""
    keys: dict[str, str] = {}
    taken = set()
    # Names that are identifiers already have the first claim to themselves.
    for name in sorted(names, key=lambda name: not NAME.fullmatch(name)):
        letters = unicodedata.normalize("NFKD", spell(name)).encode("ascii", "ignore").decode()
        stem = re.sub(r"[\W_]+", "_", letters).strip("_") or "item"
        if not stem[0].isalpha():
            stem = f"item_{stem}"
        key = stem
        number = 1
        while key in taken:
            number += 1
            key = f"{stem}_{number}"
        taken.add(key)
        keys[name] = key
    return keys


def find_name(what: str, name: object, known: Collection[str]) -> str:
    """Find the known name that is meant: the same, or the only one that differs in case."""
    if isinstance(name, str):
        if name in known:
            return name
        alike = [other for other in known if other.casefold() == name.strip().casefold()]
        if not alike and what == "parameter" and spell(name) != name:
            return find_name(what, spell(name), known)
        if len(alike) == 1:
            return alike[0]
    raise unknown_key(what, name, known) if what == "parameter" else unknown(what, name, known)


def likely_keys(given: object, known: Collection[str]) -> list[str]:
    """List the known keys that an unknown one may mean, the likeliest first.

    A word of the field, such as TI or ccf, goes before a misspelling of a key or of such a word.
    """
    word = (
        "".join(filter(str.isalnum, spell(given[:MAX_TEXT]).lower()))
        if isinstance(given, str)
        else ""
    )
    fitting = {
        other: list(dict.fromkeys(key for key in keys if key in known))
        for other, keys in _MEANINGS.items()
        if any(key in known for key in keys)
    }
    if word in fitting:
        return fitting[word]
    if near := nearest(given, known, cutoff=0.8):
        return [near]
    if near := nearest(word, fitting, cutoff=0.8):
        return fitting[near]
    near = nearest(given, known)
    return [near] if near else []


def unknown_key(what: str, given: object, known: Collection[str]) -> SymsilError:
    """Make the error for an unknown key or parameter. It names the likely ones, or lists all."""
    likely = likely_keys(given, known)
    if not likely:
        return unknown(what, given, known)
    return SymsilError(f"unknown {what} {quote(given)}: did you mean {' or '.join(likely)}?")
