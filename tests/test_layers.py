"""Each part of the C source uses only what docs/architecture.md allows it, and in no circle."""

import graphlib
import re

import pytest

from support import BUILD, ROOT, run

SOURCE = ROOT / "src"
STRUCTURE = {"sync", "reclaim", "structure"}
PROGRAM = {"sync", "program"}
HARNESS = STRUCTURE | {"check", "program"}
# From the bottom up.
EXPLORER = ["explore/modules", "explore/engine", "explore/source", "explore/memory",
            "explore/runtime", "explore/search", "explore/story", "explore/page",
            "explore/report", "explore"]

# Besides its own headers. A folder that is not named here goes by the nearest one above it that
# is, and failing that it is a structure.
MAY_INCLUDE = {
    "sync": set(),
    "reclaim": {"sync"},
    "structure": {"sync", "reclaim"},
    "hash-set": STRUCTURE | {"lockfree-list"},
    "adapt": STRUCTURE,
    "check": STRUCTURE,
    "program": STRUCTURE,
    "harness/state": HARNESS,
    "harness/workloads": HARNESS | {"harness/state"},
    "harness": HARNESS | {"harness/state", "harness/workloads"},
    **{part: PROGRAM | set(EXPLORER[:floor]) for floor, part in enumerate(EXPLORER)},
    "explore/scenarios": HARNESS | set(EXPLORER[:-1]) | {"seqlock-accounting"},
    "explore/programs": PROGRAM | set(EXPLORER[:-1]),
    "experiments": PROGRAM,
    "experiments/memory-order": PROGRAM | STRUCTURE | {"experiments"},
    "experiments/receive-livelock": PROGRAM | {"experiments"},
    "ledger-show": PROGRAM | {"seqlock-accounting"},
}
NOT_IN_A_STRUCTURE = re.compile(
    r"reclaim/schemes/|RB_SCHEME_HEADER|rb_scheme\.name|\b(f?printf|f?puts|getopt\w*)\(")
A_KIND = re.compile(r"\bRB_(SET|STACK|QUEUE|ACCOUNTS)\b")


def part_of(path):
    """`path` is from src/."""
    above = [part for part in MAY_INCLUDE if path.startswith(part + "/")]
    return max(above, key=len, default=path.partition("/")[0])


def includes(text):
    return re.findall(r'#include "([\w-]+/[^"]+)"', text)


def breaches(path, text):
    part = part_of(path)
    found = set(map(part_of, includes(text))) - MAY_INCLUDE.get(part, STRUCTURE) - {part}
    if part not in MAY_INCLUDE or part == "hash-set":
        found |= {match[0] for match in NOT_IN_A_STRUCTURE.finditer(text)}
    belongs_to_a_kind = re.search(r"(_workload|_scenario|/kinds)\.[ch]$", path)
    if part.startswith(("harness", "explore")) and not belongs_to_a_kind:
        found |= {match[0] for match in A_KIND.finditer(text)}
    return found


def module(path):
    """A header and the C file of the same name are one."""
    return path.rpartition(".")[0]


def circle(uses):
    """The members of some circle, given pairs of user and used; or nothing."""
    sorter = graphlib.TopologicalSorter()
    for user, used in uses:
        if user != used:
            sorter.add(user, used)
    try:
        sorter.prepare()
    except graphlib.CycleError as error:
        return set(error.args[1])
    return set()


def include_uses(files):
    return {(module(path), module(header))
            for path, text in files.items() for header in includes(text)}


def call_uses(objects):
    """From the symbols of the compiled files, which show a call whichever header declared it."""
    defined, wanted = {}, []
    names = {str(path): name for name, path in objects.items()}
    for line in run("nm --extern-only --print-file-name --format=posix",
                    list(names)).stdout.splitlines():
        path, _, entry = line.rpartition(": ")
        symbol, kind = entry.split()[:2]
        if kind in "Uw":
            wanted.append((names[path], symbol))
        else:
            defined[symbol] = names[path]
    return {(name, defined[symbol]) for name, symbol in wanted if symbol in defined}


@pytest.fixture(scope="module")
def files():
    found = {str(path.relative_to(SOURCE)): path.read_text() for path in SOURCE.rglob("*.[ch]")}
    assert "lazy-list/lazy_list.c" in found
    return found


def test_the_source_keeps_to_its_layers(files):
    assert {path: found for path, text in files.items() if (found := breaches(path, text))} == {}


def test_the_layers_form_no_circle():
    assert not circle((part, lower) for part, allowed in MAY_INCLUDE.items() for lower in allowed)


def test_no_files_include_or_call_each_other_in_a_circle(files):
    objects = {module(path): BUILD / ("obj/explorer/src" if path.startswith("explore/") else
                                      "obj/src") / f"{module(path)}.o" for path in files}
    calls = call_uses({name: path for name, path in objects.items() if path.exists()})
    assert {("program/watchdog", "program/task"),
            ("explore/search/trial", "explore/modules/binding")} <= calls
    assert not circle(include_uses(files) | calls)


@pytest.mark.parametrize("path, text, breach", [
    ("reclaim/schemes/x.h", '#include "structure/structure.h"', "structure"),
    ("harness/x.c", '#include "stack/node.h"', "stack"),
    ("new-tree/x.c", '#include "harness/flags.h"', "harness"),
    ("stack/x.c", '#include "reclaim/schemes/hp.h"', "reclaim/schemes/"),
    ("hash-set/x.c", 'printf("%d", key);', "printf("),
    ("harness/state/x.c", '#include "harness/report.h"', "harness"),
    ("explore/engine/x.c", '#include "harness/state/run.h"', "harness/state"),
    ("harness/loop.c", "if (rb_this_structure.kind == RB_QUEUE)", "RB_QUEUE"),
])
def test_a_breach_is_found(path, text, breach):
    assert breaches(path, text) == {breach}


@pytest.mark.parametrize("name", ["rc11", "sc_graph", "tso", "tso_graph"])
def test_a_memory_model_knows_nothing_of_the_search(name):
    text = (SOURCE / f"explore/memory/{name}.c").read_text()
    assert not re.search(r"scheduler\.h|rbx_strategy|rbx_choose|rbx_is_systematic", text)


def test_a_circle_of_includes_is_found():
    files = {"p/a.c": '#include "p/a.h"\n#include "p/b.h"', "p/b.c": '#include "p/a.h"'}
    assert circle(include_uses(files)) == {"p/a", "p/b"}


def test_a_circle_of_calls_is_found(tmp_path):
    for name, other in ("ab", "ba"):
        (tmp_path / f"{name}.c").write_text(f"void {other}(void); void {name}(void) {{{other}();}}")
        run("cc -c", f"{name}.c", cwd=tmp_path)
    assert circle(call_uses({name: tmp_path / f"{name}.o" for name in "ab"})) == {"a", "b"}
