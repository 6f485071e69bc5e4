"""Failures that end a command with one line and an exit status."""

import sys


class Failure(Exception):
    status = 1


class UsageError(Failure):
    """Something that the user gave cannot be used."""

    status = 2


class ResourceError(Failure):
    """A tool, memory or disk space is missing."""

    status = 3


def note(message: str) -> None:
    print(f"reclaimbench: {message}", file=sys.stderr, flush=True)
