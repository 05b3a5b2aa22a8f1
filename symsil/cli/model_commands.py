"""The commands that question a model: eval, solve, uncertainty, logic, chain and example."""

from pathlib import Path
from typing import Annotated

import typer

from symsil.analysis.findings import Analysis
from symsil.analysis.logic import Logic
from symsil.analysis.longest_interval import longest_interval
from symsil.analysis.uncertainty import SAMPLES, sample
from symsil.cli import arguments as shared
from symsil.cli.app import command
from symsil.cli.arguments import read_format, read_goal_options, read_keep, read_pairs
from symsil.cli.console import deliver, is_file, warn
from symsil.cli.register_output import REGISTER_FORMATS, run_register
from symsil.cli.results import LOGIC_FORMATS, RESULT_FORMATS, SOLUTION_FORMATS, UNCERTAINTY_FORMATS
from symsil.errors import SymsilError, choose
from symsil.generated_chain import markov_chain
from symsil.model.files.reading import examples
from symsil.request import Request
from symsil.typeset.chain_equations import CHAIN_FORMATS

TextOrJson = Annotated[str | None, typer.Option(help="text or json.")]


@command("eval")
def evaluate(
    target: Annotated[
        str | None,
        typer.Argument(
            metavar="TARGET", help="A voting such as 2oo3, a model file, or an example."
        ),
    ] = None,
    values: shared.Values = None,
    register: Annotated[
        Path | None,
        typer.Option("--input", help="A register in CSV or xlsx, in place of a target."),
    ] = None,
    measure: shared.Measure = None,
    method: shared.Method = None,
    details: Annotated[
        bool, typer.Option("--details", help="Add all cut sets, importances and sensitivities.")
    ] = False,
    sil: shared.Sil = None,
    pfd: shared.Pfd = None,
    pfh: shared.Pfh = None,
    tolerable: shared.Tolerable = None,
    demand: shared.Demand = None,
    format: Annotated[str | None, typer.Option(help=", ".join(RESULT_FORMATS) + ".")] = None,
    testing: shared.Testing = None,
    replacement: shared.Replacement = None,
    on_detected: shared.OnDetected = None,
    output: shared.Output = None,
) -> None:
    """Compute a value, with its SIL band, its breakdown and the defaults used."""
    sil_target = read_goal_options(sil, pfd, pfh, tolerable, demand)
    options = {"testing": testing, "replacement": replacement, "on_detected": on_detected}
    if register is not None:
        if details or any(sil_target.values()) or (target and "=" not in target):
            raise SymsilError(
                "--input takes no target, --details or target to meet: leave them out"
            )
        pairs = [*filter(None, [target]), *(values or [])]
        defaults = read_pairs(pairs, measure=measure, method=method, **options)
        format = read_format(format, output, REGISTER_FORMATS)
        raise typer.Exit(run_register(register, defaults, format, output))
    if target is None:
        raise SymsilError(
            "there is nothing to evaluate: give a TARGET such as 2oo3, or --input FILE"
        )
    given = read_pairs(values, **options, **sil_target)
    format = read_format(format, output, RESULT_FORMATS)
    analysis = Analysis(Request.read(target, measure, method), given)
    text = RESULT_FORMATS[format](analysis, details)
    if is_file(output) and format == "text":
        text += "".join(f"\nwarning: {doubt}" for doubt in analysis.warnings)
    deliver(text, output)
    warn(analysis.warnings)
    raise typer.Exit(1 if analysis.meets_target is False else 0)


@command()
def solve(
    target: shared.Target,
    values: shared.Values = None,
    parameter: Annotated[
        str, typer.Option("--for", metavar="NAME", help="An interval, such as tau or valve.tau.")
    ] = "tau",
    sil: shared.Sil = None,
    pfd: shared.Pfd = None,
    pfh: shared.Pfh = None,
    tolerable: shared.Tolerable = None,
    demand: shared.Demand = None,
    measure: shared.Measure = None,
    method: shared.Method = None,
    format: TextOrJson = None,
    testing: shared.Testing = None,
    replacement: shared.Replacement = None,
    on_detected: shared.OnDetected = None,
    output: shared.Output = None,
) -> None:
    """Find the longest test interval that meets a target, or the reason that none does."""
    sil_target = read_goal_options(sil, pfd, pfh, tolerable, demand)
    given = read_pairs(
        values, testing=testing, replacement=replacement, on_detected=on_detected, **sil_target
    )
    format = read_format(format, output, SOLUTION_FORMATS)
    solution = longest_interval(Request.read(target, measure, method), parameter, given)
    deliver(SOLUTION_FORMATS[format](solution), output)
    warn(solution.warnings)
    raise typer.Exit(0 if solution else 1)


@command()
def uncertainty(
    target: shared.Target,
    values: shared.Values = None,
    measure: shared.Measure = None,
    method: shared.Method = None,
    samples: Annotated[int, typer.Option(help="How many to draw.")] = SAMPLES,
    seed: Annotated[int, typer.Option(help="The same seed gives the same result.")] = 0,
    sil: shared.Sil = None,
    pfd: shared.Pfd = None,
    pfh: shared.Pfh = None,
    tolerable: shared.Tolerable = None,
    demand: shared.Demand = None,
    format: TextOrJson = None,
    testing: shared.Testing = None,
    replacement: shared.Replacement = None,
    on_detected: shared.OnDetected = None,
    output: shared.Output = None,
) -> None:
    """Sample values such as "lognormal(500 FIT, 3)", "uniform(a, b)" or "triangular(a, b, c)"."""
    sil_target = read_goal_options(sil, pfd, pfh, tolerable, demand)
    given = read_pairs(
        values, testing=testing, replacement=replacement, on_detected=on_detected, **sil_target
    )
    format = read_format(format, output, UNCERTAINTY_FORMATS)
    result = sample(Request.read(target, measure, method), given, samples, seed)
    deliver(UNCERTAINTY_FORMATS[format](result), output)
    warn(result.warnings)


@command()
def logic(
    target: shared.Target,
    values: shared.Values = None,
    measure: shared.Measure = None,
    format: TextOrJson = None,
    output: shared.Output = None,
) -> None:
    """Print the structure function, and the minimal cut sets and path sets."""
    format = read_format(format, output, LOGIC_FORMATS)
    deliver(LOGIC_FORMATS[format](Logic(target, measure or "pfd", read_pairs(values))), output)


@command()
def chain(
    target: shared.Target,
    values: shared.Values = None,
    measure: shared.Measure = None,
    method: Annotated[str, typer.Option(help="markov or markov-steady.")] = "markov",
    keep: shared.Keep = None,
    lumped: Annotated[bool, typer.Option(help="Lump alike channels by symmetry.")] = True,
    format: Annotated[str | None, typer.Option(help=", ".join(CHAIN_FORMATS) + ".")] = None,
    testing: shared.Testing = None,
    replacement: shared.Replacement = None,
    on_detected: shared.OnDetected = None,
    output: shared.Output = None,
) -> None:
    """Print a chain's generator and Kolmogorov equations, or its diagram."""
    given = read_pairs(values, testing=testing, replacement=replacement, on_detected=on_detected)
    format = read_format(format, output, CHAIN_FORMATS)
    kept = None if (names := read_keep(keep)) is None else names.split(",")
    found = markov_chain(target, measure, method, keep=kept, lumped=lumped, **given)
    warn(found.warnings)
    deliver(CHAIN_FORMATS[format](found.resolved, found.name), output)


@command()
def example(
    name: Annotated[
        str | None, typer.Argument(metavar="[NAME]", help="Without one, list them.")
    ] = None,
    output: shared.Output = None,
) -> None:
    """Print a model file that ships with symsil, to copy and change."""
    shipped = examples()
    if name is None:
        deliver("\n".join(shipped), output)
    else:
        deliver(shipped[choose("example", name.removesuffix(".toml"), shipped)].decode(), output)
