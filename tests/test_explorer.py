"""The schedule explorer: silent on right code, and not on wrong code."""

import json
import re

import pytest

from mutations import HARMLESS, ORDERING_BUGS
from seeded_bugs import CAUGHT
from support import (BIN, BUILD, EVERY_PAIR, PAIRS, SAFE, copy_with_libraries, reclaimbench,
                     record, remake, rows, run)

PLAIN = BUILD / "tests/plain/explore/plain-none"
EXPLORE = BIN / "explore"
SCHEDULES = 100_000 if EVERY_PAIR else 2000


@pytest.mark.parametrize("binary", SAFE, ids=lambda binary: binary.name)
def test_safe_pairs_have_no_failing_schedule(binary):
    result = record(binary.explorer, "--schedules", SCHEDULES)
    assert (result["finding"], result["schedules"]) == ("none", SCHEDULES)


@pytest.mark.parametrize("binary", [b for b in PAIRS if b.unsafe], ids=lambda binary: binary.name)
def test_unsafe_pairs_fail(binary):
    assert record(binary.explorer, "--schedules 300000", status=1)["finding"] != "none"


def test_an_id_replays_the_same_trace():
    found = run(EXPLORE / "lazy-list-unsafe", "--seed 5", status=1).stdout
    replay = re.search(r"--replay (\S+)", found)[1]
    again = run(EXPLORE / "lazy-list-unsafe", "--replay", replay, status=1).stdout
    trace = found.partition("Structure")[0]
    assert again.partition("Structure")[0] == trace
    assert re.search(r"thread \d +.*FREED +lazy_list\.c:\d+", trace)
    assert trace.count("\n") < 40
    assert record(EXPLORE / "lazy-list-ebr", "--replay", replay)["finding"] == "none"


def test_source_lines_do_not_depend_on_a_position_independent_build(tmp_path):
    tree = copy_with_libraries(tmp_path / "tree")
    remake(tree, "bin/explore/lazy-list-unsafe", ["CFLAGS=-O0 -fno-pie", "LDFLAGS=-no-pie"])
    trace = run(tree / "bin/explore/lazy-list-unsafe", status=1).stdout
    assert re.search(r"FREED +lazy_list\.c:\d+", trace)


def test_reused_addresses_show_aba():
    report = run(EXPLORE / "stack-unsafe", "-x lockfree --prefer not-linearizable",
                 "--schedules 3000000", status=1).stdout
    assert "at the address of" in report and "No order of the operations fits" in report
    assert "ABA" in report.splitlines()[0]


@pytest.mark.parametrize("arguments", ["--replay lazy-12", "--replay x", "--schedules 0", "-x no"])
def test_bad_usage(arguments):
    assert "expected" in run(EXPLORE / "lazy-list-ebr", arguments, status=2).stderr


def test_plain_c_with_statics_and_thread_locals_passes():
    assert record(PLAIN, "-x right")["finding"] == "none"


@pytest.mark.parametrize("fault", ["use-after-free", "deadlock", "livelock", "crash",
                                   "uninitialised"])
def test_faults_in_plain_c_are_found_and_replayed(fault):
    result = record(PLAIN, "-x", fault, "--prefer", fault, status=1)
    assert result["finding"] == fault
    assert record(PLAIN, "--replay", result["replay_id"], status=1)["finding"] == fault


def test_a_crash_names_its_caller():
    report = run(PLAIN, "-x crash", status=1).stdout
    assert re.search(r"plain_c_set\.c:\d+, in look_or_crash\(\):  .*raise\(", report)


# What the opening of a finding must say.
TELLINGS = {
    "a node retired twice": [r"(?s)retires it\n.*rb_retire\(.*retires it again\n.*rb_retire\("],
    "a node never retired": [r"allocates node [A-Z].*\n +lazy_list\.c:\d+.*rb_alloc\("],
    "some threads take their locks in the wrong order": [
        r"(?s)(waits for `lock` of [^\n]*, which thread \d holds.*took that lock.*){2}"],
    "hazard pointers without the heavy fence": [
        r"reads `hazards\[\d\]` .* STALE\n +hp\.h:\d+",
        r"had made the store that this read missed\n +hp\.h:\d+"],
    "a swap that is taken never to fail spuriously": ["SPURIOUSLY"],
    "a one-lock insert without validation": [r"during the other's operation"],
}


def test_each_telling_has_its_bug():
    assert set(TELLINGS) <= {mutation.name for mutation in CAUGHT}


@pytest.fixture(scope="module")
def tree(tmp_path_factory):
    return copy_with_libraries(tmp_path_factory.mktemp("mutants") / "tree")


# In the order of their files, so that what includes one is compiled again less often.
@pytest.mark.parametrize("mutation", sorted(CAUGHT + HARMLESS, key=lambda mutation: mutation.file),
                         ids=lambda mutation: mutation.name)
def test_seeded_bug(tree, mutation):
    explorer = mutation.build(tree)
    done = run(explorer, mutation.flags, "--format json --schedules",
               50_000 if mutation in HARMLESS else 2_000_000, status=int(mutation in CAUGHT),
               env=mutation.env)
    assert json.loads(done.stdout)["finding"] in mutation.findings.split()
    for telling in TELLINGS.get(mutation.name, ()):
        assert re.search(telling, done.stderr.partition("The schedule:")[0]), done.stderr
    if mutation in ORDERING_BUGS:
        assert record(explorer, mutation.flags, "--model sc -n 3000")["finding"] == "none"


def test_verify_gives_each_pair_a_verdict(tmp_path):
    reclaimbench("verify --structures lazy-list --schemes unsafe,hp --algorithms lazy --ops 2000",
                 "--threads 1 --out", tmp_path)
    hp, unsafe = rows(tmp_path / "verify.csv")
    assert (hp["verdict"], unsafe["verdict"]) == ("linearizable", "use-after-free")
    assert "FREED" in (tmp_path / unsafe["trace"]).read_text()


def test_one_scenario_is_searched_to_the_end():
    result = record(EXPLORE / "stack-ebr", "-x lockfree --exhaustive --threads 3 --seed 2")
    assert (result["finding"], result["complete"]) == ("none", True)
    assert result["scenario"].count("thread") == 3 and result["executions"] > 6


def test_some_scenario_shows_an_exhaustive_search_the_unsafe_free():
    results = (record(EXPLORE / "lazy-list-unsafe", "-x lazy --exhaustive --ops 2 -S", seed,
                      status=None) for seed in range(1, 9))
    found = next(result for result in results if result["finding"] != "none")
    assert found["finding"] == "use-after-free" and not found["complete"]
    assert record(EXPLORE / "lazy-list-unsafe", "--replay", found["replay_id"],
                  status=1)["finding"] == "use-after-free"


def test_weakening_finds_the_heavy_fence_needed():
    rows = record(EXPLORE / "stack-hp", "-x lockfree --weaken --schedules 2000")["weakenings"]
    fence, = (row for row in rows if row["access"] == "membarrier")
    assert fence["verdict"] == "needed" and fence["line"].startswith("fence.c:")
    assert {row["verdict"] for row in rows} == {"needed", "no failure found"}
