"""The command line: arguments in, text out. Exit status 0 done, 1 a check failed, 2 bad input."""

import atexit
import gc
import io
import sys
import warnings
from collections.abc import Sequence

import typer

from symsil.cli.app import app
from symsil.cli.console import discard_further_output, say
from symsil.errors import SymsilError, SymsilWarning

# Typer bundles Click in some versions and depends on it in others; this finds it in both.
_UsageError: type[Exception] = typer.BadParameter.__mro__[1]


def _collect_garbage_seldom() -> None:
    """Set the garbage collector for a process that runs one command and ends.

    Most objects, such as SymPy's classes and the nodes of a diagram, live to the end. Python would
    search them for cycles after every 700 new ones, and several times more as it exits.
    """
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            # Formulas hold Greek letters, which the code page of a redirected stream may lack.
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    if arguments is None:
        arguments = sys.argv[1:]
        _collect_garbage_seldom()
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("default", SymsilWarning)
            warnings.showwarning = lambda message, *_, **__: say(f"warning: {message}")
            status = app(list(arguments) or ["--help"], prog_name="symsil", standalone_mode=False)
            sys.stdout.flush()
    except SymsilError as error:
        say(f"error: {error}")
        return 2
    except _UsageError as error:
        message = " ".join(error.format_message().split())  # type: ignore[attr-defined]
        say(f"error: {message} (see symsil --help)")
        return 2
    except BrokenPipeError:
        discard_further_output(sys.stdout)
        return 0
    except OSError as error:
        say(f"error: {error.filename!r}: {error.strerror}")
        return 2
    return status if isinstance(status, int) else 0
