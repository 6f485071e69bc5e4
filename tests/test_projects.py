"""Which files make a project, and how they are gathered and copied. Nothing is linked or run."""

import os
import random
import shutil
import time
from dataclasses import replace

import pytest

from rbench.building import probe
from rbench.building.kit import Kit
from rbench.building.projects import Form, find_projects
from rbench.building.source_text import MOST_BYTES, SourceText, as_utf8
from rbench.building.sources import copy_project, gather
from rbench.building.units import write_units
from rbench.errors import UsageError

SET = "int insert(void *, int);\nint set_add(void *s, int v) { return insert(s, v); }\n"
OURS = '#include "structure/structure.h"\nconst struct rb_structure rb_this_structure = {0};\n'
SCHEME = "static const struct rb_scheme rb_scheme = {0};\n"
INSERT = "int insert(void *s, int v) { return 1; }\n"
MAIN = "int set_add(void *, int);\nint main(void) { return set_add(0, 1); }\n"
PUSH = "void stack_push(void *s, long v) {}\n"
TYPO = "int typo(void) { return oops; }\n"
REST = "int stack_pop(void *s, long *v) { return 0; }\nvoid *stack_new(void) { return 0; }\n"
LIST_H = '#include "list.h"\n'


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return [folder / name for name in sorted(files)]


def shapes(folder, files, **options):
    return [(project.form.value, *(path.name for path in project.files))
            for project in find_projects(write(folder, files), **options).projects]


@pytest.fixture(params=["gcc", "clang"])
def each_compiler(request, monkeypatch):
    assert shutil.which(request.param)
    monkeypatch.setenv("CC", request.param)
    monkeypatch.delenv("CXX", raising=False)


@pytest.mark.parametrize("name, text, form", [
    ("a.c", SET, Form.SET), ("a.c", OURS, Form.STRUCTURE), ("a.cpp", OURS, Form.STRUCTURE),
    ("a.h", SCHEME, Form.SCHEME), ("a.h", '#include "reclaim/reclaim.h"\n' + SCHEME, Form.SCHEME),
    ("a.c", "#define NAME(x) rb_##x\nconst int NAME(this_structure) = 1;", Form.STRUCTURE),
    ("a.c", '#include "lazy-list/lazy_list.c"\n', Form.STRUCTURE),
    ("a.c", f"#if 1 > 2\n{OURS}#else\n{SET}#endif\n", Form.SET),
    ("a.c", f"#ifdef NEVER\n{SET}#endif\n", Form.UNKNOWN),
    ("a.c", f"#ifdef LOCKFREE\n{SET}#endif\n", Form.SET),
    ("a.c", "int set_add;\nint f(int stack_push) { return stack_push; }", Form.UNKNOWN),
    ("a.c", '#include "reclaim/schemes/ebr.h"\n' + MAIN, Form.UNKNOWN),
    ("a.cpp", "struct S { int set_add(int); };\nint S::set_add(int) { return 1; }", Form.UNKNOWN),
    ("a.c", "#include <cstddef>\nvoid queue_enqueue(void *, std::size_t) {}", Form.QUEUE),
    ("a.C", "int class;\n" + SET, Form.SET), ("a.C", "class A {};\n" + SET, Form.SET),
    ("a.cpp", "int concept;\n" + SET, Form.SET), ('it\'s "é".c', SET, Form.SET),
])
def test_the_form_goes_by_what_is_defined(tmp_path, each_compiler, name, text, form):
    [project] = find_projects(write(tmp_path, {name: text})).projects
    assert (project.form, project.errors()) == (form, "")


@pytest.mark.parametrize("name, text, more", [
    ("a.c", "#define DEFINE(x) void stack_##x(void *s, long v, int tid) {}\nDEFINE(push)", "n"),
    ("a.c", "void stack_push(s, v, me) void *s; long v; int me; {}", "n"),
    ("a.c", "void (*stack_push(void *s, long v, int how, int id))(int) { return 0; }", "2n"),
    ("a.c", "static inline __attribute__((always_inline)) " + PUSH, ""),
    ("a.c", "inline " + PUSH, ""),
    ("a.c", "#define stack_push push\nstatic void stack_push(void *s, long v, int tid) {}", "n"),
    ("a.c", "#ifdef NEVER\nvoid stack_push(void *s, long v, int tid) {}\n#endif\n" + PUSH, ""),
    ("a.c", 'void f(void *s, long v) {}\ntypeof(f) stack_push __attribute__((alias("f")));', ""),
    ("a.cpp", 'extern "C" { auto stack_push(void *, long, int) noexcept(true) -> void {} }', "2"),
    ("a.cpp", "namespace { inline void stack_push(void *, long, const int &tid) {} }", "n"),
    ("a.cpp", "template <class T> void stack_push(T **, T) {}\n"
              "template <class T> void stack_push(long *s, T v, int tid) { *s = v; }", "n"),
    ("a.cpp", PUSH + "void stack_push(void *, long, int thread = int(0)) {}", "n"),
    ("a.cpp", "namespace inner { void stack_push(void *, long, int) {} }\n" + PUSH, ""),
])
def test_the_call_fits_the_parameters(tmp_path, each_compiler, name, text, more):
    [project] = find_projects(write(tmp_path, {name: f"{text}\n{REST}"})).projects
    [unit] = write_units(project, tmp_path / "units")
    arguments = "".join(", rb_number" if each == "n" else ", 2" for each in more)
    assert f"PUT(stack_push(RB_INSTANCE, rb_item{arguments}))" in (
        tmp_path / "units" / unit).read_text()


def test_a_function_in_a_namespace_is_called_by_its_whole_name(tmp_path, each_compiler):
    files = write(tmp_path, {"a.cpp": f"namespace my::own {{ {PUSH}{REST} }}"})
    [unit] = write_units(find_projects(files).projects[0], tmp_path / "units")
    assert "NEW(my::own::stack_new())" in (tmp_path / "units" / unit).read_text()


@pytest.mark.parametrize("files, form, place", [
    ({"a.c": SET + TYPO, "b.c": INSERT, "main.c": MAIN}, Form.SET, "a.c:3:"),
    ({"a.c": SET, "b.c": INSERT + TYPO, "main.c": MAIN}, Form.SET, "b.c:2:"),
    ({"a.c": SET.replace("insert(void", "other(void")}, Form.SET, "a.c:2:"),
    ({"a.c": LIST_H + SET}, Form.SET, "a.c:1:"),
    ({"a.c": LIST_H + SET, "list.h": TYPO}, Form.SET, "list.h:1:"),
    ({"a.c": OURS.replace("{0}", "{.oops = 1}")}, Form.STRUCTURE, "a.c:2:"),
    ({"a.c": "#include <cstddef>\n" + PUSH + TYPO}, Form.STACK, "a.c:3:"),
    ({"a.h": SCHEME + TYPO}, Form.SCHEME, "a.h:2:"),
    ({"a.c": INSERT, "b.c": "int set_add(void *s, int v { return 1; }"}, Form.UNKNOWN, "b.c:1:"),
])
def test_what_does_not_compile_gets_its_error_before_make(tmp_path, each_compiler, files, form,
                                                          place):
    [project] = find_projects(write(tmp_path, files)).projects
    finished = Kit(tmp_path / "out", run=lambda *_: pytest.fail("make ran")).build({"a": project})
    assert (project.form, finished.status) == (form, 1)
    assert place in next(line for line in finished.stderr.splitlines() if "error: " in line)
    assert "rb-probe" not in finished.stderr and "rb_probe" not in finished.stderr


def test_a_compiler_that_does_not_finish_is_stopped_and_not_tried_again(tmp_path, monkeypatch):
    monkeypatch.setattr(probe, "SECONDS", 0.1)
    launches = []

    def launcher(*folders):
        launches.append(folders)
        return ["sh", "-c", "sleep 60"]

    [project] = find_projects(write(tmp_path, {"a.cpp": SET}), launcher=launcher).projects
    assert (project.form, len(launches)) == (Form.SET, 1) and "time limit" in project.errors()


@pytest.mark.parametrize("files, expected", [
    ({"a.c": SET, "b.c": INSERT, "idle.c": "void idle() {}"}, [("set", "a.c", "b.c")]),
    ({"a.c": SET, "new.c": "void *set_new() { return 0; }"}, [("set", "a.c", "new.c")]),
    ({"a.c": "extern int epoch; int *p = &epoch;" + SET, "b.c": "int epoch = 1;"},
     [("set", "a.c", "b.c")]),
    ({"a.c": SET, "b.c": SET, "c.c": INSERT}, [("set", "a.c", "c.c"), ("set", "b.c", "c.c")]),
    ({"list.h": SET, "main.cpp": LIST_H + MAIN}, [("set", "list.h")]),
    ({"a.c": SET, "test.c": '#include "a.c"\n' + MAIN}, [("set", "a.c")]),
    ({"a.c": SET, "b.c": INSERT, "old.c": TYPO, "test.c": MAIN + TYPO}, [("set", "a.c", "b.c")]),
    ({"a.c": SET, "b.c": 'const int most = 3;\n#include "a.c"\n'}, [("set", "b.c", "a.c")]),
    ({"a.c": SET, 'é".c': '#include "a.c"\n' + MAIN}, [("set", "a.c")]),
    ({"a.c": SET, "b.c": SET + TYPO}, [("set", "a.c"), ("set", "b.c")]),
    ({"a.c": SET, "b.c": INSERT, "c.c": '#include "b.c"\n'}, [("set", "a.c", "c.c", "b.c")]),
    ({"a.c": LIST_H + SET, "b.c": LIST_H + PUSH, "list.h": "void stack_push(void *, long);"},
     [("set", "a.c", "list.h"), ("stack", "b.c", "list.h")]),
    ({"a.c": LIST_H + "void queue_enqueue(void) {}", "list.h": PUSH}, [("queue", "a.c", "list.h")]),
    ({"a.c": '#include "reclaim/reclaim.h"\nvoid g(void);\n'
             "void f(void) { if (rb_scheme.cas) g(); }\n" + OURS, "b.c": "void g(void) {}"},
     [("structure", "a.c", "b.c")]),
    ({"a.c": OURS + MAIN, "b.c": SET}, [("structure", "a.c", "b.c")]),
    ({"a.c": SET + "void stack_push(void *); void f() { stack_push(0); }", "bin.c": PUSH},
     [("set", "a.c", "bin.c")]),
    ({"a.h": "#pragma once\n" + LIST_H + SET, "list.h": '#include "a.h"\n'},
     [("set", "a.h", "list.h")]),
    ({"a.c": OURS, "mine.h": SCHEME}, [("structure", "a.c"), ("scheme", "mine.h")]),
    ({"a.c": "#include <sys/queue.h>\n" + SET, "queue.h": ""}, [("set", "a.c")]),
    ({"a.c": '#include "reclaim/reclaim.h"\n' + OURS, "reclaim.h": ""}, [("structure", "a.c")]),
])
def test_files_are_put_together(tmp_path, files, expected):
    assert shapes(tmp_path, files) == expected


def test_one_c_file_that_is_cxx_makes_them_all_so(tmp_path):
    files = {"a.c": SET, "b.c": "#include <cstddef>\n" + INSERT}
    [project] = find_projects(write(tmp_path, files)).projects
    assert write_units(replace(project, form=Form.STRUCTURE), tmp_path / "units") == [
        "unit-0.cpp", "unit-1.cpp"]


def test_loose_files_of_a_class_do_not_swallow_each_other(tmp_path):
    files = {"a.c": LIST_H + SET + INSERT, "b.c": '#define BUG\n#include "a.c"\n', "list.h": "",
             "broken.c": LIST_H + INSERT + "void set_new() {}", "empty.c": LIST_H}
    assert shapes(tmp_path, files, strays_too=True) == [
        ("set", "a.c", "list.h"), ("set", "b.c", "a.c", "list.h"),
        ("unknown", "broken.c", "list.h"), ("unknown", "empty.c", "list.h")]


@pytest.mark.parametrize("piece", [
    "a", "a(", "(", '"', '"\\', "'", "/*", " ", "\n", "#include <", "#if 0\n", "f() const ",
    "rb_this_structure ", "#\\\n", "\r", "x = ", "a b\n", "a() "])
def test_hostile_text_is_quick(tmp_path, piece):
    (tmp_path / "a.c").write_text(piece * (MOST_BYTES // 4 // len(piece)))
    start = time.process_time()
    SourceText(tmp_path / "a.c").seems_to_define()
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
