"""Finding, starting and ending MPI. All of its traffic stays on loopback."""

import json
import os
import signal
import subprocess

import pytest

from rbench.running import selection
from rbench.running.catalog import Catalog
from rbench.running.measure import local_mpi
from rbench.running.presets import PRESETS
from support import BIN, FIXTURES, FRESH, ROOT, reclaimbench, run, script, words

MPI = BIN / "ltqueue-mpi"
LOCAL = local_mpi("mpirun.openmpi")


def stuck_in(call, folder):
    library = folder / "stuck.so"
    run("cc -shared -fPIC", f"-DSTUCK_CALL={call}", FIXTURES / "stuck_mpi.c", "-o", library)
    return ["env", f"LD_PRELOAD={library}"]


def each_rank_tells_its_status(command):
    """The launcher's own status is 1 for any rank that did not finalize."""
    return ["mpirun.openmpi", "-np", "2", "sh", "-c", '"$@"; echo status $? >&2', "sh",
            *words(command)]


def test_the_wait_for_finalize_is_bounded_and_the_result_stands(tmp_path):
    done = run(each_rank_tells_its_status(
        [stuck_in("MPI_Finalize", tmp_path), MPI, "-n 50 --timeout 3000 --format json"]),
        env=LOCAL, status=None, timeout=120)
    assert json.loads(done.stdout)["outcome"] == "ok"
    assert "gave up waiting for MPI_Finalize after 3000 ms" in done.stderr
    assert "status 0" in done.stderr


def test_a_stuck_transfer_of_the_results_is_a_hang(tmp_path):
    done = run("mpirun.openmpi -np 2", stuck_in("MPI_Recv", tmp_path), MPI,
               "-n 50 --timeout 1000 --format json", env=LOCAL, status=1, timeout=120)
    assert json.loads(done.stdout)["outcome"] == "hung"


@pytest.mark.parametrize("call, number", [("MPI_Finalize", signal.SIGTERM),
                                          ("MPI_Init_thread", signal.SIGINT)])
def test_a_signal_ends_a_stuck_call(tmp_path, call, number):
    command = each_rank_tells_its_status([stuck_in(call, tmp_path), MPI, "-n 50 --timeout 600000"])
    with subprocess.Popen(command, env={**os.environ, **LOCAL}, text=True,
                          stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as launcher:
        try:
            ranks = (int(line.split()[1]) for line in launcher.stderr if line.startswith("stuck "))
            for rank in next(ranks), next(ranks):
                os.kill(rank, number)
            launcher.wait(60)
        finally:
            launcher.terminate()
        said = launcher.stderr.read()
    assert "a signal ended the wait for MPI_" in said and "status 130" in said


@pytest.mark.parametrize("version, loopback", [("4.1.4", True), ("5.0.7", False)])
def test_each_open_mpi_gets_settings_that_it_can_start_with(tmp_path, version, loopback):
    script(tmp_path / "mpirun", f'[ "$1" = --version ] && exec echo "mpirun (Open MPI) {version}"\n'
                                f'env >"{tmp_path}/environment"')
    reclaimbench("sweep --structures ltqueue-mpi --threads 1 --repeat 1 --out", tmp_path / "out",
                 env={"PATH": f"{tmp_path}:{os.environ['PATH']}"}, status=None)
    given = (tmp_path / "environment").read_text().splitlines()
    assert "PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe" in given
    assert "PRTE_MCA_hwloc_default_binding_policy=none" in given
    assert ("OMPI_MCA_oob_tcp_if_include=lo" in given) == loopback


def test_a_preset_goes_on_without_the_launcher(tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("PATH", str(tmp_path))
    grids = selection.apply(selection.Selection(), PRESETS["quick"].grids, Catalog())
    structures = {name for grid in grids for name in grid.structures}
    assert "seqlock-accounting" in structures and "ltqueue-mpi" not in structures
    assert "there is no mpirun" in capsys.readouterr().err


@pytest.mark.parametrize("name", ["mpi-c", "ompi-c", "mpich", "nothing"])
def test_make_finds_mpi_by_any_of_its_names(tmp_path, name):
    finder = script(tmp_path / "pkg-config", f'[ "$2" = {name} ]')
    done = run("make -s -C", ROOT, [f"PKG_CONFIG={finder}", f"BUILD={tmp_path}", "BIN=bin",
                                    "--eval=found: ; @echo $(MPI) $(MPI_BINARIES)", "found"],
               env=FRESH)
    assert done.stdout.split() == (["MPI"] if name == "nothing" else [name, "bin/ltqueue-mpi"])
