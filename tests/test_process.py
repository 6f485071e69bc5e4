"""Running a child process."""

import selectors
import time

from rbench import process


def test_output_is_kept_when_the_child_ends_just_after_a_wait(tmp_path, monkeypatch):
    """The first wait finds nothing. The child then prints and exits before we look again."""
    select = selectors.PollSelector.select

    def late(self, timeout=None):
        monkeypatch.setattr(selectors.PollSelector, "select", select)
        (tmp_path / "go").touch()
        while not any(events for key, events in select(self, 0) if key.fd == max(self.get_map())):
            time.sleep(0.01)
        time.sleep(0.1)
        return []

    monkeypatch.setattr(selectors.PollSelector, "select", late)
    finished = process.run(["sh", "-c", "until [ -e go ]; do sleep 0.01; done; echo said"], 60,
                           cwd=tmp_path)
    assert (finished.status, finished.stdout) == (0, "said\n")
