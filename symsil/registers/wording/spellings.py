"""How people type units, numbers, intervals and votings, and symsil's spelling of each."""

import re
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache

from symsil.errors import SymsilError
from symsil.quantities.entries import MEAN_TIMES
from symsil.quantities.kinds import INTERVAL, POSITIVE
from symsil.quantities.parameters import PARAMETERS
from symsil.quantities.units import UNITS, read_value
from symsil.records.interface import Parameter
from symsil.registers.wording.vocabulary import plain

NUMERIC = {
    **PARAMETERS,
    **{name: Parameter(name, replace(INTERVAL, highest=1e30), "") for name in MEAN_TIMES},
    "test_frequency": PARAMETERS["tau"],
    "certificate_pfd": PARAMETERS["pfd"],
    "certificate_pfh": PARAMETERS["pfh"],
    "target_pfd": PARAMETERS["pfd"],
    "target_pfh": PARAMETERS["pfh"],
    "target_rrf": Parameter("target_rrf", replace(POSITIVE, highest=1e30, example="500"), ""),
    "target_mttfs": Parameter("target_mttfs", INTERVAL, ""),
}
"""The columns that hold a number with a unit, each with the parameter that it is read as."""

_FOREIGN_UNITS = {
    word: unit
    for unit, words in {
        "hours": "std stunde stunden heure heures time timer",
        "days": "tag tage tagen jour jours dag dager dogn",
        "weeks": "wks woche wochen semaine semaines uke uker",
        "months": "m mos mon mth mths monat monate monaten mois mnd maned maneder",
        "years": "jahr jahre jahren an ans annee annees ar aar annum",
        "%": "prozent pourcent prosent pct",
        "per": "pro par pr je",
    }.items()
    for word in words.split()
}
_INTERVALS = {
    word: interval
    for interval, words in {
        "1 day": "daily taglich quotidien daglig",
        "1 week": "weekly wochentlich hebdomadaire ukentlig",
        "1 month": "monthly monatlich mensuel mensuelle manedlig",
        "3 months": "quarterly vierteljahrlich trimestriel trimestrielle kvartalsvis",
        "6 months": "semiannual semiannually halfyearly halbjahrlich semestriel semestrielle "
        "halvarlig twiceayear twiceperyear twiceyearly",
        "1 year": "annual annually yearly jahrlich annuel annuelle arlig onceayear onceperyear",
        "2 years": "biennial biennially zweijahrlich biennal everyotheryear everysecondyear",
        "3 years": "triennial triennal",
    }.items()
    for word in words.split()
}
_NUMERALS = "one two three four five six seven eight nine ten eleven twelve"
_COUNTS = {word: count for count, word in enumerate(_NUMERALS.split(), 1)}
_EVERY = re.compile(r"(?:once )?(?:every|each|alle|tous les|toutes les|chaque|hvert?) (.+)")
_SUPERSCRIPTS = re.compile("[⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_POWER_OF_TEN = re.compile(r"(?:(?<=\d) ?[x×*·⋅∙] ?|(?<![\d.,]))10(?:\^|\*\*)\(?([+-]?\d{1,2})\)?")
_NOTHING = re.compile(
    r"[-‐‑–—−/]{1,3}|n[./]? ?a\.?|none|null|not applicable|entf(allt|\.)|s\.?o\.?|i/a"
    r"|no sil|sil ?[0a]"
)
_VOTING = re.compile(
    r"(\d+)[\s_-]*(?:oo|v|von|aus|of|out[\s_-]*of|sur|parmi|av)[\s_-]*(\d+) ?(d?)", re.IGNORECASE
)
_DATE = re.compile(r"\d{1,4}([-./])\d{1,2}\1\d{1,4}([ t].*)?|\d{1,2}[ -][a-z]{3,9}\.?[ -]\d{2,4}")
_NUMBER = re.compile(
    r"(?:[<>≤≥~≈=]+ ?|(?:sil|sc|ca\.?|approx\.?|max\.?|min\.?|[x×]) ?)?[+-]?[.,]?\d[\d.,' ]*"
    r"(?:e[+-]?\d+)? ?(?P<rest>.*)"
)
_QUANTITY_IN_TEXT = re.compile(
    r"(?<![\w-])\d[\d.,]*[ -]?(?:hours?|h|days?|weeks?|months?|years?|yrs?|y|fit|yearly|monthly)\b"
    r"|(?<![\w-])\d[\d.,]*e-\d|\b(?:beta|ccf|ptc|coverage|dc|ti|mttr)\b\D{0,12}\d[\d.,]* ?%"
    r"|\b(?:beta\w*|lambda\w*|ptc|ti|mttr) ?[=:] ?\d"
    r"|\bsil[ -]?[1-4]\b|\bhigh[ -]demand|\bcontinuous (?:mode|demand)|^type? [ab]$"
)
_LONGEST_UNIT = 40


def in_english(text: str) -> str:
    """Plain text with English units, and with powers of ten as exponents: 5×10⁻⁷ is 5e-7."""
    text = plain(_SUPERSCRIPTS.sub(lambda power: f"^{power[0]}", text)).replace("–", "-")
    text = re.sub(r"(?<=\d) ?[x×*·] ?10(-\d{1,2})\b", r"e\1", text)

    def exponent(power: re.Match[str]) -> str:
        return f"{'1' if power[0].startswith('10') else ''}e{power[1]}"

    text = _POWER_OF_TEN.sub(exponent, text)
    text = re.sub(r"([a-z]{2,})\.", r"\1", text).replace("(s)", "s")
    text = re.sub(r"[a-z]+", lambda word: _FOREIGN_UNITS.get(word[0], word[0]), text)
    text = re.sub(r"\bmillion\b", "1e6", text)
    return re.sub(r"([a-z]{1,6})\^?-1$", r"/\1", text)


def interval_in_words(text: str) -> str:
    """Rewrite an interval such as "annual", "every five years" or "6-monthly" as a quantity."""
    if found := _INTERVALS.get(re.sub(r"[ -]", "", text)):
        return found
    if every := _EVERY.fullmatch(text):
        text = f"1 {every[1]}" if every[1] in UNITS else every[1].replace(". ", " ")
    text = re.sub(r"^[a-z]+", lambda word: str(_COUNTS.get(word[0], word[0])), text)
    return re.sub(r"(?<=\d)[ -]?(year|month|week)(ly|s)?$", r" \1s", text)


@lru_cache(maxsize=1024)
def is_nothing(cell: str) -> bool:
    """Whether a cell is empty, or says that there is no value, as a dash and n/a do."""
    return not cell or (not cell[0].isdigit() and bool(_NOTHING.fullmatch(plain(cell))))


@lru_cache(maxsize=1024)
def voting_in(cell: str) -> str | None:
    """Rewrite a voting such as 1v2, "2 of 3" or "simplex" as koon; None if the cell is none."""
    text = plain(cell)
    if text in ("single", "simplex", "einkanalig"):
        return "1oo1"
    match = _VOTING.fullmatch(text)
    return f"{match[1]}oo{match[2]}{match[3]}" if match else None


@lru_cache(maxsize=1024)
def unit_size(name: str, unit: str) -> Fraction | None:
    """The size of a unit of this column, in hours or per hour; None if it is no such unit.

    It takes the spellings of headers, such as "in months", "failures/h", "h^-1" and "x 10^-6/h".
    """
    unit = in_english(unit).strip("[]() ").replace("_", " ").replace("·", " ")
    unit = re.sub(r"^(?:(?:in|en|i) )?(?:failures? ?|tests? ?|f(?=/))?", "", unit)
    unit = re.sub(r"^e(?=-\d)", "1e", re.sub(r"10(-\d)", r"1e\1", unit))
    factor = re.fullmatch(r"[x×*]? ?(1e-\d{1,2}.*)", unit)
    # One of a unit may lie outside the parameter's range.
    parameter = NUMERIC[name]
    unbounded = replace(parameter, kind=replace(parameter.kind, highest=1e30))
    try:
        size, bare = read_value(unbounded, factor[1] if factor else f"1 {unit}")
    except SymsilError:
        return None
    return size if isinstance(size, Fraction) and (factor or not bare) else None


def is_unit(text: str) -> bool:
    """Whether a text is a unit of time, of a rate or of a share, and no number such as 1e-4."""
    if len(text) > _LONGEST_UNIT or re.fullmatch(r"[\d.,eE+-]*", text):
        return False
    return any(unit_size(name, text) for name in ("tau", "beta", "lambda_du"))


def is_number(cell: str) -> bool:
    """Whether a cell is a number of some kind: a quantity, a voting, a SIL, an interval in words.

    A tag such as 21-PT-101 is none, and neither is a date.
    """
    text = interval_in_words(in_english(cell))
    match = _NUMBER.fullmatch(text)
    if match is None or _DATE.fullmatch(text):
        return voting_in(cell) is not None
    rest = match["rest"]
    is_remarked = re.fullmatch(r"[-/] ?[\d.,]+ ?[a-z%]*|[%x×*].{0,12}|\(.*\)|pcs|off|stk", rest)
    return not rest or bool(is_remarked) or is_unit(rest) or voting_in(cell) is not None


def mentions_a_quantity(cell: str) -> bool:
    """Whether a remark holds a value that may be an input, as "tested every 5 years" does."""
    text = in_english(cell)
    if re.search(r"test|pruf", text) and not _INTERVALS.keys().isdisjoint(text.split()):
        return True
    return bool(_QUANTITY_IN_TEXT.search(text))


def holds_a_number(cell: str) -> bool:
    """Whether a cell is a number, or mentions one that may be an input."""
    return bool(cell) and (is_number(cell) or mentions_a_quantity(cell))
