"""The cmocka programs, and every safe pair under load, plain and under the sanitizers."""

import json
import re

import pytest

from support import BIN, BUILD, SAFE, record, retired_nodes, run, safe_variants

BUILDS = {"plain": BUILD, "address": BUILD / "address", "thread": BUILD / "thread"}
UNITS = [(path.name, build) for build, folder in BUILDS.items()
         for path in sorted((folder / "tests/unit").iterdir())]
BINS = {build: BIN if build == "plain" else folder / "bin" for build, folder in BUILDS.items()}
BUILT = {build: [binary for binary in SAFE if (folder / binary.name).exists()]
         for build, folder in BINS.items()}


def assert_only_expected_reports(done, leaks_by_design, build):
    """The scheme `none` is meant to leak, and LeakSanitizer must say so and nothing else."""
    if leaks_by_design and build == "address":
        assert re.findall(r"ERROR: (\w+)|runtime error", done.stderr) == ["LeakSanitizer"]
    else:
        assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.parametrize("unit, build", UNITS)
def test_unit(unit, build):
    done = run(BUILDS[build] / "tests/unit" / unit, status=None)
    assert_only_expected_reports(done, unit.endswith("-none"), build)
    assert "PASSED" in done.stderr and "FAILED" not in done.stderr


@pytest.mark.parametrize("build", BUILDS)
def test_every_structure_and_scheme_is_built(build):
    for part in ("structure", "scheme"):
        assert ({getattr(binary, part) for binary in BUILT[build]}
                == {getattr(binary, part) for binary in SAFE})


@pytest.mark.parametrize("binary, algorithm, build", [
    pytest.param(binary, algorithm, build, id=f"{binary.name}-{algorithm}-{build}")
    for build in BUILDS for binary in BUILT[build] for algorithm in safe_variants(binary)])
def test_contended_run_is_correct(binary, algorithm, build):
    # A wide node splits and merges only in a larger set.
    size = 32 if binary.structure == "ab-tree" else 8
    # Threads take turns at a queue this short, which is slow on a busy machine.
    ops = (40000 if build == "plain" else 6000) // (4 if binary.kind == "queue" else 1)
    done = run(BINS[build] / binary.name, "-x", algorithm, "-t 4 -u 50 -S 1 --timeout 60000",
               "-i", size, "--format json -n", ops)
    result = json.loads(done.stdout)
    assert result["outcome"] == "ok"
    assert result["final_size"] == result["expected_size"]
    assert result["removed"] > 0
    retired = retired_nodes(result, binary.kind)
    if retired is not None or not binary.leaks:
        assert result["leaked"] == (retired if binary.leaks else 0)


@pytest.mark.parametrize("scheme", ["ebr", "hp", "he", "ibr", "hyaline", "deferred-rc"])
def test_without_membarrier(scheme):
    without = {"RECLAIMBENCH_NO_MEMBARRIER": "1"}
    run(BUILD / f"tests/unit/scheme-{scheme}", env=without)
    if (BUILD / f"tests/unit/bound-{scheme}").exists():
        run(BUILD / f"tests/unit/bound-{scheme}", env=without)
    result = record(BIN / f"lazy-list-{scheme}", "-t 4 -i 8 -u 50 -n 50000", env=without)
    assert result["leaked"] == 0


@pytest.mark.parametrize("peer", sorted((BIN / "peers").iterdir()), ids=lambda path: path.name)
def test_peers_pass_the_same_audit(peer):
    flags = {"bare-list": "-t 1", "empty-set": "-i 0"}.get(peer.name, "-t 3")
    assert record(peer, "-u 100 -n 20000", flags)["outcome"] == "ok"
