"""The command line learns its languages from their table alone."""

import subprocess
import sys

PROGRAM = """
import sys
from symsil.codegen.languages import LANGUAGES, Language

LANGUAGES["pascal"] = Language("pascal", (".pas",), lambda function: "begin end.")

from symsil.cli import main
sys.exit(main(sys.argv[1:]))
"""


def test_a_new_row_gives_derive_a_format_and_a_suffix(tmp_path):
    path = tmp_path / "pfd.pas"
    subprocess.run([sys.executable, "-c", PROGRAM, "derive", "1oo1", "-o", path], check=True)
    assert path.read_text() == "begin end.\n"
