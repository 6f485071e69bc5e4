"""LTQueue's workload, on threads and on MPI. All MPI traffic stays on loopback."""

import pytest

from rbench.running.measure import is_open_mpi_5_or_later, local_mpi
from support import BIN, BUILD, reclaimbench, record, rows, run

QUEUE = BIN / "ltqueue-announce"
MPI = BIN / "ltqueue-mpi"
LOCAL_MPI = local_mpi("mpirun.openmpi")
OVER_TCP = {**LOCAL_MPI, "OMPI_MCA_btl": "self,tcp", "OMPI_MCA_btl_tcp_if_include": "lo",
            "OMPI_MCA_osc": "rdma" if is_open_mpi_5_or_later("mpirun.openmpi") else "pt2pt"}


def assert_all_delivered(result, producers, ops):
    assert (result["outcome"], result["threads"], result["final_size"]) == ("ok", producers, 0)
    assert result["added"] == producers * ops
    assert result["removed"] == result["added"] + result["initial"]
    assert result["ops"] == result["added"] + result["removed"]


@pytest.mark.parametrize("variant", ["paper", "fast"])
@pytest.mark.parametrize("producers", [1, 2, 3, 7, 64])
def test_everything_is_delivered_and_misses_are_not_counted(producers, variant):
    result = record(QUEUE, "-x", variant, "-t", producers, "-n 500 -i 0 -r", producers)
    assert_all_delivered(result, producers, 500)


def test_the_range_bounds_the_backlog():
    assert record(QUEUE, "-t 3 -i 5 -r 10 -d 50 -u 60")["final_size"] <= 10


def test_the_two_sides_are_reported_apart():
    result = record(QUEUE, "-t 2 -n 5000 --latency")
    assert result["update_pct"] == 100
    for side in ("enqueue", "dequeue"):
        assert result[f"{side}s_per_sec"] > 0
        assert 0 < result[f"{side}_p50_ns"] <= result[f"{side}_p999_ns"]


@pytest.mark.parametrize("levels", range(7))
def test_steps_are_bounded_by_the_height_of_the_tree(levels):
    """A refresh is 3 steps at the stamp and the leaf, and 4 to 6 above. It runs once or twice."""
    result = record(QUEUE, "-n 200 -t", 2**levels)
    for side in ("enqueue", "dequeue"):
        assert 6 + 4 * levels <= result[f"steps_per_{side}"] <= 3 + 2 * (6 + 6 * levels)


def test_reads_alone():
    assert record(QUEUE, "-u 0 -t 2 -n 100")["ops"] == 300


@pytest.mark.parametrize("fault", ["lose", "repeat", "swap"])
def test_the_integrity_check_can_fail(fault):
    faulty = BUILD / "tests/queue/faulty-queue"
    assert record(faulty, "-n 100", env={"FAULT": "none"})["outcome"] == "ok"
    assert "not its producer's next" in record(faulty, "-n 100", env={"FAULT": fault},
                                               status=1)["detail"]


@pytest.mark.parametrize("arguments", ["-i 9 -r 8", "-t 4 -i 0 -r 3", "-A", "--stall 5"])
def test_bad_usage(arguments):
    assert run(QUEUE, arguments, status=2).stderr.count("\n") == 1


@pytest.mark.parametrize("transport", [LOCAL_MPI, OVER_TCP], ids=["shared-memory", "tcp"])
@pytest.mark.parametrize("ranks, variant", [(2, "paper"), (3, "fast"), (5, "paper")])
def test_open_mpi(ranks, variant, transport):
    result = record("mpirun.openmpi -np", ranks, MPI, "-n 150 -i 3 -r 8 --latency -x", variant,
                    env=transport)
    assert_all_delivered(result, ranks - 1, 150)
    assert result["remote_ops_per_enqueue"] >= 3 and result["remote_ops_per_dequeue"] >= 1
    assert result["enqueue_p50_ns"] > 0


def test_a_timed_mpi_run_with_reads_prints_one_report():
    text = run("mpirun.openmpi -np 3", MPI, "-d 100 -u 50 --warmup 20", env=LOCAL_MPI).stdout
    assert text.count("#txs") == 1 and "Outcome       : ok" in text


def test_mpich():
    result = record("mpirun.mpich -launcher fork -hosts 127.0.0.1 -np 2",
                    BUILD / "tests/mpich/ltqueue-mpi", "-n 100 -i 4 --timeout 60000",
                    env={"UCX_TLS": "self,sm"})
    assert_all_delivered(result, 1, 100)


@pytest.mark.parametrize("ranks, flags, complaint", [
    (1, "", "mpirun -np 2"), (2, "-t 3", "expected 1"), (2, "--check", "no clock"),
])
def test_mpi_bad_usage(ranks, flags, complaint):
    assert complaint in run("mpirun.openmpi -np", ranks, MPI, flags, env=LOCAL_MPI, status=2).stderr


def test_sweep_and_plot(tmp_path):
    reclaimbench("sweep --structures ltqueue,ltqueue-mpi --schemes announce",
                 "--algorithms paper,fast",
                 "--threads 1,2 --updates 100 --duration 20 --repeat 1 --out", tmp_path)
    assert [row["outcome"] for row in rows(tmp_path / "results.csv")] == ["ok"] * 8
    drawn = reclaimbench("plot", tmp_path, "--out", tmp_path).stdout
    assert "announce-steps" in drawn and "mpi-variants-remote" in drawn
