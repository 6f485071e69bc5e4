"""The threaded binaries, cross-compiled and emulated: `make test-aarch64`."""

import json

import pytest

from support import BUILD, record, run

FOLDER = BUILD / "aarch64/bin"
QEMU = "qemu-aarch64 -L /usr/aarch64-linux-gnu"


@pytest.mark.parametrize("path", sorted(p for p in FOLDER.iterdir() if p.is_file()),
                         ids=lambda path: path.name)
def test_binary(path):
    about = json.loads(run(QEMU, path, "--describe").stdout)
    flags = {"memory-order": "-n 2000", "receive-livelock": "-d 50"}.get(path.name) or \
        "-t 3 -i 8 -u 50 -n 5000" + " --check" * (about["kind"] != "accounts")
    for algorithm in about["algorithms"].split(","):
        if not about["unsafe"] and algorithm not in ("lost-wakeup", about["unsafe_algorithms"]):
            assert record(QEMU, path, "-x", algorithm, flags, "--timeout 60000")["outcome"] == "ok"
    for each in about["demo_runs"]:
        run(QEMU, path, "--demo", each["demo"], "-x", each["algorithm"],
            status=int(each["strikes"]))
