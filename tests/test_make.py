"""The build, on a copy of the sources."""

import shutil

import pytest

from support import FRESH, ROOT, copy_sources, make, record, run, script


@pytest.fixture
def tree(tmp_path):
    return copy_sources(tmp_path / "a tree")


def test_rebuilds_on_a_changed_header_or_flag_and_not_otherwise(tree):
    target = "bin/lazy-list-ebr"
    make(tree, target)
    assert "CC" not in make(tree, target).stdout
    (tree / "src/reclaim/limbo.h").touch()
    assert "lazy-list-ebr/loop.o" in make(tree, target).stdout
    make(tree, target, "MALLOC=libc")
    assert record(tree / target, "-n 1")["allocator"] == "libc"
    assert "expected jemalloc or libc" in make(tree, "MALLOC=other", status=2).stderr


def test_installing_says_what_and_can_be_switched_off(tmp_path):
    """On a PATH of stand-ins, where nothing is installed."""
    for tool in ("bash", "env"):
        (tmp_path / tool).symlink_to(shutil.which(tool))
    script(tmp_path / "sudo", '"$@"')
    install = ROOT / "scripts/install-packages"
    bare = {**FRESH, "PATH": str(tmp_path)}
    assert "liburcu-dev" in run(install, "bench", env=bare, status=3).stderr

    script(tmp_path / "apt-get", 'echo "apt-get $*"')
    assert run(install, "bench", env={**bare, "NO_INSTALL": "1"}).stdout == ""
    done = run(install, "bench", env=bare)
    assert "valgrind" in done.stderr and "valgrind" in done.stdout.splitlines()[-1]
