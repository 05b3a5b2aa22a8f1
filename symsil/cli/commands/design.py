"""The commands that help a design to meet its SIL target: solve and uncertainty."""

from typing import Annotated

import typer

from symsil.cli import offered
from symsil.cli.console import deliver, warn
from symsil.cli.options import (
    AllAssumptions,
    Destination,
    Formats,
    Measure,
    Method,
    SettingOptions,
    SilTargetOptions,
    Target,
)


def solve(
    *,
    target: Target,
    parameter: Annotated[
        str,
        typer.Option(
            "--for", metavar="NAME", help="An interval or an offset, such as tau or valve.offset."
        ),
    ] = "tau",
    best: Annotated[
        bool, typer.Option("--best", help="Find the interval at which the measure is best.")
    ] = False,
    measure: Measure = None,
    method: Method = None,
    details: AllAssumptions = False,
    sil_target: SilTargetOptions,
    settings: SettingOptions,
    destination: Annotated[Destination, Formats(offered.SOLUTION_FORMATS)],
) -> None:
    """Find the longest or best test interval, or the best offset.

    The longest is the last that meets a SIL target. If there is none, or a target is missed, it
    says why, and the exit status is 1. Beside the longest stands a practical one, such as 4 months.

    Examples:
      symsil solve 1oo2 lambda_du="2000 FIT" beta=5% --sil 3
      symsil solve svend-hipps --for final_element.tau --sil 3
      symsil solve 1oo1 lambda_du=1e-6 test_duration=4h --best
    """
    from symsil.analysis.solving import solve_quietly
    from symsil.cli.formats.solve_results import SOLUTION_FORMATS
    from symsil.request import Request

    given = settings.read(sil_target.as_settings())
    format = destination.format_among(SOLUTION_FORMATS)
    request, others = Request.read_with(target, measure, method, given, complete=False)
    solution = solve_quietly(request, parameter, others, best)
    deliver(SOLUTION_FORMATS[format](solution, details), destination.output)
    warn(solution.warnings)
    raise typer.Exit(0 if solution else 1)


def uncertainty(
    *,
    target: Target,
    measure: Measure = None,
    method: Method = None,
    samples: Annotated[int, typer.Option(metavar="N", help="How many to draw.")] = offered.SAMPLES,
    seed: Annotated[
        int, typer.Option(metavar="N", help="The same seed gives the same result.")
    ] = 0,
    details: AllAssumptions = False,
    sil_target: SilTargetOptions,
    settings: SettingOptions,
    destination: Annotated[Destination, Formats(offered.UNCERTAINTY_FORMATS)],
) -> None:
    """Show how a result spreads when its inputs are uncertain.

    \b
    Give a value as one of these:
      lognormal(median, error factor)
      uniform(lowest, highest)
      triangular(lowest, likeliest, highest)

    Example:
      symsil uncertainty 1oo1 lambda_du="lognormal(200 FIT, 3)" tau=1y --sil 3
    """
    from symsil.analysis.uncertainty import sample
    from symsil.cli.formats.uncertainty_results import UNCERTAINTY_FORMATS
    from symsil.request import Request

    given = settings.read(sil_target.as_settings())
    format = destination.format_among(UNCERTAINTY_FORMATS)
    request, others = Request.read_with(target, measure, method, given)
    result = sample(request, others, samples, seed)
    deliver(UNCERTAINTY_FORMATS[format](result, details), destination.output)
    warn(result.warnings)
