"""Structures with other names and conventions than ours, and the teacher's adapter and headers."""

import shutil

import pytest

from rbench.building.course import Course
from rbench.building.projects import Form, find_projects
from rbench.grading.marks import Grade, Mark
from support import FIXTURES, FRESH, ROOT, reclaimbench, rows

SAMPLES = FIXTURES / "other_names"
NODE = "struct s { int n; };\n"
SET = ("int s_add(struct s *s, int key%s) { return 1; }\n"
       "int s_remove(struct s *s, int key%s) { return 1; }\n"
       "int s_find(struct s *s, int key%s) { return 1; }\n")


def only(folder, name, text):
    (folder / name).write_text(text)
    [project] = find_projects([folder / name]).projects
    return project


@pytest.mark.parametrize("name, text, form, call", [
    ("a.c", NODE + SET % ("", "", ""), Form.SET, "s_find(adapted, key) > 0"),
    ("a.c", NODE + SET % ((", int lane",) * 3), Form.SET, "s_add(adapted, key, thread)"),
    ("a.c", NODE + (SET % ((", int how",) * 3)).replace("return 1", "return how == 2"), Form.SET,
     "s_add(adapted, key, 2)"),
    ("a.c", "#define DEFAULT_LOCKTYPE 1\n" + NODE + SET % ((", int how",) * 3), Form.SET,
     "s_add(adapted, key, 1)"),
    ("a.c", NODE + "void push(struct s **stack, int tid, void *item) {}\n"
     "void *pop_lifo(struct s **stack, int tid) { return 0; }", Form.STACK,
     "push(&adapted, thread, (void *)value)"),
    ("a.c", NODE + "struct s make(void) { return (struct s){0}; }\nvoid enq(struct s *q, int x) {}"
     "\nint deq(struct s *q) { return 0; }", Form.QUEUE, "adapted_object = make()"),
    ("a.c", "void enq(int x) {}\nint deq(void) { return -1; }", Form.QUEUE, "(long)deq()"),
    ("a.hpp", "namespace n { template <class T, int Size> struct Stack { void push(const T &) {}\n"
     "T pop() { return 0; } bool tryPop(T &) { return 0; } }; }", Form.STACK, "tryPop(item)"),
    ("a.hpp", "template <class T> struct Queue { Queue(int threads) {} void push(T &&) {}\n"
     "std::optional<T> pop() { return {}; } };\n", Form.QUEUE, "adapted_type(RB_MOST_THREADS)"),
    ("a.hpp", "template <class T> struct Stack { void push(T *) {} T *pop() { return 0; } };",
     Form.STACK, "push((long *)value)"),
    ("a.cpp", "struct Stack { void push(int) {} int pop() { return 0; } };\n"
     "struct Queue { Stack in; void enqueue(int) {} bool dequeue(int *) { return 0; } };",
     Form.QUEUE, "typedef Queue adapted_type"),
    ("a.hpp", "template <class T> struct N {};\ntemplate <class T> struct List { bool add(T) "
     "{ return 1; } bool remove(T) { return 1; } bool find(T, N<T> *&at) { return 1; } };",
     Form.SET, "find((long)key, adapted_find_1)"),
    ("a.hpp", "struct ThreadEpoch {};\nstruct Stack { void push(int, ThreadEpoch &) {}\n"
     "int pop(ThreadEpoch &) { return 0; } };", Form.STACK, "adapted_own = new ThreadEpoch()"),
    ("a.c", "void *s_new(void) { return 0; }\n" + (SET % ("", "", "")).replace("struct s", "void"),
     Form.SET, "s_add(adapted, key)"),
    ("a.c", NODE + "struct s *s_new(int threads) { return 0; }\n" + SET % ("", "", ""), Form.SET,
     "s_new(RB_MOST_THREADS)"),
    ("a.hpp", "#include <condition_variable>\ntemplate <class T> struct Queue { T item; "
     "std::condition_variable c; std::mutex m; void push(T) {} T pop() { std::unique_lock l(m); "
     "c.wait(l, [&] { return item; }); return item; } };", Form.QUEUE, "rb_item_claim"),
])
def test_a_structure_is_found_by_its_usual_names(tmp_path, name, text, form, call):
    project = only(tmp_path, name, text)
    assert project.form is form and call in project.adapter.after


@pytest.mark.parametrize("text, doubt", [
    ("void put(int x) {}\nint take(void) { return 0; }", "a stack's or a queue's"),
    (NODE + (SET % ("", "", "")).replace("int s_", "void s_").replace("return 1;", ""),
     "does not say whether it succeeded"),
    ("void a_enq(int x) {}\nint a_deq(void) { return 0; }\n"
     "void b_enq(int x) {}\nint b_deq(void) { return 0; }", "which is meant"),
    ("void lock(void) {}\nvoid enq(int x) {}\nint deq(void) { return 0; }\n"
     "void work(void) { lock(); enq(1); }\nint main(void) { work(); }", "around each operation"),
    ("int frobnicate(int x) { return x; }", "no set, stack or queue"),
])
def test_what_is_unclear_is_said(tmp_path, text, doubt):
    project = only(tmp_path, "a.c", text)
    assert project.form is Form.UNKNOWN and doubt in project.doubt


def test_headers_that_include_each_other_are_read(tmp_path):
    lay_out(tmp_path, {
        "q.hpp": '#pragma once\nstruct Queue { void push(int); int pop(); };\n#include "q.tpp"\n',
        "q.tpp": '#include "q.hpp"\nvoid Queue::push(int) {}\nint Queue::pop() { return 0; }\n'})
    [project] = find_projects(sorted(tmp_path.iterdir())).projects
    assert project.form is Form.QUEUE


def test_the_course_lends_a_source_but_never_replaces_a_students(tmp_path):
    table = ('#include "../../lists/lazy/set.h"\n'
             + SET.replace("1", "set_add(0, key)") % ("", "", ""))
    lay_out(tmp_path, {
        "course/lists/lazy/set.h": NODE + "int set_add(void *set, long key);\n",
        "course/lists/lazy/set.c": "int set_add(void *set, long key) { return 1; }\n",
        "ann/table.c": table, "ann/set.h": "", "bob/table.c": table,
        "bob/mine.c": "static int set_add(void *set, long key) { return no; }\n"})
    course = Course.read(None, [tmp_path / "course"])
    for student, helper in ("ann", "set.c"), ("bob", "mine.c"):
        own = sorted((tmp_path / student).iterdir())
        lent = course.files_for(own)
        [project] = find_projects(own + lent, lent=lent).projects
        assert helper in [path.name for path in project.sources]
        assert bool(project.errors()) == (student == "bob")


def grade(folder, flags=""):
    reclaimbench("grade class --schedules 8000 --out out", flags, cwd=folder, timeout=900,
                 env={**FRESH, "CFLAGS": "-O1"})
    return {row["student"]: row for row in rows(folder / "out/grades.csv")}


def lay_out(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


@pytest.fixture(scope="module")
def graded(tmp_path_factory):
    folder = tmp_path_factory.mktemp("other-names")
    ring, delayed = (SAMPLES / "ring.c").read_text(), (SAMPLES / "delayed.c").read_text()
    waiting, bag, spsc = ((SAMPLES / f"{name}.c").read_text()
                          for name in ("waiting", "bag", "one_producer"))
    lay_out(folder / "class", {
        "ring/a.c": ring, "misnamed/a.c": ring.replace("fifo", "stack"),
        "small/a.c": ring.replace(", capacity, 0, 0}", ", 20, 0, 0}"),
        "locked/a.c": delayed, "late/a.c": f"#define WRONG\n{delayed}",
        "hoards/a.c": "#define WRONG\n" + delayed.replace(
            "struct node *_Atomic next;", "struct node *_Atomic next, *older;").replace(
            "free(list->waiting[list->removals % DELAY]);", "node->older = list->waiting[0];"
        ).replace("list->removals++ % DELAY", "0").replace(
            "free(list->waiting[i]);",
            "for (struct node *n; (n = list->waiting[i]); free(n)) list->waiting[i] = n->older;"
        ),
        "waits/a.c": waiting, "waits-once/a.c": waiting.replace("while (!head)", "if (!head)"),
        "no-result/a.c": bag, "no-result-unlocked/a.c": f"#define LOCKED(call) call\n{bag}",
        "drivers-lock/a.c": f"#define WRITING pthread_rwlock_wrlock\n{bag}",
        "drivers-read-lock/a.c": f"#define WRITING pthread_rwlock_rdlock\n{bag}",
        "transactions/a.c": '#include "tm.h"\n#define LOCKED(call) TX_START(NL); call; TX_END\n'
                            + bag,
        "named-spsc/spsc.c": spsc, "unnamed-spsc/a.c": spsc,
        "relaxed-spsc/spsc.c": spsc.replace("memory_order_release", "memory_order_relaxed"),
        "unknown/a.c": "int frobnicate(int x) { return x; }"})
    return folder, grade(folder)


@pytest.mark.parametrize("student, summary, reclaims", [
    ("ring", "correct", "pass"), ("locked", "correct", "pass"), ("hoards", "correct", "fail"),
    ("late", "use-after-free", "pass"), ("misnamed", "review: one thread fails", "review"),
    ("small", "review: the code has refused", "review"), ("unknown", "review: no set", "review")])
def test_each_gets_its_verdict(graded, student, summary, reclaims):
    row = graded[1][student]
    assert row["summary"].startswith(summary) and row["reclaims"] == reclaims
    assert (float(row["score"]) > 90) == (student != "late")


@pytest.mark.parametrize("student, summary", [
    ("waits", "correct, but dequeue() waits"), ("waits-once", "crash"),
    ("no-result", "correct, but bag_insert() has no result"), ("no-result-unlocked", ""),
    ("drivers-lock", "correct, but"), ("drivers-read-lock", ""),
    ("transactions", "correct, but bag_insert() has no result, so two calls of it with one key "
                     "never ran at once; its transactions ran one at a time"),
    ("named-spsc", "correct, but it is for one producer"), ("relaxed-spsc", ""),
    ("unnamed-spsc", "review: it passes with one producer")])
def test_what_an_adapter_adds_hides_no_fault(graded, student, summary):
    row = graded[1][student]
    assert row["summary"].startswith(summary)
    assert row["schedules"] == {"correct": "pass", "review:": "review"}.get(summary[:7], "fail")


def test_an_adapter_that_we_wrote_can_be_mended_and_given_back(graded, tmp_path):
    [ours] = graded[0].glob("out/*/*-misnamed/rb-adapter.c")
    mended = ours.read_text()
    for old, new in ("push", "enqueue"), ("pop", "dequeue"), ("new", "new"), ("delete", "delete"):
        mended = mended.replace(f"adapted_stack_{old}", f"adapted_queue_{new}")
    (tmp_path / "adapter.c").write_text(mended)
    shutil.copytree(graded[0] / "class/misnamed", tmp_path / "class")
    [row] = grade(tmp_path, "--adapter adapter.c --student one").values()
    assert row["summary"] == "correct"


def test_a_class_is_graded_with_the_teachers_files(tmp_path):
    bag = """#include <course_lock.h>
#include "../given/bag.h"
#include <stdlib.h>
struct cell { long value; struct cell *below; };
struct bag { struct cell *top; };
struct bag *bag_open(void) { return calloc(1, sizeof(struct bag)); }
void bag_close(struct bag *b) { for (long v; bag_out(b, &v);); free(b); }
void bag_in(struct bag *b, long value) {
    struct cell *c = malloc(sizeof *c);
    LOCKED(*c = ((struct cell){value, b->top}); b->top = c);
}
int bag_out(struct bag *b, long *value) {
    struct cell *c;
    if (!b->top) return 0;
    LOCKED(if ((c = b->top)) b->top = c->below);
    if (!c) return 0;
    *value = c->value;
    free(c);
    return 1;
}
"""
    lay_out(tmp_path / "class", {
        "one/bag.c": bag, "two/bag.c": bag.replace("free(c);", ""),
        "given/bag.h": "struct bag *bag_open(void); void bag_close(struct bag *);\n"
                       "void bag_in(struct bag *, long); int bag_out(struct bag *, long *);\n",
        "given/course_lock.h": "#include <pthread.h>\nstatic pthread_mutex_t m;\n#define "
                               "LOCKED(x) pthread_mutex_lock(&m); x; pthread_mutex_unlock(&m)\n",
        "adapter.c": '#include "bag.h"\nvoid *stack_new(void) { return bag_open(); }\n'
                     "void stack_delete(void *b) { bag_close(b); }\n"
                     "void stack_push(void *b, long v) { bag_in(b, v); }\n"
                     "int stack_pop(void *b, long *v) { return bag_out(b, v); }\n"})
    (tmp_path / "task.yaml").write_text((ROOT / "examples/lazy-list-assignment.yaml").read_text()
                                        + "adapter: class/adapter.c\ninclude: [class/given]\n")
    grades = grade(tmp_path, "--assignment task.yaml")
    assert grades.keys() == {"one", "two"} and grades["one"]["summary"] == "correct"
    assert "data-race at bag.c:" in (tmp_path / "out" / grades["one"]["feedback"]).read_text()
    assert grades["two"]["summary"].startswith("leak") and grades["two"]["score"] == "50.0"


@pytest.mark.parametrize("flag, complaint", [("--adapter", "C or C++ source"),
                                             ("--include", "a folder")])
def test_a_missing_file_of_the_teachers_is_named(flag, complaint, tmp_path):
    for command in "build", "grade":
        said = reclaimbench(command, SAMPLES / "ring.c", flag, "nowhere", cwd=tmp_path, status=2)
        assert "'nowhere'" in said.stderr and complaint in said.stderr


def test_a_source_that_only_includes_the_structure_is_nobodys_hand_in(tmp_path):
    lay_out(tmp_path, {"a.h": "static void enq(int x) {}\nstatic int deq(void) { return 0; }\n",
                       "check.c": '#include "a.h"\nvoid check(void) { enq(1); }\n'})
    found = find_projects(sorted(tmp_path.iterdir()), strays_too=True)
    assert [project.anchor.name for project in found.projects] == ["a.h"]


def test_the_worst_failure_that_has_its_own_account_leads():
    marks = {"linearizable": Mark(0, "implied", finding="crash", is_implied=True),
             "no_leak": Mark(0, "leak", finding="leak"),
             "schedules": Mark(0, "race", finding="data-race")}
    assert Grade("", "", marks, {"builds": 1}, "").summary == "race"
    marks["no_invalid_access"] = Mark(0, "freed", finding="invalid-access")
    assert Grade("", "", marks, {"builds": 1}, "").summary == "freed"
