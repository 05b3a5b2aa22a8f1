"""Escape any text so that pdflatex can set it."""

import re
import unicodedata
from functools import lru_cache

_SMALL_GREEK = "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi"
_MORE_GREEK = "pi rho varsigma sigma tau upsilon varphi chi psi omega"
_MATHS = {
    **dict(zip("αβγδεζηθικλμνξ", _SMALL_GREEK.split(), strict=True)),
    **dict(zip("πρςστυφχψω", _MORE_GREEK.split(), strict=True)),
    **{"Γ": "Gamma", "Δ": "Delta", "Λ": "Lambda", "Σ": "Sigma", "Ω": "Omega", "µ": "mu"},
    **{"≤": "le", "≥": "ge", "×": "times", "·": "cdot", "±": "pm", "∞": "infty", "→": "to"},
}
_ESCAPES = {
    **{char: "\\" + char for char in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "−": "$-$",
    **{char: f"$\\{name}$" for char, name in _MATHS.items()},
    **{char: f"$^{digit}$" for digit, char in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")},
    **{char: f"$_{digit}$" for digit, char in enumerate("₀₁₂₃₄₅₆₇₈₉")},
}
_KNOWN = "æÆøØßœŒłŁıșȘțȚ–—‘’“”…°§"
_ACCENTS = "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327"
_IN_T1 = "ąĄęĘįĮųŲđĐðÐþÞŋŊ«»„"
"""These need the font encoding T1, which a document may not have chosen."""
_CYRILLIC_FONT = {
    **dict(zip("АБЦДЕФГХИЈКЛМНОПЧРСТУВЩШЫЗ", range(65, 91), strict=True)),
    **dict(zip("абцдефгхијклмнопчрстувщшыз", range(97, 123), strict=True)),
    **dict(zip("ЭІЄэієЮЖЙЁЯ", (3, 4, 5, 11, 12, 13, 16, 17, 18, 19, 23), strict=True)),
    **dict(zip("южйёяЬЪьъ", (24, 25, 26, 27, 31, 94, 95, 126, 127), strict=True)),
}
"""The place of each letter in wncyr10, a font of the AMS that comes with every TeX."""
_NEEDS_A_FONT = re.compile(f"([{_IN_T1}]|[{''.join(_CYRILLIC_FONT)}]+|(?<=-)(?=-))")
_LONG_WORD = re.compile(r"\S{24,}")


def _character(char: str) -> str:
    """One character as LaTeX."""
    if char in _ESCAPES:
        return _ESCAPES[char]
    accented = char < "\u0180" and unicodedata.normalize("NFD", char)[1:] in tuple(_ACCENTS)
    if " " <= char <= "~" or char in _KNOWN or (accented and char.isalpha()):
        return char
    return " " if char.isspace() else f"(U+{ord(char):04X})"


def escape(text: str) -> str:
    """Escape text for LaTeX. A letter that the standard fonts lack is shown by its code point."""
    return "".join(map(_character, text)).replace("$$", "${}$")


@lru_cache(maxsize=1024)
def unescape(latex: str) -> str:
    """The text that `escape` has written in this way."""
    characters = {escaped: char for char, escaped in _ESCAPES.items()}
    written = "|".join(map(re.escape, characters))
    return re.sub(written, lambda found: characters[found[0]], latex.replace("${}$", "$$"))


def lettered(text: str) -> str:
    """Escape text for a page, where it may change the font for a letter, as a formula may not."""
    pieces = _NEEDS_A_FONT.split(unicodedata.normalize("NFC", text))
    pieces[::2] = map(escape, pieces[::2])
    pieces[1::2] = map(_in_its_font, pieces[1::2])
    return "".join(pieces)


def _in_its_font(letters: str) -> str:
    """A group that sets these letters. With none, it keeps two hyphens from becoming a dash."""
    if not letters:
        return "{}"
    if letters in _IN_T1:
        return rf"{{\fontencoding{{T1}}\selectfont {letters}}}"
    font = r"\font\cyrillic=wncyr10 at\csname f@size\endcsname pt\relax\cyrillic"
    return "{" + font + "".join(rf"\char{_CYRILLIC_FONT[one]}\kern0pt" for one in letters) + "}"


def paragraph(text: str) -> str:
    """Escape text for LaTeX, and add places at which a long name may break."""

    def with_breaks(word: re.Match[str]) -> str:
        """Mark a break by NUL after each underscore, and after at most 12 other characters."""
        return "\0".join(re.findall(r"[^_]{1,12}_?|_", word[0]))

    marked = _LONG_WORD.sub(with_breaks, text.replace("\0", " "))
    return r"\allowbreak{}".join(map(lettered, marked.split("\0")))
