"""Older and newer C libraries, compilers and Pythons than the ones that are installed."""

import ast
import re
import sys
from pathlib import Path

import pytest

from support import BIN, BUILD, ROOT, run

OLDEST_GLIBC = (2, 28)

# sync/os.h supplies the first two. Older headers define the rest as calls to other names.
EXCUSED = {"gettid", "tgkill", "stat", "fstat", "lstat", "fstatat"}

FLAGS = ["-std=gnu11", "-D_GNU_SOURCE", f"-I{ROOT / 'src'}", f"-I{BUILD / 'obj'}",
         '-DRB_SCHEME_HEADER="reclaim/schemes/ebr.h"']


def first_versions():
    """The oldest glibc that has each function."""
    first = {}
    for library in "libc.so.6", "libm.so.6":
        path = Path(run("cc", f"-print-file-name={library}").stdout.strip())
        for name, text in re.findall(r"(\w+)@@?GLIBC_([\d.]+)", run("nm -D", path).stdout):
            version = tuple(map(int, text.split(".")))
            first[name] = min(version, first.get(name, version))
    return first


def test_no_call_is_newer_than_the_oldest_glibc():
    first = first_versions()
    assert first["getrandom"] == (2, 25)
    programs = [path for path in BIN.glob("**/*") if path.is_file() and not path.suffix]
    used = set(re.findall(r" U ([a-z]\w*)@", run("nm -D", programs).stdout))
    assert "getrandom" in used
    assert {name for name in used - EXCUSED if first.get(name, ()) > OLDEST_GLIBC} == set()


def test_callers_of_gettid_compile_where_glibc_lacks_it(tmp_path):
    (tmp_path / "old.h").write_text(
        "#define gettid hidden_gettid\n#define tgkill hidden_tgkill\n"
        "#include <signal.h>\n#include <unistd.h>\n#undef gettid\n#undef tgkill\n"
        f"#undef __GLIBC_MINOR__\n#define __GLIBC_MINOR__ {OLDEST_GLIBC[1]}\n")
    callers = [path for path in sorted(ROOT.glob("src/**/*.c"))
               if re.search(r"\b(gettid|tgkill)\(", path.read_text())]
    assert callers
    run("cc -fsyntax-only -Werror=implicit-function-declaration -include", tmp_path / "old.h",
        FLAGS, callers)


def test_the_ledgers_magic_initialises_no_array_without_its_nul():
    """GCC 15 warns of that under -Wextra, and earlier ones only as something that C++ forbids."""
    said = run("gcc -fsyntax-only -Wc++-compat", FLAGS,
               sorted(ROOT.glob("src/seqlock-accounting/ledger/*.c")), env={"LC_ALL": "C"}).stderr
    assert "c++-compat" in said and "initializer-string" not in said


def test_clang_needs_no_headers_of_its_runtime_for_an_explorer(tmp_path):
    own = Path(run("clang -print-resource-dir").stdout.strip()) / "include"
    (tmp_path / "include").mkdir()
    for header in own.glob("*.h"):
        (tmp_path / "include" / header.name).symlink_to(header)
    run(ROOT / "src/explore/compile/instrument", tmp_path / "tested.o", "clang -resource-dir",
        tmp_path, FLAGS, "-DRB_EXPLORED", ['-DRB_STRUCTURE_SOURCE="lazy-list/lazy_list.c"'],
        ROOT / "src/explore/scenarios/tested.c")
    assert "__tsan_func_entry" in run("nm", tmp_path / "tested.o").stdout


@pytest.mark.parametrize("entry", ["runpy.run_path('reclaimbench', run_name='__main__')",
                                   "runpy.run_module('rbench.commands.bench_programs')"])
def test_an_old_python_gets_a_message(entry):
    done = run([sys.executable, "-c", f"import runpy, sys; sys.version_info = (3, 8, 10); {entry}"],
               cwd=ROOT / "scripts", status=3)
    assert done.stderr.count("\n") == 1 and "Python 3.8, and 3.9 or later" in done.stderr


def test_the_scripts_keep_to_the_syntax_that_they_claim():
    """The first two are read before the version is checked."""
    for path in ROOT / "scripts/reclaimbench", ROOT / "scripts/rbench/__init__.py":
        ast.parse(path.read_text(), path, feature_version=(3, 6))
    for path in ROOT.glob("scripts/**/*.py"):
        ast.parse(path.read_text(), path, feature_version=(3, 9))
