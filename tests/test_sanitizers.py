"""A run in which a sanitizer reports is not ok, in its record or in a sweep."""

import json

import pytest

from support import BUILD, ROOT, reclaimbench, record, rows, run, script

COMPILERS = pytest.mark.parametrize("compiler", ["", "clang-"], ids=["cc", "clang"])
PROGRAMS = {
    "structure": ("stack-ebr", "-t 2 -n 100 -S 1 --pin"),
    "demo": ("stack-ebr", "--demo aba"),
    "experiment": ("memory-order", "-x false-sharing -n 100"),
    "processes": ("seqlock-accounting", "--processes 2 -n 100 -S 1 --pin"),
}

# For each fault: the build that sees it, the outcome, how the detail starts, and the report.
FAULTS = {
    "race": ("thread", "corrupt", "ThreadSanitizer: data race", "Previous write of size 4"),
    "use-after-free": ("address", "crashed", "AddressSanitizer: heap-use-after-free", "freed by"),
    "overflow": ("address", "crashed", "UndefinedBehaviorSanitizer: signed-integer-overflow",
                 "cannot be represented"),
    "leak": ("address", "corrupt", "LeakSanitizer: ", "Direct leak of"),
}

# A worker process has one thread, and exits with its parent's heap in use.
CASES = [(program, fault) for program in PROGRAMS for fault in FAULTS
         if program != "processes" or fault not in ("race", "leak")]
SWEEP = "sweep --structures stack --schemes ebr --threads 1 --updates 20 --sizes 16"


def unclean(compiler, build):
    return BUILD / f"{compiler}{build}/tests/unclean"


def environment(fault, options=""):
    return {"UNCLEAN": fault, **{f"{tool}SAN_OPTIONS": options for tool in ("A", "L", "T", "UB")}}


def failing_run(compiler, program, fault, options=""):
    name, flags = PROGRAMS[program]
    done = run(unclean(compiler, FAULTS[fault][0]) / name, flags, "--timeout 60000 --format json",
               env=environment(fault, options), status=1)
    return json.loads(done.stdout), done.stderr


@COMPILERS
@pytest.mark.parametrize("build", ["address", "thread"])
@pytest.mark.parametrize("name, flags", [
    *PROGRAMS.values(), ("stack-none", "-n 100 -u 100 -S 1"), ("stack-none", "--demo aba")])
def test_without_a_fault_all_is_well(compiler, build, name, flags):
    done = run(unclean(compiler, build) / name, flags, "--format json", env=environment(""))
    result = json.loads(done.stdout)
    assert result["outcome"] == "ok" and "Sanitizer" not in done.stderr
    assert bool(result.get("leaked")) == (name == "stack-none")


@COMPILERS
@pytest.mark.parametrize("program, fault", CASES)
def test_a_report_fails_the_run_and_stays_whole(compiler, program, fault):
    _, outcome, detail, report = FAULTS[fault]
    result, said = failing_run(compiler, program, fault)
    assert result["outcome"] == outcome and result["detail"].startswith(detail)
    assert report in said and said.count("SUMMARY: ") == 1


@COMPILERS
@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("options", [
    "exitcode=0:abort_on_error=0", "halt_on_error=1:abort_on_error=1", "print_summary=0"])
def test_the_users_options_do_not_hide_it(compiler, fault, options):
    result, _ = failing_run(compiler, "structure", fault, options)
    assert result["outcome"] in ("corrupt", "crashed")
    assert result["detail"].startswith(FAULTS[fault][2].partition(":")[0])


@COMPILERS
@pytest.mark.parametrize("check", ["", "--check"])
def test_the_historys_clock_hides_no_race(compiler, check):
    result = record(unclean(compiler, "thread") / "faulty-ebr", "-t 2 -i 0 -u 0 -n 2 -S 1", check,
                    "--timeout 60000", env={**environment(""), "FAULT": "race"}, status=1)
    assert result["detail"].startswith("ThreadSanitizer: data race")


@pytest.mark.parametrize("fault", FAULTS)
def test_a_sweep_keeps_each_report_even_if_it_was_sent_elsewhere(tmp_path, fault):
    build, outcome, detail, report = FAULTS[fault]
    reclaimbench(SWEEP, "--ops 100 --repeat 2 --pin --timeout 60000 --bin", unclean("", build),
                 "--out", tmp_path, env=environment(fault, f"log_path={tmp_path}/elsewhere"))
    table = rows(tmp_path / "results.csv")
    assert [row["outcome"] for row in table] == [outcome] * 2
    for row in table:
        kept = (tmp_path / row["sanitizer_report"]).read_text()
        assert row["detail"].startswith(detail) and row["detail"].count(detail) == 1
        assert report in kept and str(ROOT) not in kept + row["detail"]


def test_verify_keeps_the_report(tmp_path):
    reclaimbench("verify --structures faulty --threads 2 --sizes 0 --updates 0 --ops 2 --bin",
                 unclean("", "thread"), "--out", tmp_path, status=1,
                 env={**environment(""), "FAULT": "race"})
    [row] = rows(tmp_path / "verify.csv")
    assert row["verdict"] == "UNEXPECTED: corrupt"
    assert "data race" in (tmp_path / row["sanitizer_report"]).read_text()


@pytest.mark.parametrize("said, status, outcome, detail", [
    ("WARNING: ThreadSanitizer: data race (pid=1)", 0, "corrupt", "ThreadSanitizer: data race"),
    ("==1==ERROR: LeakSanitizer: detected memory leaks", 23, "crashed", "LeakSanitizer: detected"),
    ("list.c:1:2: runtime error: shift", 0, "corrupt", "UndefinedBehaviorSanitizer: shift"),
    ("==1==WARNING: AddressSanitizer failed to allocate 0x10 bytes", 0, "ok", ""),
])
def test_an_external_commands_report(tmp_path, said, status, outcome, detail):
    peer = script(tmp_path / "peer", f"echo '#txs : 5 (9.5 / s)'; echo '{said}' >&2; exit {status}")
    reclaimbench(SWEEP, "--duration 5 --repeat 1 --external", [f"peer={peer}"], "--out", tmp_path)
    [row] = [row for row in rows(tmp_path / "results.csv") if row["scheme"] == "peer"]
    assert row["outcome"] == outcome and row["detail"].startswith(detail)
    kept = [path.read_text() for path in tmp_path.glob("sanitizers/*")]
    assert kept == ([said + "\n"] if detail else [])


@pytest.mark.parametrize("afterwards, outcome, detail", [
    ("exit 66", "crashed", "it exited with status 66"),
    ("echo 'SUMMARY: ThreadSanitizer: thread leak' >&2", "corrupt", "ThreadSanitizer: thread leak"),
])
def test_what_comes_after_a_good_record_still_counts(tmp_path, afterwards, outcome, detail):
    script(tmp_path / "stack-ebr", f"""'{unclean("", "address")}/stack-ebr' "$@"
        case "$*" in *--describe*) ;; *) {afterwards} ;; esac""")
    reclaimbench(SWEEP, "--ops 10 --repeat 1 --bin", tmp_path, "--out", tmp_path / "out")
    [row] = rows(tmp_path / "out/results.csv")
    assert (row["outcome"], row["detail"]) == (outcome, detail)
