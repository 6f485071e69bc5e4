"""The record of where a result was measured. It names no host, user or path."""

import os
import platform
import re
import shutil
from pathlib import Path

from . import ROOT, process


def _proc_field(file: str, label: str) -> str:
    found = re.search(rf"^(?:{label})\s*:\s*(.+)$", Path("/proc", file).read_text(), re.MULTILINE)
    return found[1].strip() if found else ""


def cores() -> int:
    return len(os.sched_getaffinity(0))


def hardware() -> dict[str, object]:
    return {
        "cpu": _proc_field("cpuinfo", "model name|CPU part") or "unknown CPU",
        "cpu_model": "/".join(_proc_field("cpuinfo", name) for name in ("cpu family", "model")),
        "cores": cores(),
        "memory_gib": round(int(_proc_field("meminfo", "MemTotal").split()[0]) / 2**20),
        "architecture": platform.machine(),
    }


def version() -> str:
    return (ROOT / "VERSION").read_text().strip()


def _git(*words: str) -> str:
    return process.run(["git", *words], 30, ROOT).stdout.strip()


def _commit() -> str:
    """Remaking the stored results changes no source, so it does not make the commit dirty."""
    if (ROOT / ".git").exists() and shutil.which("git"):
        changes = _git("status", "--porcelain", "--untracked-files=no", "--", ":!results",
                       ":!plots")
        commit = _git("rev-parse", "--short", "HEAD") or "unknown"
        return f"{commit}-dirty" if changes else commit
    stamp = ROOT / "COMMIT"
    return stamp.read_text().strip() if stamp.exists() else "unknown"


def software() -> dict[str, object]:
    kernel = re.split(r"[^\d.]", platform.release())[0]
    return {"version": version(), "commit": _commit(), "system": f"{platform.system()} {kernel}"}
