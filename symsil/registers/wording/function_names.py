"""Which safety functions a cell names. People spell one name in many ways, and list several."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache

Key = tuple[str, ...]
"""What the spellings of one function's name have in common; empty for no name."""

_NO_NAME = re.compile(
    r"#(n/a|\w+[!?]|div/0!)|ditto|dito|dto\.?|do\.|idem|(?:same |see )?(?:as )?above|same|"
    r"(?:wie|siehe) oben|s\. ?o\.|(?:se|som) over|(?:voir )?ci-dessus|\(a formula.*|n/?a|tb[adc]"
    r"|common|shared|various|several|multiple|both|gemeinsam|commun|felles"
    r"|\D*\b(?:shared|common to|(?:by|for) all)\b\D*"
)
_EVERY_FUNCTION = re.compile(r"(all|alle|tous|toutes)( sifs?| functions)?")
_BETWEEN_NAMES = re.compile(r"\s*(?:[,;/&+|\n]|\b(?:and|und|et|og)\b|(?<=\d) (?=(?i:sif)\b))\s*")
_RANGE = re.compile(r"(?P<first>.*?(?P<low>\d+)) ?(?:\.{2,3}|…|–|to|bis|til|à) ?\D*(?P<high>\d+)")
_DESCRIBED = re.compile(r"(?P<name>[^\W\d_]+[ _-]?\d[\w.-]*)[\s:(–-]+(?P<text>[^\W\d_]{2}.*)", re.S)
_NUMBER_WITH_LETTERS = re.compile(r"(?<![^\W\d_])[\dOoIl]+(?![^\W\d_])")
_DIGITS = str.maketrans("OoIl", "0011")
_WORDS_FOR_A_FUNCTION = ("sif", "sf", "fis")
_LONGEST_RANGE = 200
_LONGEST_KEY = 12
_SHORTEST_MISSPELT = 5


@lru_cache(maxsize=1024)
def key_of(name: str) -> Key:
    """A function's name as its words and numbers, so that SIF-1 and sif 01 are the same.

    A ditto mark or a spreadsheet's error is no name.
    """
    text = name.casefold()
    if _NO_NAME.fullmatch(text):
        return ()
    return tuple(word.lstrip("0") for word in re.findall(r"\d+|[^\W\d_]+", text))


def functions_named(cells: Iterable[str]) -> dict[str, dict[Key, str]]:
    """For each of a register's cells, the functions that it names, each with a name to show."""
    keys = {cell: key_of(cell) for cell in cells}
    listed = {cell: parts for cell in keys if len(parts := _listed(cell)) > 1}
    uses = Counter(set(keys.values()))
    uses.update(key for parts in listed.values() for key in set(map(key_of, parts)))
    alone = set(keys.values())
    found: dict[str, dict[Key, str]] = {}
    for cell, key in keys.items():
        parts = listed.get(cell, [])
        is_list = any(uses[key_of(part)] > 1 or is_labelled(part) for part in parts)
        names = parts if is_list else [cell]
        short = [_without_description(name, alone) for name in names]
        found[cell] = {key_of(name): name for name in short if key and key_of(name)}
    everywhere = [cell for cell in keys if _EVERY_FUNCTION.fullmatch(cell.casefold())]
    others = {
        key: name for cell in keys if cell not in everywhere for key, name in found[cell].items()
    }
    return found | dict.fromkeys(everywhere if others else (), others)


def is_labelled(name: str) -> bool:
    """Whether a name starts like SIF-1, and so can only be that of a function."""
    key = key_of(name)
    return len(key) > 1 and key[0] in _WORDS_FOR_A_FUNCTION and not key[1].isalpha()


def _listed(cell: str) -> list[str]:
    """The names in a cell such as "SIF-1/2", "SIF-1, SIF-2" or "SIF-1..3"; else the cell alone."""
    parts = list(filter(None, _BETWEEN_NAMES.split(cell)))
    has_digits = [len(part) == 1 or any(map(str.isdigit, part)) for part in parts]
    if not any(map(str.isdigit, cell)):
        return parts
    if not all(has_digits):
        return [cell]
    names: list[str] = []
    for part in parts:
        if names and re.match(r"\d+[A-Za-z]?(?: |$)", part):
            part = re.sub(r"\d+\D*$", "", names[-1]) + part
        elif names and len(part) == 1:
            part = names[-1][:-1] + part
        run = _RANGE.fullmatch(part)
        if run and len(run["high"]) < 9 and len(run["low"]) < 9:
            numbers = range(int(run["low"]), int(run["high"]) + 1)
            if 1 < len(numbers) <= _LONGEST_RANGE and len(key_of(part)) <= 5:
                stem, width = run["first"].removesuffix(run["low"]), len(run["low"])
                names += [f"{stem}{number:0{width}}" for number in numbers]
                continue
        names.append(part)
    return names


def _without_description(name: str, alone: set[Key]) -> str:
    """Shorten "SIF-1 High pressure trip" to SIF-1, unless the rest names another function."""
    match = _DESCRIBED.fullmatch(name)
    if match is None or not is_labelled(match["name"]):
        return name
    rest = key_of(match["text"])
    names_another = any(part in alone and not part[-1].isalpha() for part in _parts(rest))
    return name if names_another or key_of(match["name"])[0] in rest else match["name"]


def _parts(key: Key) -> Iterator[Key]:
    """Every run of a key's words, itself included."""
    key = key[:_LONGEST_KEY]
    return (key[start:end] for start in range(len(key)) for end in range(start + 1, len(key) + 1))


def lookalikes(names: Mapping[Key, str], cells: Iterable[str]) -> Iterator[tuple[Key, Key]]:
    """The pairs of functions that may be one, each with the likelier name first.

    One name holds the other, as "SIF-1 (also SIF-2)" does, or is its description, or has its
    letters in another order. `cells` are the names as they were written.
    """
    jumbled = defaultdict(list)
    for key in names:
        for part in _parts(key):
            has_number = not all(map(str.isalpha, part))
            if part != key and part in names and has_number:
                yield part, key
        if len(key) > 1 and not all(map(str.isalpha, key)):
            jumbled[tuple(_shape(word) for word in key)].append(key)
        yield from ((other, key) for other in _slips_of(key) if other in names)
    yield from _mistyped(names)
    for first, *others in jumbled.values():
        yield from ((first, other) for other in others)
    for cell in cells:
        match = _DESCRIBED.fullmatch(cell)
        if match and not is_labelled(match["text"]):
            pair = key_of(match["name"]), key_of(match["text"])
            if pair[0] in names and pair[1] in names:
                yield pair
        stem = key_of(re.split(r"[(\[:,]| [-–] ", cell)[0])
        if stem != key_of(cell) and stem in names and key_of(cell) in names:
            yield stem, key_of(cell)


def _mistyped(names: Mapping[Key, str]) -> Iterator[tuple[Key, Key]]:
    """The pairs of names that differ by a letter for a digit, or by one slip within a long word.

    Two words that are alike once each has lost a letter differ by a wrong or a swapped one.
    """
    shortened: dict[tuple[Key, int], Key] = {}
    for key, name in names.items():
        in_digits = key_of(_NUMBER_WITH_LETTERS.sub(lambda one: one[0].translate(_DIGITS), name))
        if in_digits != key and in_digits in names:
            yield in_digits, key
        for place, word in enumerate(key[:_LONGEST_KEY]):
            if word.isalpha() and _SHORTEST_MISSPELT < len(word) < 30:
                for at in range(1, len(word)):
                    short = (*key[:place], word[:at] + word[at + 1 :], *key[place + 1 :])
                    if (first := shortened.setdefault((short, place), key)) != key:
                        yield first, key


def _slips_of(key: Key) -> Iterator[Key]:
    """Other names that one may stand for: SIF-2 for SIF-1-3, or itself with a letter left out."""
    *stem, low, high = ("", "", *key[:_LONGEST_KEY])
    if low.isdigit() and high.isdigit() and len(low + high) < 9 and len(key) == 3:
        numbers = range(int(low), int(high) + 1)[:_LONGEST_RANGE]
        yield from ((stem[-1], str(number)) for number in numbers)
    for place, word in enumerate(key[:_LONGEST_KEY]):
        if word.isalpha() and _SHORTEST_MISSPELT <= len(word) < 30:
            for at in range(len(word)):
                yield (*key[:place], word[:at] + word[at + 1 :], *key[place + 1 :])


def odd_ones(names: Mapping[Key, str]) -> list[Key]:
    """The names with no number, such as "ESD", where at least half are numbered like SIF-1."""
    odd = [key for key in names if all(map(str.isalpha, key))]
    return odd if odd and sum(map(is_labelled, names.values())) >= len(odd) else []


def _shape(word: str) -> str:
    """What a word has in common with its slips: SIF with SFI, SlF and SF."""
    is_slip = sorted(word.replace("l", "i")) == sorted("sif") or word == "sf"
    return "sif" if is_slip else word


def mentioned(text: str, names: Mapping[Key, str]) -> set[Key]:
    """The functions with a name such as SIF-2 or PSD-2 that a remark mentions."""
    found = re.findall(r"\b[a-z]{2,6}[ _-]?\d[\w-]*", text.casefold())
    return {key for key in map(key_of, found) if key in names}


def listed_briefly(cell: str, own: Iterable[Key], names: Mapping[Key, str]) -> set[Key]:
    """The functions in a list of further ones, where 22 beside a row's `own` SIF-21 is SIF-22."""
    if _EVERY_FUNCTION.fullmatch(cell.casefold()):
        return set(names)
    listed = {key_of(part) for part in (*_listed(cell), *_BETWEEN_NAMES.split(cell))} - {()}
    in_full = {(*first[: -len(key)], *key) for first in own for key in listed}
    return {key for key in listed | in_full if key in names}
