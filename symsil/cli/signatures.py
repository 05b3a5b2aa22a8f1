"""Present a command to Typer, which knows single options but no records of them.

A command may take a record from `options.py`, such as `sil_target: SilTargetOptions`. Typer is
shown the record's fields as options, and the command is handed the record.
"""

import inspect
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import is_dataclass
from typing import Annotated, Any, get_args, get_origin

from typer.core import TyperCommand

from symsil.cli.console import is_file
from symsil.cli.options import Formats, Marker
from symsil.cli.progress import showing_progress
from symsil.errors import SymsilError
from symsil.output.files import protect_inputs


class Command(TyperCommand):
    """A command that refuses a second value for an option. Typer would drop the first."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        in_order: list[Any] = self.make_parser(ctx).parse_args(list(args))[2]
        for option, count in Counter(in_order).items():
            if count == 1 or option.multiple:
                continue
            if not option.is_flag:
                raise SymsilError(
                    f"{option.opts[0]} is given {count} times, but {self.name} takes one: "
                    "give it once, or run the command for each"
                )
            opposite = set(option.secondary_opts).intersection(args)
            if opposite and not set(option.opts).isdisjoint(args):
                raise SymsilError(f"{option.opts[0]} contradicts {min(opposite)}: give one")
        return super().parse_args(ctx, args)


def help_text(command: Callable[..., None]) -> str:
    """A command's docstring, marked so that Typer keeps each example on its own line."""
    return (inspect.getdoc(command) or "").replace("\nExample", "\n\b\nExample")


def for_typer(command: Callable[..., None]) -> Callable[..., None]:
    """The command as a function of single options, which never writes over one of its inputs."""
    parameters = inspect.signature(command).parameters.values()
    options = [option for parameter in parameters for option in _options_of(parameter)]
    inputs = [option.name for option in options if Marker.INPUT in get_args(option.annotation)]

    def run(**given: Any) -> None:
        if is_file(given["output"]):
            protect_inputs(given["output"], [given[name] for name in inputs])
        with showing_progress():
            command(**{parameter.name: _argument(parameter, given) for parameter in parameters})

    run.__signature__ = inspect.Signature(options)  # type: ignore[attr-defined]
    run.__annotations__ = {option.name: option.annotation for option in options}
    return run


def _record_class(parameter: inspect.Parameter) -> type | None:
    """The record that a command's parameter takes; None if it takes a single option."""
    declared = parameter.annotation
    if get_origin(declared) is Annotated:
        declared = get_args(declared)[0]
    return declared if isinstance(declared, type) and is_dataclass(declared) else None


def _options_of(parameter: inspect.Parameter) -> Iterator[inspect.Parameter]:
    """The options that one parameter stands for: itself, or the fields of its record."""
    record = _record_class(parameter)
    if record is None:
        yield parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY)
        return
    for field in inspect.signature(record).parameters.values():
        if field.name == "format":
            [formats] = [one for one in get_args(parameter.annotation) if isinstance(one, Formats)]
            yield field.replace(annotation=Annotated[str | None, formats.option()])
        else:
            yield field


def _argument(parameter: inspect.Parameter, given: dict[str, Any]) -> Any:
    """What the command gets for one parameter: an option's value, or a record of several."""
    record = _record_class(parameter)
    if record is None:
        return given[parameter.name]
    return record(**{name: given[name] for name in inspect.signature(record).parameters})
