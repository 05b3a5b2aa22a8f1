import pytest
from hypothesis import settings

from symsil.cli import main
from symsil.verification.delivered import formats

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.fixture
def every_format():
    """Ask for this to have `verify` start gcc and node, as it does for a user."""


@pytest.fixture(autouse=True)
def _printed_formats_only(request, monkeypatch):
    """Keep `verify` from starting gcc and node, which hundreds of tests would wait for."""
    if "every_format" not in request.fixturenames:
        monkeypatch.setattr(formats, "CHECKABLE", ["text", "latex"])


@pytest.fixture
def run(capsys):
    """Run a command; give its exit status, standard output and standard error."""

    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        return status, *capsys.readouterr()

    return run
