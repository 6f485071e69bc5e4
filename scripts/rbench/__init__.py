"""The modules behind the reclaimbench command."""

from pathlib import Path

# The checkout, or its installed image: it holds bin/, scripts/ and VERSION.
ROOT = Path(__file__).resolve().parents[2]

# Of results folders, and of the records that the binaries print.
FORMAT_VERSION = 1
