"""Opens a probe in headless Chromium: a page of ours that looks at others, and says what it saw."""

import html
import json
import os
import re
import shutil

from support import ROOT, run

# The pages need no network, and with the last flag Chromium can look up no host of its own.
FLAGS = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync",
         "--disable-background-networking", "--disable-component-update",
         "--allow-file-access-from-files", "--virtual-time-budget=60000", "--dump-dom",
         "--host-resolver-rules=MAP * ~NOTFOUND"]


def probe(name, folder):
    """The folder holds the pages that the probe opens."""
    browser = shutil.which("chromium") or shutil.which("chromium-browser")
    assert browser, "Chromium is missing; `scripts/install-packages test` adds it"
    shutil.copy(ROOT / "tests" / name, folder)
    flags = [*FLAGS, f"--user-data-dir={folder.with_name('profile')}"]
    if os.geteuid() == 0:
        flags.append("--no-sandbox")
    dom = run([browser, *flags, (folder / name).as_uri()]).stdout
    seen = json.loads(html.unescape(re.search(r'<pre id="seen">(.*?)</pre>', dom)[1]))
    assert "error" not in seen, seen["error"]
    return seen
