"""Each Python package imports only from those below it, and no modules form a circle."""

import ast
import graphlib

import pytest

from support import ROOT

# The modules beside the packages. Any module may import them, and they import no package.
SHARED = {"decoding", "errors", "folders", "machine", "pages", "patience", "process", "progress",
          "readers", "settings", "suffixes", "tables", "text", "untrusted", "workers",
          "finding_page"}

# Besides its own modules and the shared ones.
MAY_IMPORT = {
    "results": set(),
    "building": set(),
    "running": {"results"},
    "charts": {"results"},
    "reports": {"results", "charts"},
    "grading": {"results", "building", "running"},
    "peers": {"results", "running"},
    "exploring": {"building"},
    "commands": {"results", "building", "running", "charts", "reports", "grading", "peers",
                 "exploring"},
}


def names_imported(path, package):
    """Each as a tuple of its parts, wherever in the file the import stands."""
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (tuple(alias.name.split(".")) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            source = package[:len(package) - node.level + 1] if node.level else ()
            if node.module:
                source += tuple(node.module.split("."))
            yield from ((*source, alias.name) for alias in node.names)


def import_graph(root):
    """The modules under `root` that each one imports. A package stands for its __init__.py."""
    files = {}
    for path in root.rglob("*.py"):
        package = path.parent.relative_to(root.parent).parts
        module = package if path.stem == "__init__" else (*package, path.stem)
        files[module] = (path, package)
    graph = {}
    for module, (path, package) in files.items():
        ours = [name for name in names_imported(path, package) if name[0] == root.name]
        graph[module] = {name if name in files else name[:-1] for name in ours}
    return graph


def breaches(root):
    graph = import_graph(root)
    found = set()
    for module, imported in graph.items():
        part = module[1] if len(module) > 1 else None
        is_shared = part is None or (part in SHARED and not (root / part).is_dir())
        if not is_shared and part not in MAY_IMPORT:
            found.add(f"{part} is not in the table")
        allowed = SHARED | MAY_IMPORT.get(part, set()) | {part}
        for other in imported:
            if len(other) > 1 and other[1] not in allowed:
                found.add(f"{'.'.join(module)} imports {other[1]}")
    try:
        graphlib.TopologicalSorter(graph).prepare()
    except graphlib.CycleError as error:
        found.add("a circle: " + ", ".join(sorted({module[-1] for module in error.args[1]})))
    return found


def test_the_source_keeps_to_its_layers():
    root = ROOT / "scripts/rbench"
    assert {module[1] for module in import_graph(root) if module[1:]} >= {*SHARED, *MAY_IMPORT}
    assert breaches(root) == set()


def test_the_table_itself_points_only_downward():
    below = set()
    for package, allowed in MAY_IMPORT.items():
        assert allowed <= below, package
        below.add(package)


@pytest.mark.parametrize("files, breach", [
    ({"results/a.py": "from ..charts.b import x"}, "rbench.results.a imports charts"),
    ({"results/a.py": "from .. import charts"}, "rbench.results.a imports charts"),
    ({"results/a.py": "def f():\n    import rbench.charts.b"}, "rbench.results.a imports charts"),
    ({"results/__init__.py": "from ..charts import b"}, "rbench.results imports charts"),
    ({"peers/a.py": "from rbench.charts import b"}, "rbench.peers.a imports charts"),
    ({"text.py": "from .charts import b"}, "rbench.text imports charts"),
    ({"__init__.py": "from . import charts"}, "rbench imports charts"),
    ({"charts/a.py": "from . import b", "charts/b.py": "from .a import x"}, "a circle: a, b"),
    ({"text.py": "from . import errors", "errors.py": "from . import text"},
     "a circle: errors, text"),
    ({"stray.py": ""}, "stray is not in the table"),
    ({"extras/a.py": ""}, "extras is not in the table"),
    ({"text/a.py": ""}, "text is not in the table"),
])
def test_a_breach_is_found(tmp_path, files, breach):
    for name, text in {"charts/__init__.py": "", "charts/b.py": "", **files}.items():
        path = tmp_path / "rbench" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
    assert breaches(tmp_path / "rbench") == {breach}
