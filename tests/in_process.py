"""Runs a reclaimbench command in the test's own process, which spares starting Python."""

import contextlib
import io
import signal
import subprocess

import pytest

from rbench.commands import cli
from support import words


def reclaimbench(*arguments, status=0, env=None, cwd=None):
    stdout, stderr = io.StringIO(), io.StringIO()
    with pytest.MonkeyPatch.context() as patch, contextlib.redirect_stdout(stdout), \
            contextlib.redirect_stderr(stderr):
        patch.setattr(signal, "signal", lambda *_: None)
        for name, value in (env or {}).items():
            patch.setenv(name, value)
        if cwd:
            patch.chdir(cwd)
        found = cli.main(words(arguments))
    assert found == status, stderr.getvalue()[-3000:]
    return subprocess.CompletedProcess(arguments, found, stdout.getvalue(), stderr.getvalue())
