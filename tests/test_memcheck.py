"""What Valgrind sees, with no suppressions."""

import pytest

from rbench.results.run import Run
from rbench.running import memcheck, valgrind
from rbench.running.catalog import describe
from support import EVERY_PAIR, FAULTY, LIST, ROOT, SAFE, reclaimbench, rows, safe_variants

FREEING = sorted({b.scheme for b in SAFE if b.structure == "lazy-list" and not b.leaks})


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    out = tmp_path_factory.mktemp("memcheck") / "100% sure"
    table = reclaimbench("memcheck --structures lazy-list --threads 4 --ops 1000 --out", out).stdout
    assert "invalid reads" in table
    return out


def of(folder, *schemes):
    found = [row for row in rows(folder / "memcheck.csv")
             if row["scheme"] in schemes and not row["demo"]]
    assert len(found) == len(schemes)
    return found


def test_none_leaks_exactly_what_was_removed(folder):
    for row in of(folder, "none"):
        assert row["leaked"] == row["removed"] == row["in_use_blocks"] != "0"
        assert (row["errors"], row["verdict"]) == ("0", "leaks")


def test_none_leaks_nothing_without_updates(tmp_path):
    reclaimbench("memcheck --structures lazy-list --schemes none --threads 2 --updates 0 --out",
                 tmp_path)
    assert rows(tmp_path / "memcheck.csv")[0]["in_use_blocks"] == "0"


def test_safe_schemes_leave_nothing(folder):
    for row in of(folder, *FREEING):
        assert (row["in_use_bytes"], row["errors"], row["verdict"]) == ("0", "0", "clean")


def test_unsafe_is_clean_on_one_thread(tmp_path):
    reclaimbench("memcheck --structures lazy-list --schemes unsafe --threads 1 --out", tmp_path)
    alone = of(tmp_path, "unsafe")[0]
    assert (alone["threads"], alone["in_use_bytes"], alone["errors"]) == ("1", "0", "0")


def test_the_demos_are_included(folder):
    reads = {row["scheme"]: int(row["invalid_reads"])
             for row in rows(folder / "memcheck.csv") if row["demo"] == "use-after-free"}
    assert {scheme for scheme, count in reads.items() if count} == {"unsafe", "delay"}
    assert len(reads) == len(FREEING) + 3


def test_unsafe_reads_freed_memory_under_a_stall_but_leaks_nothing(tmp_path):
    """One worker, so the seed decides that the node under the sleeping reader is removed."""
    reclaimbench("memcheck --structures lazy-list --schemes unsafe --threads 1 --sizes 4",
                 "--stall 600000 --out", tmp_path)
    row = rows(tmp_path / "memcheck.csv")[0]
    assert int(row["invalid_reads"]) > 0 and row["in_use_bytes"] == "0"


OTHERS = sorted({b.structure for b in SAFE} - {"lazy-list"})


@pytest.mark.parametrize("structures, schemes, demos", [
    (OTHERS, ["hp", "announce"], {"aba", "remove-race", "torn-read"}),
    (OTHERS if EVERY_PAIR else ["ab-tree"], sorted(set(FREEING) - {"hp"}), set())])
def test_every_other_safe_variant_is_clean(tmp_path, structures, schemes, demos):
    variants = {name for b in SAFE if b.structure in structures for name in safe_variants(b)}
    reclaimbench("memcheck --threads 3 --sizes 32 --ops 1000 --structures", ",".join(structures),
                 "--schemes", ",".join(schemes), "--algorithms", ",".join(sorted(variants)),
                 "--out", tmp_path)
    table = rows(tmp_path / "memcheck.csv")
    assert {row["verdict"] for row in table} == {"clean"}
    assert {row["structure"] for row in table} == set(structures)
    assert {row.get("demo") for row in table} >= demos


def test_logs_are_kept_and_name_no_local_path(folder):
    for row in rows(folder / "memcheck.csv"):
        log = (folder / row["log"]).read_text()
        assert "suppressed: 0 from 0" in log
        assert str(ROOT) not in log


def test_a_leak_under_a_safe_scheme_fails_the_command(tmp_path):
    done = reclaimbench("memcheck --structures faulty --threads 1 --bin", FAULTY.parent, "--out",
                        tmp_path, env={"FAULT": "leak"}, status=1)
    assert "UNEXPECTED" in done.stdout
    assert rows(tmp_path / "memcheck.csv")[0]["in_use_blocks"] == "1"


def test_repeats_of_an_error_are_counted():
    counts = valgrind.parse("""\
==7==     in use at exit: 16,000 bytes in 1,000 blocks
==7==    definitely lost: 9,600 bytes in 600 blocks
==7==    indirectly lost: 6,400 bytes in 400 blocks
==7== 1,200 errors in context 1 of 3:
==7== Thread 3:
==7== Invalid read of size 8
==7== 4 errors in context 2 of 3:
==7== Invalid write of size 4
==7== 5 errors in context 3 of 3:
==7== Invalid read of size 4
==7== ERROR SUMMARY: 1209 errors from 3 contexts (suppressed: 0 from 0)
""")
    assert counts == dict(zip(valgrind.COUNTS, (1000, 16000, 1000, 16000, 1205, 4, 0, 1209)))


def test_a_log_without_a_summary_is_never_clean():
    assert valgrind.parse("==7== Memcheck") == {}
    assert "UNEXPECTED" in memcheck.judge(describe(LIST), Run({"errors": "", "outcome": "ok"}))
