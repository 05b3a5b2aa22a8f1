"""The arguments that commands share, so that each means the same everywhere."""

from collections.abc import Collection
from pathlib import Path
from typing import Annotated

import typer

from symsil.errors import SymsilError, choose, quote
from symsil.methods import METHODS
from symsil.model.sil_target import SIL_TARGET_KEYS
from symsil.quantities.measures import MEASURES

Target = Annotated[
    str,
    typer.Argument(metavar="TARGET", help="A voting such as 2oo3, a model file, or an example."),
]
Values = Annotated[
    list[str] | None,
    typer.Argument(
        metavar="[NAME=VALUE]...", help='Such as lambda_du="500 FIT" tau=1y beta=5% valve.tau=4380.'
    ),
]
Measure = Annotated[str | None, typer.Option(help=", ".join(MEASURES) + ".", show_default="pfd")]
Method = Annotated[
    str | None, typer.Option(help=", ".join(METHODS) + ".", show_default="simplified")
]
Testing = Annotated[str | None, typer.Option(help="synchronous (the default) or staggered.")]
Replacement = Annotated[str | None, typer.Option(help="synchronous (the default) or staggered.")]
OnDetected = Annotated[str | None, typer.Option(help="repair (the default), shutdown or trip.")]
Keep = Annotated[
    list[str] | None,
    typer.Option(metavar="A,B", help="The parameters that stay symbols.", show_default=False),
]
Output = Annotated[
    Path | None,
    typer.Option(
        "--output", "-o", help="Write to this file, whole or not at all; - is standard output."
    ),
]

Sil = Annotated[str | None, typer.Option(metavar="1-4", help="The target, as a SIL.")]
Pfd = Annotated[str | None, typer.Option(help="The target, as the highest PFDavg.")]
Pfh = Annotated[str | None, typer.Option(help="The target, as the highest PFH.")]
Tolerable = Annotated[
    str | None, typer.Option(help="The target, as a tolerable frequency such as 1e-4/yr.")
]
Demand = Annotated[str | None, typer.Option(help="The demand frequency that goes with it.")]

_SUFFIXES = {
    ".tex": "latex",
    ".dot": "graphviz",
    ".gv": "graphviz",
    ".md": "markdown",
    ".py": "python",
    ".c": "c",
    ".js": "javascript",
    ".mjs": "javascript",
    ".xlsx": "xlsx",
    ".html": "html",
    ".htm": "html",
    ".pdf": "pdf",
    ".json": "json",
    ".csv": "csv",
}


def read_pairs(pairs: list[str] | None, **options: str | None) -> dict[str, str]:
    """NAME=VALUE arguments together with the options that were given."""
    given = {name: choice for name, choice in options.items() if choice is not None}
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


def read_keep(keep: list[str] | None) -> str | None:
    return ",".join(keep) if keep else None


def read_format(given: str | None, output: Path | None, known: Collection[str]) -> str:
    """The format that was asked for; failing that, the one that the file's name implies."""
    if given is not None:
        return choose("format", given, known)
    suffix = output.suffix.lower() if output else ""
    implied = "text" if suffix in ("", ".txt") else _SUFFIXES.get(suffix)
    if implied is None or implied not in known:
        raise SymsilError(
            f"{quote(suffix)} implies no format here: give --format {', '.join(known)}"
        )
    return implied


def read_goal_options(
    sil: str | None, pfd: str | None, pfh: str | None, tolerable: str | None, demand: str | None
) -> dict[str, str | None]:
    return dict(zip(SIL_TARGET_KEYS, (sil, pfd, pfh, tolerable, demand), strict=True))
