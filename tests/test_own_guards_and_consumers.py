"""reclaimbench build and grade: numbers of guards, consumers that are demanded, refused pairs."""

import json
import re

import pytest

from support import FIXTURES, FRESH, ROOT, reclaimbench, record, rows, run

OPTIONS = {"env": {**FRESH, "CFLAGS": "-O1"}, "timeout": 900}
BAD_GUARD = "guard 39 is out of range: this structure has 4 guards"


def edited(path, old, new):
    text = (ROOT / path).read_text()
    assert old in text
    return text.replace(old, new)


HIGH_GUARD = edited("src/ms-queue/ms_queue.c", "NEW_NODE_GUARD };", "NEW_NODE_GUARD = 39 };")
NO_SWAP = edited("src/ms-queue/ms_queue.c", "if (swing(self, &queue->head, head)) {",
                 "rb_store(self, &queue->head, rb_ref_to(head.next)); if (true) {")
ONE_CONSUMER = NO_SWAP.replace(".many_consumers = true,", "")

# A queue in plain C whose producers take turns, and whose consumer takes no lock.
PLAIN = """#include <pthread.h>
#include <stdlib.h>
struct node { struct node *_Atomic next; long value; };
struct queue { struct node *head, *tail; pthread_mutex_t lock; };
struct queue *queue_new(void) {
    struct queue *q = calloc(1, sizeof *q);
    q->head = q->tail = calloc(1, sizeof *q->head);
    return q;
}
void queue_enqueue(struct queue *q, long value) {
    struct node *node = calloc(1, sizeof *node);
    node->value = value;
    pthread_mutex_lock(&q->lock);
    q->tail->next = node;
    q->tail = node;
    pthread_mutex_unlock(&q->lock);
}
int queue_dequeue(struct queue *q, long *value) {
    struct node *dummy = q->head, *next = dummy->next;
    if (!next) return 0;
    *value = next->value;
    q->head = next;
    free(dummy);
    return 1;
}
void queue_delete(struct queue *q) {
    for (long value; queue_dequeue(q, &value);) {}
    free(q->head);
    free(q);
}
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("own")


def build(folder, files, flags, **options):
    for name, text in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text)
    paths = list(dict.fromkeys(name.partition("/")[0] for name in files))
    return reclaimbench("build", paths, flags, cwd=folder, **OPTIONS, **options)


def test_a_structure_in_cxx_has_the_guards_that_it_defines(folder):
    text = edited(FIXTURES / "hand_ins/treiber.cpp", "rb_alloc(self, 0)", "rb_alloc(self, 63)")
    text = "constexpr int levels = 32;\n#define RB_GUARDS (2 * levels)\n" + text
    build(folder, {"wide.cpp": text}, "--schemes hp")
    result = record(folder / "mine/wide-hp", "-t 1 -i 8 -n 5000 --check")
    assert result["linearizable"] and result["garbage_bound"] == 1024 + 2 * 64 + 1
    assert record(folder / "mine/explore/wide-hp", "-n 500")["finding"] == "none"


def test_the_files_of_a_structure_share_one_number_of_guards(folder):
    helper = ('#include "reclaim/reclaim.h"\n'
              "void *fresh(struct rb_thread *self) { return rb_alloc(self, 39); }\n")
    queue = "#define RB_GUARDS 40\nstruct rb_thread;\nvoid *fresh(struct rb_thread *);\n" + edited(
        "src/ms-queue/ms_queue.c", "rb_alloc(self, NEW_NODE_GUARD)", "fresh(self)")
    queue = queue.replace('"ms-queue"', '"parts"')
    build(folder, {"parts/queue.c": queue, "parts/helper.c": helper}, "--schemes refcount")
    assert record(folder / "mine/parts-refcount", "--consumers 2 -n 2000")["leaked"] == 0
    done = build(folder, {"parts/helper.c": "#define RB_GUARDS 41\n" + helper},
                 "--schemes refcount", status=1)
    assert "define RB_GUARDS as 40/41" in done.stderr


def test_a_plain_queue_takes_the_consumers_that_are_demanded(folder):
    binary, explorer = folder / "mine/plain-own", folder / "mine/explore/plain-own"
    build(folder, {"plain.c": PLAIN}, "")
    assert record(explorer, "-n 1000")["finding"] == "none"
    assert "reclaimbench build" in run(binary, "--consumers 2", status=2).stderr
    build(folder, {"plain.c": PLAIN}, "--consumers 3")
    assert record(binary, "-i 0 -d 1", status=None)["consumers"] == 3
    assert record(explorer, status=1)["finding"] != "none"


def test_a_scheme_is_not_paired_with_a_structure_that_it_is_refused_for(folder):
    scheme = edited("src/reclaim/schemes/refcount.h", ".any_layout = true,", "")
    offset = edited("src/ms-queue/ms_queue.c", ".links = 1}", ".links = 1, .first_link = 8}")
    done = build(folder, {"counts.h": scheme.replace('"refcount"', '"counts"'),
                          "offset.c": offset.replace('"ms-queue"', '"offset"')},
                 "--structures lockfree-list --schemes none")
    assert "offset-counts is left out" in done.stderr
    assert [path.name for path in (folder / "mine").glob("*-counts")] == ["lockfree-list-counts"]
    assert json.loads(run(folder / "mine/lockfree-list-counts", "--describe").stdout)["scans"]


def test_a_name_that_is_not_ours_is_refused(folder):
    assert "expected one of" in build(folder, {"plain.c": PLAIN}, "--schemes x", status=2).stderr


def grade(tmp_path, files, flags):
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    reclaimbench("grade", list(files), flags, "--schedules 1000 --out out", cwd=tmp_path, **OPTIONS)
    return {row["submission"]: row for row in rows(tmp_path / "out/grades.csv")}


def test_a_guard_out_of_range_is_named_by_the_binary_the_explorer_and_the_grader(tmp_path):
    row = grade(tmp_path, {"high.c": HIGH_GUARD}, "--scheme hp")["high.c"]
    assert BAD_GUARD in row["summary"]
    assert BAD_GUARD in (tmp_path / "out" / row["feedback"]).read_text()
    [binary] = tmp_path.glob("out/bin/*/*-hp")
    assert BAD_GUARD in run(binary, status=1).stderr
    story = run(binary.parent / "explore" / binary.name, status=1).stdout
    assert BAD_GUARD[1:] in story and re.search(r"high\.c:\d+.*rb_alloc", story)


@pytest.mark.parametrize("text, flags", [(NO_SWAP, ""), (ONE_CONSUMER, "--consumers 2")],
                         ids=["claimed", "demanded"])
def test_a_dequeue_with_no_swap_fails_with_many_consumers(tmp_path, text, flags):
    row = grade(tmp_path, {"queue.c": text}, flags)["queue.c"]
    assert (row["sequential"], row["schedules"], row["linearizable"]) == ("pass", "fail", "fail")
