"""The cmocka programs, and every safe pair under load, plain and under the sanitizers."""

import pytest

from support import BIN, BUILD, SAFE, each_variant, record, run

BUILDS = {"plain": BUILD, "address": BUILD / "address", "thread": BUILD / "thread"}
UNITS = sorted(path.name for path in (BUILD / "tests/unit").iterdir())


def environment(leaks_by_design):
    """The scheme `none` is meant to leak; test_memcheck.py holds it to the exact amount."""
    return {"ASAN_OPTIONS": "detect_leaks=0"} if leaks_by_design else {}


@pytest.mark.parametrize("build", BUILDS)
@pytest.mark.parametrize("unit", UNITS)
def test_unit(unit, build):
    done = run(BUILDS[build] / "tests/unit" / unit, env=environment(unit.endswith("-none")))
    assert "PASSED" in done.stdout + done.stderr


@pytest.mark.parametrize("build", BUILDS)
@each_variant(SAFE)
def test_contended_run_is_correct(binary, algorithm, build):
    folder = BIN if build == "plain" else BUILDS[build] / "bin"
    result = record(folder / binary.name, "-x", algorithm, "-t 4 -i 8 -u 50 -S 1 --timeout 60000",
                    "-n", 40000 if build == "plain" else 6000, env=environment(binary.leaks))
    assert result["outcome"] == "ok"
    assert result["final_size"] == result["expected_size"]
    assert result["removed"] > 0
    retired = result["removed"] + (result["added"] + 8) * (binary.kind == "accounts")
    assert result["leaked"] == (retired if binary.leaks else 0)


@pytest.mark.parametrize("scheme", ["ebr", "hp"])
def test_without_membarrier(scheme):
    without = {"RECLAIMBENCH_NO_MEMBARRIER": "1"}
    run(BUILD / f"tests/unit/scheme-{scheme}", env=without)
    result = record(BIN / f"lazy-list-{scheme}", "-t 4 -i 8 -u 50 -n 50000", env=without)
    assert result["leaked"] == 0


@pytest.mark.parametrize("peer", sorted((BIN / "peers").iterdir()), ids=lambda path: path.name)
def test_peers_pass_the_same_audit(peer):
    flags = {"bare-list": "-t 1", "empty-set": "-i 0"}.get(peer.name, "-t 3")
    assert record(peer, "-u 100 -n 20000", flags)["outcome"] == "ok"
