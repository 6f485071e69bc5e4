"""Progress, on a terminal and in a log, with tqdm and without."""

import contextlib
import fcntl
import os
import re
import struct
import subprocess
import sys
import termios

import pytest

from rbench.building import make_progress
from support import ROOT, run

NAME = "{n} 100% \x1b[2J\nend"
SHOWN = "{n} 100%  [2J end"
NO_TQDM = "import sys; sys.modules['tqdm'] = None"
ENVIRONMENT = {"PYTHONPATH": str(ROOT / "scripts")}


def command(done=0, prologue=""):
    return [sys.executable, "-c", f"""{prologue}
import threading
from rbench.progress import Progress
with Progress("job", 100, {done}) as progress:
    for _ in range({done}, 100):
        progress.step({NAME!r})
    assert threading.active_count() == 1
"""]


def on_a_terminal(words, rows=24, columns=80):
    ours, theirs = os.openpty()
    fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("4H", rows, columns, 0, 0))
    shown = b""
    with subprocess.Popen(words, stderr=theirs, env={**os.environ, **ENVIRONMENT}) as child:
        os.close(theirs)
        with contextlib.suppress(OSError):  # which is how a terminal's output ends
            while chunk := os.read(ours, 4096):
                shown += chunk
    os.close(ours)
    assert child.returncode == 0, shown
    return shown.decode().replace("\r\n", "\n")


def assert_plain(text):
    lines = text.split("\n")
    assert len(lines) == 12 and all(line.isprintable() for line in lines)
    assert lines[0].startswith("job 1/100, ")
    assert lines[-2:] == [f"job 100/100, 0:00 left  {SHOWN}", ""]


def test_a_log_gets_a_line_for_each_tenth():
    assert_plain(run(command(), env=ENVIRONMENT).stderr)


@pytest.mark.parametrize("prologue, size", [(NO_TQDM, (24, 80)), ("", (0, 0))])
def test_a_terminal_gets_those_lines_where_there_can_be_no_bar(prologue, size):
    assert_plain(on_a_terminal(command(prologue=prologue), *size))


def test_a_terminal_gets_one_bar_that_resumes_and_keeps_text_as_text():
    pytest.importorskip("tqdm")
    text = on_a_terminal(command(done=40))
    frames = text.split("\r")[1:]
    assert "| 40/100" in frames[0]
    assert frames[-1].rstrip().endswith(f"| 100/100, 00:00 left, {SHOWN}")
    assert text.count("\n") == 1 and "\x1b" not in text


def test_work_that_is_all_done_shows_nothing():
    assert on_a_terminal(command(done=100)) == ""


def test_a_build_shows_each_tenth_of_its_steps(tmp_path, capsys):
    (tmp_path / "Makefile").write_text("all: a b\na b:\n\t@echo '  CC build/obj/$@'; touch $@\n")
    make = ["env", "--unset=MAKEFLAGS", "make", "-s"]
    assert make_progress.run(make, tmp_path).status == 0
    shown = re.findall(r"build (\S+), .* left  (.*)", capsys.readouterr().err)
    assert shown == [("1/2", "a"), ("2/2", "b")]
    make_progress.run(make, tmp_path)
    assert capsys.readouterr().err == ""
