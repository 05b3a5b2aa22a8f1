"""The commands that show a model itself: example, logic, chain and export."""

from typing import Annotated

import typer

from symsil.cli import offered
from symsil.cli.console import deliver, say, warn
from symsil.cli.options import (
    Destination,
    Formats,
    Keep,
    Marker,
    Measure,
    Output,
    SettingOptions,
    Target,
    Values,
    read_keep,
    read_pairs,
    word_option,
)
from symsil.errors import choose


def example(
    *,
    name: Annotated[
        str | None, typer.Argument(metavar="NAME", help="Without one, list them."), Marker.INPUT
    ] = None,
    output: Output = None,
) -> None:
    """Print a model file that ships with symsil, to copy.

    Examples:
      symsil example
      symsil example svend-hipps -o my-function.toml
    """
    from symsil.model.files.reading import examples

    shipped = examples()
    if name is None:
        deliver("\n".join(shipped), output)
    else:
        deliver(shipped[choose("example", name.removesuffix(".toml"), shipped)].decode(), output)


def logic(
    *,
    target: Target,
    values: Values = None,
    measure: Measure = None,
    destination: Annotated[Destination, Formats(offered.LOGIC_FORMATS)],
) -> None:
    """Print the structure function, cut sets and path sets.

    Examples:
      symsil logic 2oo3
      symsil logic subsea-psd --format json
    """
    from symsil.analysis.logic import Logic
    from symsil.cli.formats.logic_results import LOGIC_FORMATS

    format = destination.format_among(LOGIC_FORMATS)
    found = Logic(target, measure or "pfd", read_pairs(values))
    deliver(LOGIC_FORMATS[format](found), destination.output)


def chain(
    *,
    target: Target,
    measure: Measure = None,
    method: Annotated[str, word_option(offered.CHAIN_GENERATORS)] = "markov",
    keep: Keep = None,
    lumped: Annotated[bool, typer.Option(help="Lump alike channels by symmetry.")] = True,
    settings: SettingOptions,
    destination: Annotated[Destination, Formats(offered.CHAIN_FORMATS)],
) -> None:
    """Print a Markov chain's generator and equations, or diagram.

    Examples:
      symsil chain tested-channel
      symsil chain 1oo2 beta=0 -o states.gv
    """
    from symsil.generated_chain import markov_chain
    from symsil.typeset.chain_equations import CHAIN_FORMATS

    given = settings.read()
    format = destination.format_among(CHAIN_FORMATS)
    names = read_keep(keep)
    kept = None if names is None else names.split(",")
    found = markov_chain(target, measure, method, keep=kept, lumped=lumped, **given)
    warn(found.warnings)
    deliver(CHAIN_FORMATS[format](found.resolved, found.name), destination.output)


def export(*, target: Target, settings: SettingOptions, output: Output = None) -> None:
    """Write a model as an Open-PSA fault tree.

    Examples:
      symsil export svend-hipps -o svend.xml
      symsil export 2oo3 lambda_du=1e-6 tau=1y beta=5%
    """
    from symsil.exporting import open_psa

    found = open_psa.export(target, settings.read())
    deliver(found.text, output)
    for note in found.notes:
        say(f"note: {note}")
    warn(found.warnings)
