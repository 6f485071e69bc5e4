"""The modules behind the reclaimbench command."""

import sys

# Every Python must be able to get as far as this.
if sys.version_info < (3, 9):
    sys.stderr.write("reclaimbench: this is Python %d.%d, and 3.9 or later is needed. Install one, "
                     "and run `python3.9 scripts/reclaimbench` or `make bench PYTHON=python3.9`.\n"
                     % sys.version_info[:2])
    sys.exit(3)

from pathlib import Path

# The checkout, or its installed image: it holds bin/, scripts/ and VERSION.
ROOT = Path(__file__).resolve().parents[2]

# Of results folders, and of the records that the binaries print.
FORMAT_VERSION = 1
