"""The build, on a copy of the sources."""

import re
import shutil

import pytest

from support import FRESH, ROOT, copy_sources, make, record, run, script


@pytest.fixture
def tree(tmp_path):
    return copy_sources(tmp_path / "a tree")


def test_rebuilds_on_a_changed_header_or_flag_and_not_otherwise(tree):
    target = "bin/lazy-list-ebr CFLAGS=-O0 MALLOC=libc"
    make(tree, target)
    assert record(tree / "bin/lazy-list-ebr", "-n 1")["allocator"] == "libc"
    assert "CC" not in make(tree, target).stdout
    (tree / "src/reclaim/limbo.h").touch()
    assert "lazy-list-ebr/loop.o" in make(tree, target).stdout
    assert "CC" in make(tree, "build/obj/src/sync/os.o CFLAGS=-O0 MALLOC=jemalloc").stdout
    assert "expected jemalloc or libc" in make(tree, "MALLOC=other", status=2).stderr


INSTALL = ROOT / "scripts/install-packages"
NEEDED_TOOLS = ["gcc", "make", "python3", "valgrind", "gnuplot"]


@pytest.fixture
def bare(tmp_path):
    """The environment of a PATH of stand-ins, where nothing is installed."""
    for tool in ("bash", "env"):
        (tmp_path / tool).symlink_to(shutil.which(tool))
    script(tmp_path / "sudo", '"$@"')
    return {**FRESH, "PATH": str(tmp_path)}


def provide(folder, tools, libraries):
    for tool in tools:
        script(folder / tool, "")
    script(folder / "pkg-config", f'case $2 in {"|".join(libraries)}) ;; *) exit 1 ;; esac')


def test_installing_says_what_and_can_be_switched_off(tmp_path, bare):
    said = run(INSTALL, "bench", env=bare, status=3).stderr
    assert re.search(r"(?s)NO_INSTALL=1.*apt-get install .*liburcu-dev.*"
                     r"dnf install .*userspace-rcu-devel.*pacman -S .*liburcu ", said)

    script(tmp_path / "apt-get", 'echo "apt-get $*"')
    assert run(INSTALL, "bench", env={**bare, "NO_INSTALL": "1"}).stdout == ""
    done = run(INSTALL, "bench", env=bare)
    assert "valgrind" in done.stderr and "valgrind" in done.stdout.splitlines()[-1]


@pytest.mark.parametrize("mpi", ["mpi-c", "ompi-c", "mpich"])
def test_a_machine_that_has_everything_needs_no_apt(tmp_path, bare, mpi):
    provide(tmp_path, [*NEEDED_TOOLS, "bwrap", "mpirun"],
            ["liburcu-qsbr", "jemalloc", "libdw", "hwloc", mpi])
    assert run(INSTALL, "bench", env={**bare, "PYTHON": "python3"}).stderr == ""


def test_a_missing_mpi_stops_only_the_jobs_that_ask_for_it(tmp_path, bare):
    provide(tmp_path, NEEDED_TOOLS, ["liburcu-qsbr", "jemalloc"])
    said = run(INSTALL, "bench", env=bare).stderr
    assert "going on" in said and "NO_INSTALL=1" in said and "openmpi-devel" in said
    run(INSTALL, "mpi", env=bare, status=3)

    (tmp_path / "valgrind").unlink()
    script(tmp_path / "apt-get", 'case "$*" in *openmpi*) exit 100 ;; esac; echo "$*"')
    assert run(INSTALL, "bench", env=bare).stdout.endswith("--no-install-recommends valgrind\n")
    run(INSTALL, "mpi", env=bare, status=3)
