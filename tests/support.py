"""Where things were built, and how the tests run them."""

import csv
import json
import os
import re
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

# `make test EVERY_PAIR=1` gives the slow checks every pair, instead of enough to cover each part.
EVERY_PAIR = bool(os.environ.get("EVERY_PAIR"))

PAIRS = [binary for binary in Catalog().binaries if binary.is_checkable and not binary.is_peer]
SAFE = [binary for binary in PAIRS if not binary.unsafe]


def safe_variants(binary):
    return [name for name in binary.algorithms if name not in binary.unsafe_algorithms]


def each_variant(binaries):
    cases = [pytest.param(binary, algorithm, id=f"{binary.name}-{algorithm}")
             for binary in binaries for algorithm in safe_variants(binary)]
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


def run(*arguments, status=0, env=None, timeout=300, with_disturbance=False, **options):
    """Tests share the machine. So stderr has no progress, and no warning of that unless it is
    wanted."""
    done = subprocess.run(words(arguments), capture_output=True, text=True, timeout=timeout,
                          env={**os.environ, **(env or {})}, **options)
    done.stderr = re.sub(r".*: (a long schedule has made|\d+ schedules of at most) .*\n", "",
                         done.stderr)
    if not with_disturbance:
        done.stderr = re.sub(r".*: warning: the run was disturbed.*\n", "", done.stderr)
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


def copy_with_libraries(folder):
    """For remake(). The objects' lists of headers hold only in a build folder of the usual name."""
    tree = copy_sources(folder)
    if BUILD == ROOT / "build":
        shutil.copytree(BUILD / "obj", tree / "build/obj",
                        ignore=shutil.ignore_patterns("pairs", "unit"))
    else:
        make(tree, "build/obj/build_info.h")
    return tree


def remake(tree, *arguments):
    """Compiles only what an edit has changed, though the flags are not those of the first build."""
    return make(tree, "-o build/obj/build_info.h", *arguments)


def on_one_core():
    os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
