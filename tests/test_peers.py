"""reclaimbench peers, with stand-ins for the binaries that are built elsewhere."""

from rbench.peers import assess
from rbench.targets import Target
from support import reclaimbench, rows, script


def test_each_cell_is_held_to_its_own_fastest_rival():
    runs = [{"study": "s", "scheme": scheme, "threads": threads, "ops_per_sec": rate,
             "repeat": "1", "outcome": "ok"}
            for scheme, threads, rate in [("us", "1", "80"), ("a", "1", "10"), ("b", "1", "20"),
                                          ("us", "2", "30"), ("a", "2", "30"), ("b", "2", "5")]]
    sides = ("claim", "s", {"scheme": ["us"]}, {"scheme": ["a", "b"]}, 1.5)
    mean, least = (assess(Target(*sides, over, cells=["threads"]), runs)
                   for over in ("mean", "least"))
    assert (mean["measured"], mean["verdict"]) == ("2.00", "met")
    assert (least["measured"], least["verdict"], least["weakest cell"]) == ("1.00", "MISSED", "2")
    assert assess(Target(*sides), [])["verdict"] == "not measured"


def test_ascylib_is_run_and_read_in_its_own_dialect(tmp_path):
    ascylib = script(tmp_path / "ascylib", 'case "$*" in *-t*|*-S*|*-f*) exit 1;; esac\n'
                     r"printf '#txs 2\t(1    \n#Mops 0.0\n'")
    reclaimbench("peers --studies attempts,stacks --duration 20 --repeat 1 --ascylib", ascylib,
                 "--out", tmp_path / "out")
    table = rows(tmp_path / "out/results.csv")
    assert {(row["ops_per_sec"], row["outcome"], row["effective"])
            for row in table if row["scheme"] == "ascylib"} == {("1", "ok", "0")}
    verdicts = {row["claim"]: row["verdict"] for row in rows(tmp_path / "out/targets.csv")}
    assert verdicts["lazy list / ASCYLIB, all cells"] == "met"
    assert verdicts["lazy list / Synchrobench, all cells"] == "not measured"
    assert "stacks-throughput" in reclaimbench("plot", tmp_path / "out", "--out", tmp_path).stdout
