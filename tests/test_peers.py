"""reclaimbench peers, with stand-ins for the binaries that are built elsewhere."""

from rbench.peers.assessment import assess, assess_all
from rbench.peers.targets import Target
from rbench.results.run import Run
from support import reclaimbench, rows, script


def test_each_cell_is_held_to_its_own_fastest_rival():
    runs = [{"study": "s", "scheme": scheme, "threads": threads, "ops_per_sec": rate,
             "repeat": "1", "outcome": "ok"}
            for scheme, threads, rate in [("us", "1", "80"), ("a", "1", "10"), ("b", "1", "20"),
                                          ("us", "2", "30"), ("a", "2", "30"), ("b", "2", "5")]]
    sides = ("claim", "s", {"scheme": ["us"]}, {"scheme": ["a", "b"]}, 1.5)
    mean, least = (assess(Target(*sides, over, cells=["threads"]), list(map(Run, runs))).row()
                   for over in ("mean", "least"))
    assert (mean["measured"], mean["verdict"]) == ("2.00", "met")
    assert (least["measured"], least["verdict"], least["weakest cell"]) == \
        ("1.00", "MISSED", "2 threads")
    assert assess(Target(*sides), []).verdict == "not measured"


def test_the_weakest_cell_of_a_queue_names_its_consumers():
    runs = [Run({"study": "consumers", "structure": structure, "scheme": scheme, "threads": "1",
                 "consumers": consumers, "ops_per_sec": rate, "repeat": "1", "outcome": "ok"})
            for consumers, ours in (("1", "30"), ("2", "20"))
            for structure, scheme, rate in (("ms-queue", "ebr", ours), ("ck-hp-fifo", "", "10"))]
    [found] = [each for each in assess_all(runs) if "ck_hp_fifo" in each.claim]
    assert (found.measured, found.weakest_cell) == ("2.00", "1 thread, 2 consumers")


def verdict_on(claim, runs):
    table = assess_all([Run({"outcome": "ok", **run}) for run in runs])
    found = next(each for each in table if claim in each.claim)
    return found.measured, found.verdict


def test_a_good_mean_does_not_hide_a_cell_that_is_behind():
    runs = [{"study": "attempts", "scheme": scheme, "algorithm": algorithm, "threads": threads,
             "update_pct": "0", "initial": "8", "repeat": str(repeat), "ops_per_sec": str(rate)}
            for repeat in range(3) for threads, ours in (("1", 800), ("2", 50))
            for scheme, algorithm, rate in (("ebr", "lazy", ours), ("ascylib", "external", 100))]
    assert verdict_on("lazy list / ASCYLIB", runs) == ("2.00", "mean met, cells MISSED")


def test_garbage_that_grows_with_the_run_misses_its_target():
    def runs(scheme, short, long):
        return [{"study": "levelling", "structure": "stack", "scheme": scheme, "requested_ms": ms,
                 "avg_garbage": garbage} for ms, garbage in (("150", short), ("600", long))]
    level = runs("ebr", "10000", "11000") + runs("refcount", "1", "9")
    assert verdict_on("garbage", level) == ("1.1", "met")
    assert verdict_on("garbage", level + runs("none", "5000", "20000")) == ("4", "MISSED")


def test_the_harness_is_subtracted_from_both_sides():
    runs = [{"study": "ledgers", "structure": "seqlock-accounting", "scheme": "", "repeat": "1",
             "algorithm": algorithm, "threads": "1", "update_pct": "100", "initial": "0",
             "ops_per_sec": str(1e9 / ns), "harness_ns_per_op": "2"}
            for algorithm, ns in (("seqlock", 4), ("seqlock-rmw", 10))]
    assert verdict_on("/ seqlock-rmw", runs) == ("2.50", "MISSED")
    assert verdict_on("less the harness", runs) == ("4.00", "met")


def verdicts_in(folder):
    """The table leaves out disturbed runs, and the tests may run on a busy machine."""
    verdicts = {each.claim: each.verdict
                for each in assess_all(list(map(Run, rows(folder / "results.csv"))))}
    assert [row["claim"] for row in rows(folder / "targets.csv")
            if row["verdict"] == "not measured" and verdicts[row["claim"]] == "not measured"]
    return verdicts


def test_ascylib_is_run_and_read_in_its_own_dialect(tmp_path):
    ascylib = script(tmp_path / "ascylib", 'case "$*" in *-t*|*-S*|*-f*) exit 1;; esac\n'
                     r"printf '#txs 2\t(1    \n#Mops 0.0\n'")
    reclaimbench("peers --studies attempts,stacks --duration 20 --repeat 1 --ascylib", ascylib,
                 "--out", tmp_path / "out")
    runs = rows(tmp_path / "out/results.csv")
    assert {(row["ops_per_sec"], row["outcome"], row["effective"])
            for row in runs if row["scheme"] == "ascylib"} == {("1", "ok", "0")}
    verdicts = verdicts_in(tmp_path / "out")
    assert verdicts["lazy list / ASCYLIB, all cells"] == "met"
    assert verdicts["lazy list / Synchrobench, all cells"] == "not measured"
    assert "stacks-throughput" in reclaimbench("plot", tmp_path / "out", "--out", tmp_path).stdout


def test_a_good_mean_does_not_hide_a_cell_below_the_floor():
    def runs(worst):
        return [{"study": "buckets", "scheme": scheme, "algorithm": algorithm, "threads": threads,
                 "update_pct": "0", "initial": "8", "repeat": "1", "ops_per_sec": str(rate)}
                for threads, ours in (("1", 400), ("2", worst))
                for scheme, algorithm, rate in (("ebr", "bucket", ours), ("clht", "external", 10),
                                                ("clht-2", "external", 100))]
    assert verdict_on("CLHT", runs(100)) == ("2.00", "met")
    assert verdict_on("CLHT", runs(81)) == ("1.80", "mean met, cells MISSED")


def test_setbench_is_run_and_read_in_its_own_dialect(tmp_path):
    setbench = script(tmp_path / "setbench", 'case "$*" in *-nwork*) ;; *) exit 1;; esac\n'
                      "echo total_throughput=1")
    reclaimbench("peers --studies eras --duration 10 --repeat 1 --setbench-he", setbench,
                 "--setbench-he", setbench, "--out", tmp_path / "out")
    assert {row["scheme"] for row in rows(tmp_path / "out/results.csv")} == \
        {"he", "ibr", "setbench-he", "setbench-he-2"}
    verdicts = verdicts_in(tmp_path / "out")
    assert verdicts["lazy list: he / SetBench's"] == "met"
    assert verdicts["lazy list: ibr / SetBench's"] == "not measured"
