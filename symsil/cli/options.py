"""The arguments and options that commands share, declared once.

Those that always come together are a record: the settings, the SIL target, and the destination.
The help loads this file, so whatever needs SymPy is imported where it is used.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum
from pathlib import Path
from typing import Annotated, Any

import typer

from symsil.cli import offered
from symsil.cli.console import warn
from symsil.errors import SymsilError, choose, quote


class Marker(Enum):
    """What an annotation may say of an argument, beside what it tells Typer."""

    INPUT = "it may name a file that is read, which -o must not replace"


OUTPUT_PANEL = "Output"
TARGET_HELP = "A voting such as 2oo3, a model file, an Open-PSA file, or an example's name."
_SUFFIXES = {
    "": "text",
    ".txt": "text",
    ".tex": "latex",
    ".dot": "graphviz",
    ".gv": "graphviz",
    ".md": "markdown",
    ".xlsx": "xlsx",
    ".html": "html",
    ".htm": "html",
    ".pdf": "pdf",
    ".json": "json",
    ".csv": "csv",
}
"""The format that each ending of a file's name implies, apart from those of the languages."""


def word_option(
    words: Collection[str], default: str | None = None, more: str = "", **traits: Any
) -> Any:
    """An option that takes one of these words. Its help lists them, and marks the default."""
    marked = [f"{word} (the default)" if word == default else word for word in words]
    text = f"{', '.join(marked[:-1])} or {marked[-1]}. {more}"
    return typer.Option(metavar="NAME", help=text.strip(), **traits)


def _choice_option(name: str) -> Any:
    """The option for one of the choices that shape a formula, such as `testing`."""
    words = offered.CHOICES[name]
    return word_option(words, default=words[0], rich_help_panel="Tests and detected failures")


def _sil_target_option(metavar: str, help: str) -> Any:
    return typer.Option(metavar=metavar, help=help, rich_help_panel="SIL target to meet")


Target = Annotated[str, typer.Argument(metavar="TARGET", help=TARGET_HELP), Marker.INPUT]
Values = Annotated[
    list[str] | None,
    typer.Argument(
        metavar="NAME=VALUE", help='Such as lambda_du="500 FIT" tau=1y beta=5% valve.tau=4380.'
    ),
]
Measure = Annotated[str | None, word_option(offered.MEASURES, default="pfd")]
Measures = Annotated[
    list[str] | None, word_option(offered.MEASURES, default="pfd", more="Repeat it for several.")
]
Method = Annotated[str | None, word_option(offered.METHODS, default="simplified")]
Keep = Annotated[
    list[str] | None,
    typer.Option(metavar="A,B", help="The parameters that stay symbols.", show_default=False),
]
AllAssumptions = Annotated[
    bool, typer.Option("--details", help="List every default and assumption.")
]
LongChecks = Annotated[
    bool, typer.Option("--long-checks", help="Run the checks that take long, too.")
]
NoChecks = Annotated[bool, typer.Option("--no-checks", help="Skip all checks.")]
Output = Annotated[
    Path | None,
    typer.Option(
        "--output",
        "-o",
        metavar="FILE",
        help="Write to this file; - is standard output.",
        rich_help_panel=OUTPUT_PANEL,
    ),
]


@dataclass(frozen=True, kw_only=True)
class SettingOptions:
    """A model's settings as they were typed: NAME=VALUE pairs, and the choices that have a flag."""

    values: Values = None
    testing: Annotated[str | None, _choice_option("testing")] = None
    replacement: Annotated[str | None, _choice_option("replacement")] = None
    on_detected: Annotated[str | None, _choice_option("on_detected")] = None

    def read(self, more: Mapping[str, str | None] | None = None) -> dict[str, str]:
        """The settings that were given, by name, together with those of `more` that were."""
        from symsil.evaluation.sil_keywords import Limit
        from symsil.quantities.parameters import CERTIFICATE

        flags = {
            "testing": self.testing,
            "replacement": self.replacement,
            "on_detected": self.on_detected,
        }
        given = read_pairs(self.values, {**flags, **(more or {})})
        for name in CERTIFICATE:
            is_bare = name in given and name in (more or {}) and not isinstance(given[name], Limit)
            if is_bare and not given.keys().isdisjoint(("lambda_du", "lambda_d")):
                advice = f"write --{name} for a target, or leave out the rates for a certificate"
                warn([f"{name}= beside failure rates is read as a target: {advice}"])
        return given


@dataclass(frozen=True, kw_only=True)
class SilTargetOptions:
    """The target to meet: a SIL, a highest figure, or a tolerable over a demand frequency."""

    sil: Annotated[str | None, _sil_target_option("1-4", "The SIL to reach.")] = None
    pfd: Annotated[str | None, _sil_target_option("X", "Or the highest PFDavg.")] = None
    pfh: Annotated[str | None, _sil_target_option("RATE", "Or the highest PFH.")] = None
    tolerable: Annotated[
        str | None, _sil_target_option("RATE", "Or a tolerable frequency, such as 1e-4/yr.")
    ] = None
    demand: Annotated[
        str | None, _sil_target_option("RATE", "The demand frequency that goes with --tolerable.")
    ] = None
    rrf: Annotated[str | None, _sil_target_option("X", "The least risk reduction.")] = None
    mttfs: Annotated[
        str | None, _sil_target_option("TIME", "The least time between spurious trips.")
    ] = None
    route: Annotated[
        str | None, _sil_target_option("NAME", "1H (the default), 2H or iec61511.")
    ] = None

    def as_settings(self) -> dict[str, str | None]:
        """The options under the names that they have in a model file and in Python."""
        from symsil.evaluation.sil_keywords import Limit

        return {
            "sil": self.sil,
            "pfd": self.pfd and Limit(self.pfd),
            "pfh": self.pfh and Limit(self.pfh),
            "tolerable_frequency": self.tolerable,
            "demand_frequency": self.demand,
            "rrf": self.rrf and Limit(self.rrf),
            "mttfs": self.mttfs and Limit(self.mttfs),
            "route": self.route and Limit(self.route),
        }


@dataclass(frozen=True)
class Formats:
    """The formats that a command's help offers: `Annotated[Destination, Formats(names)]`."""

    names: Collection[str]

    def option(self) -> Any:
        """The option --format for these formats."""
        return word_option(self.names, default="text", rich_help_panel=OUTPUT_PANEL)


@dataclass(frozen=True, kw_only=True)
class Destination:
    """In what format a result is written, and where to."""

    format: str | None = None
    output: Output = None

    @property
    def suffix(self) -> str:
        """The ending of the file's name, in lower case; empty if there is none."""
        return self.output.suffix.lower() if self.output else ""

    def format_among(self, known: Collection[str]) -> str:
        """The format that was asked for; failing that, the one that the file's name implies."""
        if self.format is not None:
            return choose("format", self.format, known)
        implied = _SUFFIXES.get(self.suffix) or _language_of(self.suffix)
        if implied is None or implied not in known:
            raise SymsilError(
                f"{quote(self.suffix)} implies no format here: give --format {', '.join(known)}"
            )
        return implied


def _language_of(suffix: str) -> str | None:
    """The language whose files have this ending, if there is one."""
    from symsil.codegen.languages import LANGUAGES

    return next((name for name, row in LANGUAGES.items() if suffix in row.suffixes), None)


def read_pairs(
    pairs: Sequence[str] | None, flags: Mapping[str, str | None] | None = None
) -> dict[str, str]:
    """Read NAME=VALUE arguments, and add the flags that were given. No name may come twice."""
    given = {name: word for name, word in (flags or {}).items() if word is not None}
    for pair in pairs or []:
        name, equals, value = pair.rpartition("=")
        if not equals:
            raise SymsilError(
                f"{quote(pair)} is not NAME=VALUE: "
                'put quotes around a value with a space, as in tau="1 year"'
            )
        name = name.strip()
        if name in ("measure", "method", "keep", "format"):
            raise SymsilError(f"{name} is an option: write --{name} {quote(value)}")
        if name in given:
            raise SymsilError(f"{quote(name)} is given twice: give it once")
        given[name] = value
    return given


def read_measures(given: Sequence[str] | None) -> Sequence[str | None]:
    """The measures from every --measure, each once; or None alone, which stands for the default."""
    from symsil.quantities.measures import MEASURES

    if not given:
        return [None]
    words: dict[str, str] = {}
    for word in ",".join(given).split(","):
        name = word.strip().lower()
        words.setdefault(name, name if name in MEASURES else word)
    return list(words.values())


def settings_for(
    measure: str | None, measures: Sequence[str | None], given: Mapping[str, str]
) -> dict[str, str]:
    """The settings for one of several measures: without the others' variables, such as t."""
    from symsil.quantities.measures import MEASURES
    from symsil.quantities.parameters import PARAMETERS

    variables = {
        name: row.variable.name
        for name, row in MEASURES.items()
        if name in measures and row.variable and row.variable.name not in PARAMETERS
    }
    foreign = {variable for name, variable in variables.items() if name != measure}
    return {name: value for name, value in given.items() if name not in foreign}


def read_keep(keep: Sequence[str] | None) -> str | None:
    """The names from every --keep, joined by commas; None if there is none."""
    return ",".join(keep) if keep else None
