"""Remarks that may change a row's figure though they hold no quantity, as "not tested" does.

Prose cannot be read in full. These are the usual phrases, and each costs only a warning to settle.
"""

import re

from symsil.registers.wording.spellings import holds_a_number
from symsil.registers.wording.vocabulary import plain

_TEST = r"(?:test|pruf|essai|stroked|exercised)"
_OCCASION = (
    r"(?:turnaround|\btar\b|overhaul|outage|stillstand|revision|grand arret|\bstans"
    r"|(?:plant|planned|major|during|at|each|every) shutdown"
    r"|every (?:other|second|third|fourth|fifth)|annethvert|annenhver|\bhvert \w+ ar\b"
    r"|\b(?:two|three|four|five|six|ten)[ -]year|\b(?:zwei|drei|vier|funf|sechs|zehn) jahre"
    r"|\b(?:deux|trois|quatre|cinq|six|dix) ans\b|overdue|deferred|postponed|extended|uberfallig)"
)
_PART = r"(?:valve|solenoid|sov\b|actuator|relay|barrier|contactor|ventil|antrieb|vanne|actionneur)"
_PHRASES = {
    "it is tested less often": rf"{_TEST}.{{0,40}}{_OCCASION}|{_OCCASION}.{{0,40}}{_TEST}",
    "it is not tested": rf"\b(?:not|never|no|nicht|nie|keine?|non|pas|jamais|ikke|aldri) "
    rf"(?:be |been |de )?(?:proof[ -]?)?(?:ge)?{_TEST}|\buntest|\bungepruft"
    r"|\btestes (?:ikke|aldri)",
    "a channel is out": r"\b(?:bypassed|inhibited|overridden|jumpered|out of service|gebruckt"
    r"|uberbruckt|ausser betrieb|hors service|shuntee?|utkoblet|forbikoblet|ute av drift)\b"
    r"|\b(?:removed|disconnected|disabled|defeated|faulty|defective|degraded|defekt|ausgebaut"
    r"|not (?:yet )?(?:installed|fitted|connected|wired|commissioned|in service)"
    r"|(?:in|on) (?:bypass|override)|(?:awaiting|under|for) repair|has failed|stuck open"
    r"|(?:running|operating) (?:on|with) (?:\w+ ){1,2}only)\b|^(?:failed|forced|isolated)$",
    "its test is late": r"^(?:overdue|deferred|postponed|uberfallig)\b",
    "a part is left out": rf"\b(?:excl\w*|exkl\w*|ekskl\w*|without|ohne|hors|sans|uten)\.? "
    rf"(?:the |l'|la )?\w*{_PART}|{_PART}.{{0,20}}\b(?:not included|excluded|nicht enthalten)",
    "it is several devices": r"\b(?:all|both) (?:\w+ ){0,2}must\b|\b(?:alle|beide) mussen"
    rf"|(?<![\w-])(?:[2-9]|two|three|four|five|six) (?:\w+ )?{_PART}s? in series",
    "its rate has a factor": r"\b(?:rates?|lambda\w*) ?[x×*] ?\d|\b(?:factor|faktor|facteur) "
    r"(?:of |de )?\d|\b(?:rates?|lambda\w*) (?:is |are )?(?:doubled|tripled)"
    r"|\b(?:double|triple|twice|multiply|increase|\d ?[x×]) (?:\w+ ){0,2}(?:rates?|lambda\w*)\b"
    r"|\bderat(?:e|ed|ing)\b",
    "it has a SIL": r"\bsil[ -]?(?:i{1,3}|iv)\b",
}
_ANY_PHRASE = re.compile("|".join(_PHRASES.values()))
_NOTE = r"(?:note|remark|anm\.?|anmerkung|merknad)"
_FOOTNOTE = re.compile(
    rf"(?:{_NOTE} ?(?P<named>\d\d?)\b|[(\[]?(?P<bracketed>\d\d?)[)\]]|(?P<sign>[*†]{{1,3}})).*\w",
    re.IGNORECASE,
)


def qualifies_a_figure(text: str) -> bool:
    """Whether a remark has a phrase that may change a figure or a target."""
    is_prose = " " in text or text.isalpha()
    return is_prose and bool(_ANY_PHRASE.search(plain(text)))


def footnote_mark(text: str) -> re.Pattern[str] | None:
    """What a cell that refers to this footnote holds, such as "(Note 1)"; None for other text."""
    match = _FOOTNOTE.match(text)
    if match is None:
        return None
    if match["sign"]:
        return re.compile(rf"{re.escape(match['sign'])}$")
    number = match["named"] or match["bracketed"]
    return re.compile(rf"\b{_NOTE} ?{number}\b|[(\[]{number}[)\]]", re.IGNORECASE)


def may_hold_an_input(text: str) -> bool:
    """Whether a text holds a number that may be an input, or such a phrase."""
    return holds_a_number(text) or qualifies_a_figure(text)
