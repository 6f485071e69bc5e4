"""The demonstrations that are about a structure, and what the tools make of an unsafe variant."""

import pytest

import manual
from rbench.running.catalog import describe
from support import BIN, PAIRS, on_one_core, reclaimbench, record, rows, run

# For each structure: its lesson, the variant that it strikes, and those that it does not.
LESSONS = {
    "stack": ("remove-race", "lockfree", ["spinlock", "rwlock", "brlock"]),
    "ltqueue": ("aba", "untagged", ["paper", "fast"]),
    "seqlock-accounting": ("torn-read", "seq-cst",
                           ["seqlock", "seqlock-rmw", "per-device", "rwlock", "double-buffer"]),
}
QUEUE = BIN / "ltqueue-ebr"


@pytest.mark.parametrize("binary", [b for b in PAIRS if b.structure in LESSONS],
                         ids=lambda binary: binary.name)
def test_a_lesson_strikes_one_variant_under_every_scheme_and_never_varies(binary):
    demo, struck, spared = LESSONS[binary.structure]
    expected = {variant: variant == struck for variant in (struck, *spared)}
    assert {each.algorithm: each.strikes for each in binary.demo_runs
            if not each.about_scheme} == expected
    for variant, strikes in expected.items():
        flags = f"--demo {demo} -x {variant}"
        assert len({run(binary.path, flags, status=int(strikes), **options).stdout
                    for options in ({}, {}, {"preexec_fn": on_one_core})}) == 1
        result = record(binary.path, flags, status=int(strikes))
        assert result["outcome"] == ("corrupt" if strikes else "ok")
        assert result["leaked"] == 0 or binary.leaks


def test_no_other_structure_has_a_lesson():
    assert {binary.structure for binary in PAIRS for each in binary.demo_runs
            if not each.about_scheme} == set(LESSONS)


@pytest.mark.parametrize("command, story", [
    ("stack-hp -x rwlock --demo remove-race", "must wait ... A walk finds A, D."),
    ("ltqueue-announce -x fast --demo aba", "producer 2 again ... swap fails ... dequeues B."),
    ("seqlock-accounting -x per-device --demo torn-read", "to 100 ... total: 0 ... from 2 to 4"),
    ("seqlock-accounting -x rwlock --demo torn-read", "must wait ... total: 100 ... removes"),
    ("seqlock-accounting -x double-buffer --demo torn-read", "removes ... total: 100 ... agree"),
])
def test_a_spared_variant_meets_the_same_interleaving(command, story):
    name, flags = command.split(maxsplit=1)
    assert manual.is_quoted(story, run(BIN / name, flags).stdout)


def test_the_page_shows_what_they_print(tmp_path):
    (tmp_path / "bin").symlink_to(BIN)
    for step in manual.steps("demonstrations.md"):
        step.follow(tmp_path)


@pytest.mark.parametrize("command, complaint", [
    ("stack-ebr --demo remove-race -x item-rwlock", "expected lockfree or spinlock"),
    ("ltqueue-ebr --demo use-after-free -x untagged", "expected paper,"),
    ("ltqueue-announce --demo use-after-free", "no scheme"),
    ("snapshot-accounting-ebr --demo torn-read", "use-after-free"),
])
def test_what_cannot_run_is_refused(command, complaint):
    name, flags = command.split(maxsplit=1)
    assert complaint in run(BIN / name, flags, status=2).stderr


def test_only_untagged_is_marked_unsafe():
    assert {(b.structure, name) for b in PAIRS for name in b.unsafe_algorithms} == {
        ("ltqueue", "untagged")}
    queue = describe(QUEUE)
    assert [queue.under(name).unsafe for name in queue.algorithms] == [False, False, True]


def test_the_explorer_takes_an_unsafe_variant_only_by_name():
    explorer = BIN / "explore/ltqueue-ebr"
    found = record(explorer, "-x untagged --schedules 50000", status=1)
    assert found["detail"].startswith("ABA")
    assert record(explorer, "--replay", found["replay_id"], status=1)["detail"] == found["detail"]
    small = "--threads 2 --ops 2 --model sc --schedules 6000"
    record(explorer, small, "-x untagged --schedules 2000", status=1)  # its share, had it a turn
    assert record(explorer, small)["finding"] == "none"


def test_verify_expects_an_unsafe_variant_to_fail(tmp_path):
    reclaimbench("verify --structures ltqueue --schemes ebr --algorithms untagged --threads 1",
                 "--ops 20 --schedules 50000 --out", tmp_path)
    [row] = rows(tmp_path / "verify.csv")
    assert row["verdict"] in ("corrupt", "not-linearizable") and row["unsafe"] == "1"


def test_a_sweep_marks_an_unsafe_variant(tmp_path):
    reclaimbench("sweep --structures ltqueue --schemes ebr --algorithms all --threads 1",
                 "--duration 5 --repeat 1 --out", tmp_path)
    assert {row["algorithm"]: row["unsafe"] for row in rows(tmp_path / "results.csv")} == {
        "paper": "0", "fast": "0", "untagged": "1"}


@pytest.mark.parametrize("command, status", [
    ("stack-hp -x spinlock --demo remove-race", 0), ("ltqueue-ebr -x untagged --demo aba", 1),
    ("seqlock-accounting -x rwlock --demo torn-read", 0),
])
def test_valgrind_finds_nothing_in_a_lesson(command, status):
    """test_memcheck.py has the default variants, under every scheme."""
    name, flags = command.split(maxsplit=1)
    log = run("valgrind", BIN / name, flags, status=status).stderr
    assert "All heap blocks were freed" in log and "ERROR SUMMARY: 0 errors" in log
