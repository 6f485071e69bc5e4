"""Makes one run, and turns whatever happens into a Run."""

import functools
import os
import re
import shlex
from pathlib import Path
from typing import Optional

from .. import machine, process
from ..errors import ResourceError, UsageError
from ..results.records import parse_record
from ..results.run import Outcome, Run
from ..settings import ALLOCATORS
from . import allocators, crowding, externals, sanitizers
from .plan import Case

# Our binaries have a watchdog of their own, so this is only a backstop.
BACKSTOP_SECONDS = 3600
EXTERNAL_GRACE_MS = 10_000

# An unsafe scheme hangs often, so unless the user says otherwise we wait less for it.
UNSAFE_TIMEOUT_MS = 1000

# Shared memory only, more ranks than cores, no pinning, and root may run it. The launcher of
# Open MPI 5 reads the PRTE_ names. MPICH needs no telling.
LOCAL_MPI = {
    "OMPI_MCA_btl": "self,vader", "OMPI_MCA_oob_tcp_if_include": "lo",
    "OMPI_MCA_rmaps_base_oversubscribe": "1", "OMPI_MCA_hwloc_base_binding_policy": "none",
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
    "PRTE_MCA_hwloc_default_binding_policy": "none",
    "OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
}


def without_record(finished: process.Finished) -> Run:
    """The outcome of a run that did not get as far as printing one."""
    if finished.timed_out or finished.flooded:
        outcome = Outcome.HUNG
    elif finished.status == ResourceError.status and "out of memory" in finished.stderr:
        outcome = Outcome.MEMORY_LIMIT
    else:
        outcome = Outcome.CRASHED
    return Run.ended(outcome, finished.how_it_ended())


def record_of(finished: process.Finished) -> Run:
    """A record that says ok counts only if the process then ended well."""
    record = parse_record(finished.stdout)
    if not record:
        return without_record(finished)
    if record.is_ok and finished.status:
        return record.updated(**without_record(finished))
    return record


def read_outcome(case: Case, finished: process.Finished) -> Run:
    if finished.status == UsageError.status:
        raise UsageError(finished.stderr.strip() or f"{case.label()} refused its flags")
    return record_of(finished)


def _preload(case: Case) -> Optional[str]:
    return ALLOCATORS.get(str(case.settings.get("allocator")), case.binary.build.preload)


def _measure_external(case: Case, folder: Path) -> Run:
    words = externals.arguments(case.binary.build.dialect, case.settings)
    launcher = [*sanitizers.launcher(), *allocators.launcher(_preload(case))]
    # Synchrobench fills a list in quadratic time.
    prefill_ms = min(case.number("initial") ** 2 * 1e-5, 1000 * BACKSTOP_SECONDS)
    grace_ms = case.number("timeout_ms", default=EXTERNAL_GRACE_MS)
    limit_ms = case.number("requested_ms") + prefill_ms + grace_ms
    before = crowding.read()
    try:
        finished = process.run([*launcher, str(case.binary.path), *words], limit_ms / 1000)
    except OSError as error:
        raise UsageError(f"--external: cannot run {case.binary.path}: {error.strerror}") from None
    share = crowding.cpu_share(before, crowding.read(), case.number("threads"), machine.cores())
    allocators.require_loaded(_preload(case), finished)
    run = externals.read_output(finished.stdout)
    if finished.status and run.outcome is not Outcome.CORRUPT:
        run = without_record(finished)
    if "cpu_share" not in run:
        run = run.updated(cpu_share=share)
    return sanitizers.judge(case, run, finished.stderr, folder)


@functools.lru_cache
def is_open_mpi_5_or_later(launcher: str) -> bool:
    version = re.search(r"\(Open MPI\) (\d+)", process.run([launcher, "--version"], 30).stdout)
    return version is not None and int(version[1]) >= 5


def local_mpi(launcher: str) -> dict[str, str]:
    """Open MPI 5 passes over loopback on a host that has another interface. If it were told to use
    only loopback, it would have none left, and would not start."""
    settings = dict(LOCAL_MPI)
    if is_open_mpi_5_or_later(launcher):
        del settings["OMPI_MCA_oob_tcp_if_include"]
    return settings


def _launcher(case: Case) -> list[str]:
    """One rank for each producer, and the consumer. They stay on this host, and off the network,
    unless $RECLAIMBENCH_MPIRUN gives another command."""
    if not case.binary.launcher:
        return []
    command = shlex.split(os.environ.get("RECLAIMBENCH_MPIRUN", ""))
    if not command:
        launcher = process.require(case.binary.launcher)
        unset = [f"{name}={value}" for name, value in local_mpi(launcher).items()
                 if name not in os.environ]
        command = ["env", *unset, launcher]
    return [*command, "-n", str(case.number("threads") + 1)]


def _measure_ours(case: Case, folder: Path) -> Run:
    command = [*sanitizers.launcher(), *_launcher(case), *allocators.launcher(_preload(case)),
               str(case.binary.path)]
    if case.variant.unsafe:
        command += ["--timeout", str(UNSAFE_TIMEOUT_MS)]  # A later one, the user's, wins.
    command += [*case.arguments(), "--format", "json"]
    planned_ms = case.number("requested_ms") + case.number("warmup_ms")
    finished = process.run(command, planned_ms / 1000 + BACKSTOP_SECONDS)
    run = sanitizers.judge(case, read_outcome(case, finished), finished.stderr, folder)
    if "allocator" in case.settings:
        return run.updated(allocator=case.settings["allocator"])
    if "structure" not in run:
        # It left no record, and must still be counted with the other runs of its allocator.
        return run.updated(allocator=case.binary.build.allocator)
    return run


def measure(case: Case, folder: Path) -> Run:
    """A sanitizer's report is kept under `folder`."""
    measure_it = _measure_external if case.binary.is_external else _measure_ours
    return case.planned().updated(**measure_it(case, folder))
