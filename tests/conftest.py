"""Compiles our libraries once for all builds, and ends on the line `N passed, N failed`."""

import os
from pathlib import Path

BUILD = Path(os.environ.get("RECLAIMBENCH_BUILD", Path(__file__).resolve().parents[1] / "build"))
os.environ.setdefault("RECLAIMBENCH_CACHE", str(BUILD / "tests/libraries"))

# Hundreds of commands are run, and each would otherwise compile the same modules again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
os.environ.setdefault("PYTHONPYCACHEPREFIX", str(BUILD / "tests/bytecode"))


def pytest_unconfigure(config):
    if hasattr(config, "workerinput"):
        return
    stats = getattr(config.pluginmanager.get_plugin("terminalreporter"), "stats", {})
    passed, failed, errors, skipped = (
        len(stats.get(kind, [])) for kind in ("passed", "failed", "error", "skipped"))
    print(f"{passed} passed, {failed + errors} failed" + (f", {skipped} skipped" * bool(skipped)))
