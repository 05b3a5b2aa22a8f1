"""`python -m symsil`."""

import sys

from symsil.cli import main

sys.exit(main())
