"""What a sweep can vary, plan ahead, add to and try again; and reclaimbench list."""

import argparse
import json
import re

import pytest

import printouts
from in_process import reclaimbench
from rbench.commands import cli
from rbench.commands.vary import BY_FLAG
from rbench.results.origins import load
from rbench.results.run import Run
from rbench.running import crowding
from rbench.running.catalog import Catalog
from rbench.running.retries import HOPELESS, Retrier
from rbench.settings import ALLOCATORS
from support import BIN, LIST, rows, run, script

CELL = "--threads 1 --updates 20 --sizes 16 --duration 1 --repeat 1"
ONE = f"sweep --schemes ebr {CELL}"
BUILT = Catalog()


@pytest.fixture(scope="module")
def few(tmp_path_factory):
    """An environment with few binaries, as each command asks every one what it is."""
    folder = tmp_path_factory.mktemp("bin")
    for name in ("lazy-list-ebr", "lazy-list-delay", "seqlock-accounting", "receive-livelock"):
        (folder / name).symlink_to(BIN / name)
    return {"RECLAIMBENCH_BIN": str(folder)}


def swept(folder, *columns):
    return [tuple(row[column] for column in columns) for row in rows(folder / "results.csv")]


def test_vary_crosses_any_flags_in_whatever_order_they_come(tmp_path, few):
    flags = ["--vary delay=1,10", "--vary pin=off,on", "--vary=-f=0"]
    reclaimbench("sweep --schemes delay", CELL, *flags, "--out", tmp_path, env=few)
    assert sorted(swept(tmp_path, "delay_ms", "pin", "effective")) == [
        (delay, pin, "0") for delay in ("1", "10") for pin in "01"]
    again = reclaimbench("sweep --schemes delay", CELL, *flags[::-1], "--out", tmp_path, env=few)
    assert "4 of 4 runs are already done" in again.stderr


@pytest.mark.parametrize("flags, column, values", [
    ("--structures receive-livelock --algorithms hybrid --rates 9 --vary quota=2,3", "quota", "23"),
    ("--structures seqlock-accounting --updates 20 --vary processes=1,2", "processes", "12"),
    ("--schemes ebr --threads 1 --updates 20 --vary seed=7,8", "seed", "78"),
    ("--schemes ebr --updates 20 --vary t=3,1", "threads", "31"),
])
def test_a_varied_value_reaches_the_binary(tmp_path, few, flags, column, values):
    reclaimbench("sweep --duration 1 --repeat 1", flags, "--out", tmp_path, env=few)
    assert swept(tmp_path, column) == [(value,) for value in values]


def test_every_flag_of_every_binary_can_be_varied():
    no_settings = {"help", "version", "describe", "format", "demo", "move-rate", "snapshot-rate",
                   "accesses", "trace"}
    one_of_each = {binary.structure: binary for binary in BUILT.binaries}
    for binary in one_of_each.values():
        for line in re.findall(r"(?m)^  (-.*)", run(binary.path, "--help").stdout):
            names = set(re.findall(r"(?:^|, )--?([\w-]+)", line))
            assert names & no_settings or len({BY_FLAG[name].name for name in names}) == 1


@pytest.mark.parametrize("flags, complaint", [
    ("--vary delay", "FLAG=A,B,C"), ("--vary speed=1", "'speed': expected one of"),
    ("--vary delay=1,soon", "delay 'soon'"), ("--vary delay=1 --delay 2", "twice"),
    ("--vary check-budget=0,5", "'0'"), ("--vary quota=1,2", "no run of this sweep"),
    ("--allocators hoard", "'hoard'"), ("--placement near", "compact, scatter"),
])
def test_a_bad_value_is_refused_before_any_run(tmp_path, few, flags, complaint):
    done = reclaimbench(ONE, flags, "--out", tmp_path / "out", status=2, env=few)
    assert complaint in done.stderr and not (tmp_path / "out").exists()


def test_each_allocator_is_really_loaded(tmp_path):
    """The wrapper keeps what the binary itself says."""
    (tmp_path / "bin").mkdir()
    script(tmp_path / "bin/list", f"""'{LIST}' "$@" | tee -a '{tmp_path}/said'""")
    reclaimbench(ONE, "--retries 0 --allocators", ",".join(ALLOCATORS), "--out", tmp_path,
                 env={"RECLAIMBENCH_BIN": str(tmp_path / "bin")})
    assert swept(tmp_path, "allocator", "outcome") == [(name, "ok") for name in ALLOCATORS]
    said = map(json.loads, (tmp_path / "said").read_text().splitlines())
    assert [each["allocator"] for each in said if "outcome" in each] == list(ALLOCATORS)


def test_a_binary_that_keeps_its_allocator_is_refused(tmp_path):
    script(tmp_path / "list", f"""LD_PRELOAD= exec '{LIST}' "$@" """)
    done = reclaimbench(ONE, "--allocators mimalloc --out", tmp_path / "out", status=2,
                        env={"RECLAIMBENCH_BIN": str(tmp_path)})
    assert "cannot change its allocator" in done.stderr


def test_a_dry_run_lists_the_runs_and_makes_nothing(tmp_path, few):
    *listed, total = reclaimbench(ONE, "--threads 1,2 --duration 60000 --warmup 500 --repeat 3",
                                  "--dry-run", cwd=tmp_path, env=few).stdout.splitlines()
    assert len(listed) == 6 and all(re.match("lazy-list-ebr .*-d 60000", line) for line in listed)
    assert total == "6 runs, about 363 s (0:06:03)" and not list(tmp_path.iterdir())


def test_all_is_every_structure_that_is_built():
    listed = reclaimbench("sweep --structures all --repeat 1 --dry-run").stdout.splitlines()[:-1]
    assert {line.split()[0] for line in listed} == {
        binary.name for binary in BUILT.binaries
        if binary.kind != "experiment" and not binary.is_peer}


def test_repeats_are_added_to_a_finished_folder(tmp_path, few):
    command = [ONE, "--threads 1,2 --out", tmp_path]
    reclaimbench(*command, env=few)
    first = rows(tmp_path / "results.csv")
    assert "4 runs, about" in reclaimbench(*command, "--repeat 3 --dry-run", env=few).stdout
    reclaimbench(*command, "--repeat 3", env=few)
    assert rows(tmp_path / "results.csv")[:2] == first
    assert swept(tmp_path, "repeat", "seed") == [(n, n) for n in "112233"]

    table = tmp_path / "results.csv"
    table.write_text("".join(table.read_text().splitlines(True)[:-1]))
    [origin] = load([tmp_path])
    assert (len(origin.runs), origin.planned) == (5, 6)


def test_a_shard_that_is_left_out_counts_as_missing(tmp_path, few):
    for part in "12":
        reclaimbench(ONE, f"--threads 1,2,3 --shard {part}/2 --out", tmp_path / part, env=few)
    assert [load(paths)[0].missing for paths in ([tmp_path / "1"], [*tmp_path.iterdir()])] == [1, 0]


@pytest.fixture(scope="module")
def finished(tmp_path_factory, few):
    folder = tmp_path_factory.mktemp("finished")
    reclaimbench(ONE, "--repeat 2 --out", folder, env=few)
    return folder


@pytest.mark.parametrize("flags, words", [
    ("--threads 1,2", "--threads was 1, and is now 1,2"),
    ("--duration 2", "--duration was 1, and is now 2"), ("--pin", "--pin was not given"),
    ("--schemes delay", "--schemes was ebr, and is now delay"), ("--seed 5", "--seed was 1"),
    ("--vary check-budget=5", "--check-budget was not given"), ("--repeat 1", "--repeat was 2"),
])
def test_a_refusal_names_the_setting_that_differs(finished, few, flags, words):
    assert words in reclaimbench(ONE, "--repeat 2", flags, "--out", finished, status=2,
                                 env=few).stderr


def tried(retrier, *tries):
    left = iter(Run({"cpu_share": share, "ops_per_sec": 1 / share, "outcome": outcome})
                for share, outcome in tries)
    kept = retrier.best_of(lambda: next(left))
    return kept.real("cpu_share"), kept["outcome"], kept.whole("tries")


@pytest.mark.parametrize("tries, kept", [
    ([(0.95, "ok")], (0.95, "ok", 1)), ([(0.5, "ok"), (1, "ok")], (1, "ok", 2)),
    ([(0.5, "ok"), (0.7, "ok"), (0.6, "ok"), (1, "ok")], (0.7, "ok", 3)),
    ([(0.5, "corrupt"), (1, "ok")], (0.5, "corrupt", 1)),
    ([(0.5, "ok"), (0.4, "hung"), (1, "ok")], (0.4, "hung", 2)),
])
def test_a_disturbed_run_is_tried_again_and_a_failure_is_kept(tries, kept):
    assert tried(Retrier(2), *tries) == kept


def test_retries_pause_while_the_machine_stays_busy():
    retrier, busy = Retrier(2), [(0.5, "ok")] * 3
    assert [tried(retrier, *busy)[2] for _ in range(HOPELESS + 1)] == [3] * HOPELESS + [1]
    tried(retrier, (1, "ok"))
    assert tried(retrier, *busy)[2] == 3


def test_a_sweep_warns_of_what_may_mislead(tmp_path):
    (tmp_path / "bin").mkdir()
    script(tmp_path / "bin/list", f"""'{LIST}' "$@" | sed -e 's/\\("cpu_share": \\)[^,]*/\\10.4/' \\
        -e 's/\\("cpu_quota": \\)[^,]*/\\10.5/'""")
    done = reclaimbench(ONE, "--out", tmp_path, env={"RECLAIMBENCH_BIN": str(tmp_path / "bin"),
                                                     "RECLAIMBENCH_NO_MEMBARRIER": "1"})
    assert swept(tmp_path, "tries", "cpu_share") == [("3", "0.4")]
    assert all(words in done.stderr for words in (
        "1 of 1 runs were disturbed", "only 0.5 CPUs", "membarrier was not in use"))


@pytest.mark.parametrize("ours, idle, threads, share", [
    (2, 0, 8, 1), (1, 0, 2, 0.5), (1, 0, 1, 1), (0.5, 1.5, 2, 1), (0.001, 0, 1, None)])
def test_an_external_programs_share_is_what_other_work_left(ours, idle, threads, share):
    found = crowding.cpu_share(crowding.Reading(5, 5, 5), crowding.Reading(6, 5 + ours, 5 + idle),
                               threads, cores=2)
    assert found == pytest.approx(share, abs=0.01)


@pytest.mark.parametrize("printout, prefix, flags", [
    (printouts.synchrobench, "", "-d 1 -i 1000 -u 20 -t 1 -r 2000 -S 1"),
    (printouts.ascylib, "", "-n 1 -u 20 -i 1000 -r 2000 -d 1"),
    (printouts.clht, "", "-n 1 -u 20 -i 1000 -r 2000 -d 1"),
    (printouts.setbench, "",
     "-nwork 1 -prefillsize 1000 -k 2000 -t 1 -i 10 -d 10 -nprefill 1 -nrq 0 -rq 0"),
    (printouts.synchrobench, "clht:", "-n 1 -u 20 -i 1000 -r 2000 -d 1"),
])
def test_each_peer_is_given_its_own_flags_and_is_read(tmp_path, few, printout, prefix, flags):
    for name, is_right in (("right", True), ("wrong", False)):
        script(tmp_path / name, f"""echo "$*" >flags; cat <<'END'\n{printout(7, is_right)}END""")
    done = reclaimbench(ONE, f"--sizes 1000 --external a={prefix}right --external b={prefix}wrong",
                        "--out out", cwd=tmp_path, env=few)
    assert (tmp_path / "flags").read_text() == flags + "\n"
    size = "1024" if printout is printouts.ascylib else "1000"
    assert swept(tmp_path / "out", "scheme", "initial", "ops_per_sec", "outcome")[1:] == [
        ("a", size, "7", "ok"), ("b", size, "7", "corrupt")]
    assert ("a rounded the size 1000 up to 1024" in done.stderr) == (size == "1024")
    assert ("a counts attempted" in done.stderr) == (printout is not printouts.synchrobench)


def test_list_has_a_line_for_each_structure_variant_and_scheme():
    lines = [re.split(r"  +", line) for line in reclaimbench("list").stdout.splitlines()]
    ours = [binary for binary in BUILT.binaries if not binary.is_peer]
    assert sorted(line[:2] for line in lines) == sorted(map(list, {
        *(("structure", binary.structure) for binary in ours),
        *(("variant", f"{each.structure} -x {name}") for each in ours for name in each.algorithms),
        *(("scheme", binary.scheme) for binary in ours if binary.scheme)}))
    assert ["variant", "stack -x rwlock", "one reader-writer lock"] in lines
    assert all(len(line) == 3 for line in lines)


@pytest.mark.parametrize("command", cli.COMMANDS)
def test_every_flag_has_help(command):
    parser = argparse.ArgumentParser()
    cli.module_of(command).add_flags(parser)
    assert [action.dest for action in parser._actions if not action.help] == []
