"""reclaimbench versus. Its targets are shown on simulated runs, with a simulated clock."""

import collections
import json
import random
import shlex

import pytest

import printouts
from in_process import reclaimbench
from rbench.results.ratios import Verdict, student_t
from rbench.results.run import Run
from rbench.running.duel import fight
from support import FAULTY, LIST


class Machine:
    """Its speed drifts, the second of two runs is faster, and `wild` of its runs are far slower."""

    def __init__(self, seed, noise, seconds_a_run, wild=0.0):
        self.random = random.Random(seed)
        self.noise, self.seconds_a_run, self.wild = noise, seconds_a_run, wild
        self.now = 0.0
        self.speed = 1e6
        self.order = ""

    def contender(self, name, factor, share=1):
        def run_it(limit):
            self.now += min(self.seconds_a_run, limit)
            if limit < self.seconds_a_run:
                return None
            self.speed *= self.random.lognormvariate(0, self.noise / 4)
            rate = self.speed * factor * self.random.lognormvariate(0, self.noise)
            rate *= 1.005 if len(self.order) % 2 else 1
            rate *= 0.7 if self.random.random() < self.wild else 1
            self.order += name
            return Run({"ops_per_sec": rate, "cpu_share": share, "outcome": "ok"})
        return run_it

    def fight(self, factor, share=1):
        duel = fight(self.contender("A", 1), self.contender("B", factor, share), 20,
                     lambda: self.now)
        assert self.now <= 20 + 1e-9
        return duel


def verdicts(factor, trials, **machine):
    return collections.Counter(Machine(seed, **machine).fight(factor).verdict
                               for seed in range(trials))


@pytest.mark.parametrize("noise, seconds_a_run, wild", [
    (0.005, 0.2, 0), (0.02, 0.2, 0), (0.02, 1, 0), (0.05, 0.2, 0), (0.2, 0.5, 0), (0.02, 0.2, 0.1)])
def test_a_command_against_itself_differs_in_at_most_5_trials_of_100(noise, seconds_a_run, wild):
    found = verdicts(1, 200, noise=noise, seconds_a_run=seconds_a_run, wild=wild)
    assert found[Verdict.FASTER] + found[Verdict.SLOWER] <= 10
    assert found[Verdict.SAME] == 0 if noise == 0.2 else found[Verdict.SAME] > 100


@pytest.mark.parametrize("factor, verdict", [(1.1, Verdict.FASTER), (1 / 1.1, Verdict.SLOWER)])
@pytest.mark.parametrize("noise, seconds_a_run, wild", [
    (0.03, 1, 0), (0.06, 0.2, 0), (0.02, 0.2, 0.05)])
def test_a_real_10_percent_is_found_within_20_seconds(factor, verdict, noise, seconds_a_run, wild):
    assert verdicts(factor, 100, noise=noise, seconds_a_run=seconds_a_run, wild=wild)[verdict] >= 95


def test_they_take_turns_at_going_first_and_stop_once_it_is_clear():
    machine = Machine(1, 0.01, 0.1)
    assert machine.fight(2).ratio.value == pytest.approx(2, rel=0.03)
    assert machine.order == "ABBA" * 3


def test_no_conclusion_is_drawn_from_disturbed_runs():
    duel = Machine(1, 0.01, 1).fight(0.5, share=0.5)
    assert (duel.verdict, duel.ratio, len(duel.disturbed)) == (Verdict.INCONCLUSIVE, None, 10)


@pytest.mark.parametrize("confidence, freedom, t", [
    (0.95, 1, 12.706), (0.95, 2, 4.303), (0.95, 7.9, 2.365), (0.95, 30, 2.042), (0.99, 5, 4.032)])
def test_students_t(confidence, freedom, t):
    assert student_t(confidence, freedom) == pytest.approx(t, abs=0.001)


def printing(text):
    return f"printf %s {shlex.quote(text)}"


def versus(a, b, *flags, **options):
    return reclaimbench("versus", [a, b], *flags, **options)


@pytest.mark.parametrize("printout", printouts.ALL)
def test_it_reads_each_peer(printout):
    answer = json.loads(versus(printing(printouts.synchrobench(1000)), printing(printout(1500)),
                               "--format json --max-seconds 200").stdout)
    assert [answer[name] for name in ("ratio", "low", "high")] == pytest.approx([1.5] * 3)
    assert answer["verdict"] == "faster"


@pytest.mark.parametrize("form", ["text", "csv", "json"])
def test_it_reads_our_binaries(form):
    done = versus(printing(printouts.synchrobench(1e12)), f"'{LIST}' -n 9 --format {form}",
                  "--max-seconds 200")
    assert done.stdout.endswith("slower: B is slower than A\n")
    assert "threads is 4 for A, and 1 for B" in done.stderr


@pytest.mark.parametrize("command, status, complaint", [
    *((printing(printout(is_right=False)), 1, "B ended as corrupt")
      for printout in printouts.CHECKED),
    (f"FAULT=crash '{FAULTY}' -n 100", 1, "B ended as crashed"), ("exit 7", 1, "status 7"),
    ("echo hello", 2, "--wall-clock"), ("no-such-program", 2, "not found"), (" ", 2, "empty"),
    (f"'{LIST}' -t 0", 2, "-t"),
])
def test_a_command_that_fails_gets_no_verdict(command, status, complaint):
    done = versus(printing(printouts.clht()), command, status=status)
    assert complaint in done.stderr and done.stdout == ""


def test_a_command_that_outlasts_the_time_is_stopped():
    done = versus("sleep 600", "true", "--max-seconds 0.1 --wall-clock --format json")
    answer = json.loads(done.stdout)
    assert (answer["verdict"], answer["ratio"], answer["pairs"]) == ("inconclusive", None, 0)
