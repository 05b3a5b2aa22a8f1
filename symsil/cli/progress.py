"""One line on a terminal that names the stage of a command, once that has run for two seconds."""

import shutil
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from symsil.output.stages import listening

DELAY = 2.0
"""In seconds, before anything is shown."""
_REFRESH = 0.2


class _Line:
    """The line of progress on standard error, which is redrawn in place."""

    def __init__(self) -> None:
        self.stage = ""
        self.lock = threading.Lock()
        self._width = 0

    def name(self, stage: str) -> None:
        self.stage = stage

    def draw(self, seconds: float) -> None:
        text = f"{self.stage} ... {seconds:.0f} s"[: shutil.get_terminal_size().columns - 1]
        self._write(f"\r{text:<{self._width}}")
        self._width = len(text)

    def erase(self) -> None:
        if self._width:
            self._write(f"\r{' ' * self._width}\r")
            self._width = 0

    def _write(self, text: str) -> None:
        # A terminal that has gone must not end the command.
        with suppress(OSError):
            sys.stderr.write(text)
            sys.stderr.flush()


_line = _Line()


@contextmanager
def showing_progress() -> Iterator[None]:
    """Show the stages that are announced within the block, if standard error is a terminal."""
    if not sys.stderr.isatty():
        yield
        return
    start, finished = time.monotonic(), threading.Event()

    def redraw() -> None:
        pause = DELAY
        while not finished.wait(pause):
            with _line.lock:
                _line.draw(time.monotonic() - start)
            pause = _REFRESH

    _line.name("computing")
    painter = threading.Thread(target=redraw, daemon=True)
    painter.start()
    try:
        with listening(_line.name):
            yield
    finally:
        finished.set()
        painter.join()
        _line.erase()


@contextmanager
def progress_hidden() -> Iterator[None]:
    """Keep the line of progress off the terminal while something else is written."""
    with _line.lock:
        _line.erase()
        yield
