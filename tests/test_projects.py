"""Which files make a project, and how they are gathered and copied. Nothing is compiled."""

import os
import random
import time

import pytest

from rbench.building.outline import MOST_BYTES, Outline, as_utf8
from rbench.building.projects import Form, find_projects
from rbench.building.sources import copy_project, gather
from rbench.errors import UsageError

SET = "int set_add(set_t *s, int v) { return insert(s, v); }\n"
OURS = "const struct rb_structure rb_this_structure = {0};\n"
SCHEME = "static const struct rb_scheme rb_scheme = {0};\n"
INSERT = "int insert(set_t *s, int v) { return 1; }\n"
MAIN = "int main(void) { return set_add(0, 1); }\n"
LIST_H = '#include "list.h"\n'


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return [folder / name for name in sorted(files)]


def shapes(folder, files, **options):
    return [(project.form.value, *(path.name for path in project.files))
            for project in find_projects(write(folder, files), **options).projects]


@pytest.mark.parametrize("text, form", [
    (SET, Form.SET), (OURS, Form.STRUCTURE), (SCHEME, Form.SCHEME),
    ("int\nset_add_l(set_t *s,\n  int v)\n{\n}", Form.SET),
    ('extern "C" {\nauto stack_push(S *s, int v) noexcept(true) -> bool {}\n}', Form.STACK),
    ("__attribute__((hot)) void queue_enqueue(Q *q, void (*f)(int)) {}", Form.QUEUE),
    ("#if 0\n#ifdef A\n#endif\n" + OURS + "#else\n" + SET + "#endif\n", Form.SET),
    (f"/* {SET} */ // {OURS}", Form.UNKNOWN), ('char *s = "set_add() {";', Form.UNKNOWN),
    ("int set_add(int);\nvoid f() { if (set_add(1)) { } while (set_add(2)) {} }", Form.UNKNOWN),
])
def test_the_form_goes_by_what_is_defined(tmp_path, text, form):
    assert shapes(tmp_path, {"a.cpp": text}) == [(form.value, "a.cpp")]


@pytest.mark.parametrize("files, expected", [
    ({"a.c": SET, "b.c": INSERT, "idle.c": "void idle() {}"}, [("set", "a.c", "b.c")]),
    ({"a.c": SET, "new.c": "set_t *set_new() {}"}, [("set", "a.c", "new.c")]),
    ({"a.c": "extern int epoch;" + SET, "b.c": "int epoch = 1;"}, [("set", "a.c", "b.c")]),
    ({"a.c": SET, "b.c": SET, "c.c": INSERT}, [("set", "a.c", "c.c"), ("set", "b.c", "c.c")]),
    ({"list.h": SET, "main.cpp": LIST_H + MAIN}, [("set", "list.h")]),
    ({"a.c": SET, "test.c": '#include "a.c"\n' + MAIN}, [("set", "a.c")]),
    ({"a.c": OURS + MAIN, "b.c": SET}, [("structure", "a.c", "b.c")]),
    ({"a.c": SET + "void f() { stack_push(0); }", "bin.c": "void stack_push(int v) {}"},
     [("set", "a.c", "bin.c")]),
    ({"a.h": LIST_H + SET, "list.h": '#include "a.h"\n'}, [("set", "a.h", "list.h")]),
    ({"a.c": OURS, "mine.h": SCHEME}, [("structure", "a.c"), ("scheme", "mine.h")]),
    ({"a.c": "#include <sys/queue.h>\n" + SET, "queue.h": ""}, [("set", "a.c")]),
    ({"a.c": '#include "reclaim/reclaim.h"\n' + OURS, "reclaim.h": ""}, [("structure", "a.c")]),
])
def test_files_are_put_together(tmp_path, files, expected):
    assert shapes(tmp_path, files) == expected


def test_loose_files_of_a_class_do_not_swallow_each_other(tmp_path):
    files = {"a.c": LIST_H + SET + INSERT, "b.c": '#define BUG\n#include "a.c"\n', "list.h": "",
             "broken.c": LIST_H + INSERT + "void set_new() {}", "empty.c": LIST_H}
    assert shapes(tmp_path, files, strays_too=True) == [
        ("set", "a.c", "list.h"), ("set", "b.c", "a.c", "list.h"),
        ("unknown", "broken.c", "list.h"), ("unknown", "empty.c", "list.h")]


@pytest.mark.parametrize("piece", [
    "a", "a(", "(", '"', '"\\', "'", "/*", " ", "\n", "#include <", "#if 0\n", "f() const ",
    "rb_this_structure ", "#\\\n", "\r", "x = "])
def test_hostile_text_is_quick(tmp_path, piece):
    (tmp_path / "a.c").write_text(piece * (MOST_BYTES // 4 // len(piece)))
    start = time.process_time()
    Outline(tmp_path / "a.c")
    assert time.process_time() - start < 3


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32",
                                      "utf-32-le", "utf-32-be"])
def test_wide_encodings_become_utf8(encoding):
    text = "// 链表 é\r\n" + SET
    assert as_utf8(text.encode(encoding)) == text.encode()


def test_other_bytes_are_left_alone():
    assert as_utf8(b"// \xe9\rint a;\r") == b"// \xe9\nint a;\n"
    noise = b"\0" + random.Random(1).randbytes(2000).replace(b"\r", b"")
    assert as_utf8(noise) == noise


def test_a_file_brings_the_headers_that_it_reaches(tmp_path):
    write(tmp_path, {"src/a.c": '#include "..\\inc\\List.h"\n#include "link.h"\n' + SET,
                     "inc/list.h": '#include "node.h"\n', "inc/node.h": "", "inc/idle.h": "",
                     "outside.h": ""})
    (tmp_path / "src/link.h").symlink_to(tmp_path / "outside.h")
    files = gather([tmp_path / "src/a.c"])
    assert [path.name for path in files] == ["a.c", "list.h", "node.h"]
    [project] = find_projects(files).projects
    copy = copy_project(project, tmp_path / "copy")
    assert copy.anchor == tmp_path / "copy/src/a.c"
    assert copy.anchor.read_text().startswith('#include "../inc/list.h"\n')
    with pytest.raises(UsageError, match="no such"):
        gather([tmp_path / "missing.c"])


def test_a_second_copy_rewrites_only_what_changed(tmp_path):
    [project] = find_projects(write(tmp_path, {"a.c": LIST_H + SET, "list.h": ""})).projects
    copy = copy_project(project, tmp_path / "copy")
    for path in copy.files:
        os.utime(path, (1, 1))
    (tmp_path / "list.h").write_text("int changed;")
    assert copy_project(project, tmp_path / "copy") == copy
    assert [path.stat().st_mtime == 1 for path in copy.files] == [True, False]
