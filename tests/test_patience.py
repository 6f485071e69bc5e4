"""Time in which a run cannot get a CPU is neither a hang nor a time-out."""

import json
import os
import re
import signal
import subprocess
import sys
import time

import pytest

from rbench import patience, process
from rbench.grading.sandbox import open_sandbox
from rbench.patience import Demand
from support import BIN, FAULTY, run, words


@pytest.mark.parametrize("cpu_seconds, waiting, counted", [
    (0, 0, 1), (1, 1, 1), (2, 8, 1), (0, 1, 0), (0.25, 1, 0.25), (0.5, 8, 0.25), (-3, 1, 0)])
def test_what_counts_of_a_second_on_two_cores(cpu_seconds, waiting, counted):
    assert patience.usable_seconds(Demand(5), Demand(5 + cpu_seconds, waiting), 1, 2) == counted


def test_a_starved_child_outlasts_its_limit_only_if_patient(monkeypatch):
    monkeypatch.setattr(patience, "demand_of", lambda pid: Demand(0, 1))
    monkeypatch.setattr(process, "MAX_PATIENCE", 1000)
    assert process.run(["sleep", "1.5"], 0.2, patient=True).status == 0
    assert process.run(["sleep", "60"], 0.2).timed_out


@pytest.mark.parametrize("mode", ["auto", "off"])
def test_a_stopped_descendant_is_waited_for_up_to_the_cap(tmp_path, mode):
    launcher = open_sandbox(mode).launcher(tmp_path, [], tmp_path)
    began = time.monotonic()
    done = process.run([*launcher, "sh", "-c", "sh -c 'kill -STOP $$'; :"], 0.4, patient=True)
    assert done.timed_out and time.monotonic() - began >= 0.4 * process.MAX_PATIENCE


@pytest.mark.parametrize("code", [
    "import time; time.sleep(90)", "import os, time; os.closerange(1, 3); time.sleep(90)",
    "import time\nwhile time.process_time() < 20: pass"])
def test_sleeping_and_spinning_use_the_time_up(monkeypatch, code):
    monkeypatch.setattr(process, "MAX_PATIENCE", 1000)
    assert process.run([sys.executable, "-c", code], 0.5, patient=True).timed_out


def test_a_stopped_worker_has_not_hung(tmp_path):
    command = words([BIN / "seqlock-accounting", "--processes 1 -d 0 --timeout 1000 --format json"])
    with subprocess.Popen(command, stdout=subprocess.PIPE, env={"TMPDIR": str(tmp_path)}) as child:
        try:
            workers = []
            while not workers and child.poll() is None:
                workers = [int(name) for name in os.listdir("/proc") if name.isdigit()
                           and patience._stat(f"/proc/{name}")[1:2] == [b"%d" % child.pid]]
            # Once it has used CPU time, it is at work and the watchdog knows it.
            while patience.demand_of(workers[0]).cpu_seconds < 0.05 and child.poll() is None:
                time.sleep(0.01)
            os.kill(workers[0], signal.SIGSTOP)
            with pytest.raises(subprocess.TimeoutExpired):
                child.wait(3)
            os.kill(workers[0], signal.SIGCONT)
            child.send_signal(signal.SIGINT)
            assert json.loads(child.communicate(timeout=60)[0])["outcome"] == "ok"
        finally:
            child.kill()


def test_an_endless_loop_is_a_hang_only_after_that_much_cpu_time():
    done = run(FAULTY, "-u 100 -n 10 --timeout 1000", env={"FAULT": "spin"}, status=1)
    assert float(re.search(r"state R, cpu ([\d.]+) s", done.stderr)[1]) > 0.5
