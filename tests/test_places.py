"""A hang or a crash names the student's line."""

import platform
import shutil
from pathlib import Path

import pytest

from rbench.grading.places import source_lines
from rbench.grading.sandbox import open_sandbox
from support import FAULTY, FIXTURES, ROOT, run

WATCHDOG = [*(ROOT / f"src/program/{name}.c" for name in (
    "watchdog", "whereabouts", "alarm", "host", "cgroup", "sanitizers", "task")),
    *(ROOT / f"src/sync/{name}.c" for name in ("cpus", "fail", "os")), "-lm"]


@pytest.fixture(scope="module", params=["-fPIE -pie", "-fno-PIE -no-pie"])
def program(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("places")
    (folder / "own").mkdir()
    shutil.copy(FIXTURES / "stuck.c", folder / "own/my set.c")
    run("cc -O1 -g -pthread -D_GNU_SOURCE", request.param, "-I", ROOT / "src",
        Path("own/my set.c"), WATCHDOG, "-o stuck", cwd=folder)
    return folder / "stuck"


@pytest.mark.parametrize("way, label, function", [
    ("spin", "stuck", "spin"), ("sleep", "stuck", "go_wrong"), ("crash", "crashed", "go_wrong"),
    pytest.param("ruin", "crashed", "go_wrong", marks=pytest.mark.skipif(
        platform.machine() != "x86_64", reason="it is x86-64 assembly"))])
def test_the_line_is_named(program, way, label, function):
    own = program.with_name("own")
    [(number, text)] = [(number, line.strip()) for number, line in enumerate(
        (own / "my set.c").read_text().splitlines(), 1) if line.endswith(f"/* {way} */")]
    said = run(program, way, status=1).stderr
    assert f"{label} at: 0x" in said
    launcher = open_sandbox("auto").launcher(program.parent, [], program.parent)
    assert source_lines(program, said, own, launcher) == \
        [f"my set.c:{number} in {function}: {text}"]


def test_nothing_outside_the_folder_is_read(program, tmp_path):
    said = run(program, "crash", status=1).stderr
    assert source_lines(program, said, tmp_path) == []
    (tmp_path / "my set.c").symlink_to(program.with_name("own") / "my set.c")
    assert source_lines(program, said, tmp_path) == []


def test_nonsense_gives_no_lines(program):
    own = program.with_name("own")
    assert source_lines(program, "stuck at: 0x1 0xffffffffffffffff\nstuck at: -e x", own) == []
    assert source_lines(own / "absent", "stuck at: 0x1000", own) == []


def test_a_benchmark_names_the_caller_of_our_lock(tmp_path):
    shutil.copy(FIXTURES / "faulty_set.c", tmp_path)
    shutil.copy(FIXTURES / "faulty_set.c", tmp_path / "os.c")  # named as a file of ours
    said = run(FAULTY, "-u 100 -n 10 --timeout 1000", env={"FAULT": "deadlock"}, status=1).stderr
    [line] = source_lines(FAULTY, said, tmp_path)
    assert line.startswith("faulty_set.c:")
    assert line.endswith("faulty_insert: rb_lock(&head->lock);")
