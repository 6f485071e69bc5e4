"""Where things were built, and how the tests run them."""

import csv
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from rbench.running.catalog import Catalog

ROOT = Path(__file__).resolve().parents[1]
BIN = Path(os.environ.get("RECLAIMBENCH_BIN", ROOT / "bin"))
BUILD = Path(os.environ.get("RECLAIMBENCH_BUILD", ROOT / "build"))
FIXTURES = ROOT / "tests/fixtures"
FAULTY = BUILD / "tests/faulty/faulty-ebr"
COMMAND = [sys.executable, ROOT / "scripts/reclaimbench"]
LIST = BIN / "lazy-list-ebr"

# For a make that is to know nothing of the one that started the tests.
FRESH = {"MAKEFLAGS": "", "MAKELEVEL": "", "MALLOC": "jemalloc", "NO_INSTALL": "0", "WERROR": ""}

PAIRS = [binary for binary in Catalog().binaries if binary.is_checkable and not binary.is_peer]
SAFE = [binary for binary in PAIRS if not binary.unsafe]


def each_variant(binaries):
    cases = [pytest.param(binary, algorithm, id=f"{binary.name}-{algorithm}")
             for binary in binaries for algorithm in binary.algorithms]
    return pytest.mark.parametrize("binary, algorithm", cases)


def retired_nodes(result, kind):
    """How many nodes a run must have retired; None where nodes do not go with elements."""
    if result["structure"] == "ab-tree" or result["algorithm"] == "bucket":
        return None
    if kind == "accounts":
        return result["removed"] + result["added"] + result["initial"]
    return result["removed"] * (2 if result["structure"] == "bst" else 1)


def words(arguments):
    """Strings are split at spaces; paths and lists are taken as they are."""
    return [str(word) for argument in arguments for word in (
        argument.split() if isinstance(argument, str) else
        argument if isinstance(argument, list) else [argument])]


def run(*arguments, status=0, env=None, timeout=300, **options):
    done = subprocess.run(words(arguments), capture_output=True, text=True, timeout=timeout,
                          env={**os.environ, **(env or {})}, **options)
    assert status is None or done.returncode == status, done.stdout[-3000:] + done.stderr[-3000:]
    return done


def record(*arguments, **options):
    return json.loads(run(*arguments, "--format json", **options).stdout)


def reclaimbench(*arguments, **options):
    return run(COMMAND, *arguments, **options)


def rows(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def script(path, body):
    path.write_text("#!/bin/sh\n" + body + "\n")
    path.chmod(0o755)
    return path


def copy_sources(folder):
    def left_out(parent, _names):
        return [".git", "bin", "build", "results", "plots"] if Path(parent) == ROOT else []

    return shutil.copytree(ROOT, folder, ignore=left_out)


def make(tree, *arguments, **options):
    return run("make -j4 BIN=bin BUILD=build CFLAGS=-O1", *arguments, cwd=tree, env=FRESH,
               **options)


def on_one_core():
    os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
