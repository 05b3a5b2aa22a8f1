"""Any text as text that pdflatex can set."""

import unicodedata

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
}
_KNOWN = "æÆøØßœŒłŁ–—‘’“”…°§"
_ACCENTS = "\u0300\u0301\u0302\u0303\u0308\u030a\u030c\u0327"


def _character(char: str) -> str:
    if char in _ESCAPES:
        return _ESCAPES[char]
    accented = char < "\u0180" and unicodedata.normalize("NFD", char)[1:] in tuple(_ACCENTS)
    if " " <= char <= "~" or char in _KNOWN or (accented and char.isalpha()):
        return char
    return " " if char.isspace() else f"(U+{ord(char):04X})"


def escape(text: str) -> str:
    """A letter that the standard fonts lack is shown by its code point."""
    return "".join(map(_character, text)).replace("$$", "${}$")
