"""What a reader must know of some runs before believing their figures."""

from typing import Sequence

from ..text import plural
from .groups import values
from .run import LEAST_CPU_SHARE, Run


def cautions(runs: Sequence[Run]) -> list[str]:
    sentences = []
    if disturbed := [run for run in runs if run.is_ok and run.disturbed]:
        least = min(values(disturbed, "cpu_share"))
        sentences.append(f"{len(disturbed):,} of {len(runs):,} runs were disturbed: they got under "
                         f"{LEAST_CPU_SHARE:.0%} of the CPU time of an idle machine, and as little "
                         f"as {least:.0%}; no conclusion is drawn from them")
    quotas = [quota for run in runs
              if (quota := run.real("cpu_quota")) and quota < (run.whole("cpus") or 0)]
    if quotas:
        sentences.append(f"a cgroup's quota allows only {plural(f'{min(quotas):g}', 'CPU')}, and "
                         "pauses a run that uses more")
    if any(run.truth("membarrier") is False for run in runs):
        sentences.append("membarrier was not in use, which slows the schemes that rely on it, such "
                         "as hp, by several times")
    return sentences
