"""What `make bench` builds and runs."""

import re
import sys

import pytest

from rbench.running import plan
from rbench.running.catalog import Catalog
from rbench.running.presets import PRESETS
from support import BIN, LIST, copy_sources, make, reclaimbench, rows, script

QUICK = PRESETS["quick"]


@pytest.fixture
def tree(tmp_path):
    return copy_sources(tmp_path / "a tree")


def would_build(tree, *arguments):
    """Under -n make still runs a line that starts another make, and only prints the rest."""
    commands = make(tree, "-n", [f"PYTHON={sys.executable}"], *arguments).stdout
    return set(re.findall(r"(?m)(?: -o|\|\| cp -f \S+) bin/(\S+)$", commands))


def test_it_builds_what_it_runs_and_nothing_else(tree):
    catalog = Catalog()
    catalog.keep_pairs(QUICK.takes)
    swept = {case.binary for case in plan.expand(QUICK.grids, catalog)}
    explorers = {f"explore/{binary.name}" for binary in swept if binary.is_checkable}
    assert would_build(tree, "bench") == {binary.name for binary in swept} | explorers


def test_a_new_structure_or_scheme_is_left_to_plain_make(tree):
    before = would_build(tree, "bench")
    (tree / "src/reclaim/schemes/newcomer.h").touch()
    with (tree / "mk/structures.mk").open("a") as file:
        file.write("STRUCTURES += new-stack:src/stack/stack.c\n")
    assert would_build(tree, "bench") == before
    assert would_build(tree) > before | {"stack-newcomer", "new-stack-ebr", "memory-order"}


def test_a_missing_mpi_does_not_stop_it(tree):
    assert would_build(tree, "bench") - would_build(tree, "bench MPI=absent") == {"ltqueue-mpi"}


def test_the_presets_grids_name_no_scheme_that_it_leaves_out():
    assert {name for grid in QUICK.grids for name in grid.schemes} <= set(QUICK.schemes)


@pytest.mark.parametrize("flags, is_run", [
    ("--preset quick", False), ("--preset course", False), ("", True),
    ("--preset quick --schemes newcomer", True), ("--preset quick --bin bin", True),
])
def test_the_preset_runs_another_scheme_only_when_asked(tmp_path, flags, is_run):
    folder = tmp_path / "bin"
    folder.mkdir()
    for binary in BIN.glob("lazy-list-*"):
        (folder / binary.name).symlink_to(binary)
    script(folder / "lazy-list-newcomer", f"""'{LIST}' "$@" | sed 's/"ebr"/"newcomer"/'""")
    reclaimbench("sweep --structures lazy-list --threads 1 --updates 0 --sizes 8 --duration 8",
                 "--repeat 1 --out out", flags, cwd=tmp_path, env={"RECLAIMBENCH_BIN": str(folder)})
    assert ("newcomer" in {row["scheme"] for row in rows(tmp_path / "out/results.csv")}) == is_run


def test_every_variant_that_it_sweeps_gets_a_verdict(tmp_path):
    summary = reclaimbench("bench --structures seqlock-accounting --algorithms rwlock,seq-cst",
                           "--threads 1 --repeat 1", cwd=tmp_path).stdout
    assert re.search(r"(?m)^rwlock .* clean +ok +consistent$", summary)
    assert re.search(r"(?m)^seq-cst .* clean +ok +tears, by design$", summary)
    assert "2 runs: 2 ok" in summary


def test_the_course_keeps_to_its_schemes():
    catalog = Catalog()
    catalog.keep_pairs(PRESETS["course"].takes)
    assert {case.binary.scheme for case in plan.expand(PRESETS["course"].grids, catalog)} == \
        {"none", "unsafe", "refcount", "ebr", "urcu", "hp", "delay"}
