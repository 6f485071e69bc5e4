"""Ends the run on the line `N passed, N failed`."""


def pytest_unconfigure(config):
    if hasattr(config, "workerinput"):
        return
    stats = getattr(config.pluginmanager.get_plugin("terminalreporter"), "stats", {})
    passed, failed, errors, skipped = (
        len(stats.get(kind, [])) for kind in ("passed", "failed", "error", "skipped"))
    print(f"{passed} passed, {failed + errors} failed" + (f", {skipped} skipped" * bool(skipped)))
