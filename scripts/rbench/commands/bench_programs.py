"""Prints what `make bench` has to build. Make runs this module before there are any binaries."""

from ..running.presets import PRESETS
from .bench import PRESET

if __name__ == "__main__":
    print(*PRESETS[PRESET].program_names())
