"""--jostle makes operations overlap, in their middle, and disturbs no system call."""

import os
import platform

import pytest

from support import BIN, FIXTURES, LIST, ROOT, record, run

ONE_CORE = f"taskset -c {min(os.sched_getaffinity(0))}"


@pytest.mark.parametrize("name", ["lazy-list-ebr", "stack-ebr", "ltqueue-ebr"])
def test_operations_overlap_on_one_core(name):
    result = record(ONE_CORE, BIN / name, "-t 4 -i 8 -u 50 -n 20000 -S 1 --check --jostle")
    assert result["linearizable"] is True and result["overlapping_ops"] > 300


def test_it_needs_check():
    assert "needs --check" in run(LIST, "--jostle", status=2).stderr


def test_one_thread_overlaps_nothing():
    assert record(LIST, "-n 1000 --check --jostle")["overlapping_ops"] == 0


@pytest.fixture(scope="module")
def jostled(tmp_path_factory):
    program = tmp_path_factory.mktemp("jostle") / "jostled"
    run("cc -O2 -pthread -D_GNU_SOURCE -I", ROOT / "src", FIXTURES / "jostled.c",
        ROOT / "src/check/jostle.c", "-o", program)
    return program


@pytest.mark.skipif(platform.machine() != "x86_64", reason="stepping needs x86-64")
def test_it_parts_a_load_from_its_store(jostled):
    assert int(run(ONE_CORE, jostled).stdout) > 0


def test_it_cuts_no_sleep_short(jostled):
    assert int(run(jostled, "sleep").stdout) == 0
