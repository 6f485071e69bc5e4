"""reclaimbench explore, on litmus tests."""

import json

import pytest

from support import BIN, ROOT, reclaimbench, record

STORE_BUFFERING = ROOT / "examples/programs/store_buffering.litmus"
TWO_STORES = """C two-stores "a note"
Hash=1234
{ int x = 1; int *p = &x; 0:r5 = 7; atomic_int pair[2] = {3, 4} }
P0(int *x, int **p, int *y) {
    int r0, r1 = 2;  // a comment
    if (*x) { int r2 = atomic_load(x); r0 = r2 + r1; }
    atomic_store_explicit(p, y, memory_order_relaxed);
}
(* between the threads *)
P1(int **p, atomic_int *pair) { int *r0 = atomic_load(p); atomic_fetch_add(pair + 1, 1); }
"""


def explore(folder, *texts, flags=""):
    files = [folder / f"{n}.litmus" for n in range(len(texts))]
    for file, text in zip(files, texts):
        file.write_bytes(text if isinstance(text, bytes) else text.encode())
    done = reclaimbench("explore --format json", flags, *files)
    return [json.loads(line) for line in done.stdout.splitlines()]


def two_threads(first, second, condition):
    parameters = "(atomic_int* x, atomic_int* y)"
    return (f"C t\n{{}}\nP0 {parameters} {{\n{first}\n}}\n"
            f"P1 {parameters} {{\n{second}\n}}\n{condition}")


def test_outcomes_are_listed_and_the_condition_is_marked():
    text = reclaimbench("explore", STORE_BUFFERING).stdout
    assert "0:r0=0  1:r0=0   <--" in text and "REACHABLE" in text and "4 outcomes" in text


def test_sc_forbids_store_buffering(tmp_path):
    result, = explore(tmp_path, STORE_BUFFERING.read_text(), flags="--model sc")
    assert (result["reachable"], result["complete"], len(result["outcomes"])) == (False, True, 3)


def test_a_search_that_runs_out_does_not_say_unreachable(tmp_path):
    result, = explore(tmp_path, STORE_BUFFERING.read_text(), flags="--schedules 1")
    assert (result["reachable"], result["complete"]) == (None, False)


def test_the_forms_of_state_and_condition(tmp_path):
    endings = {"exists (0:r0=3 /\\ 0:r2=1 /\\ 0:r5=7 /\\ [x]=1 /\\ pair[1]=5)": (True, True),
               "exists (1:r0=y /\\ p=y)": (True, True),
               "~exists (1:r0=x \\/ x=9)": (True, False),
               "forall (1:r0=x \\/ 1:r0=y)": (True, True),
               "forall (~(1:r0=x))": (True, False),
               "exists (x=9 /\\ x=8 => x=1)": (False, False),
               "exists (x=1 \\/ x=1 => x=9)": (True, True),
               "": (True, True),
               "filter (1:r0=y) exists (1:r0!=y)": (False, False)}
    results = explore(tmp_path, *(TWO_STORES + ending for ending in endings))
    assert [(each["reachable"], each["holds"]) for each in results] == list(endings.values())


def test_parameters_may_be_const_or_wide(tmp_path):
    [result] = explore(tmp_path, "C t\n{}\nP0 (const int* x, int128_t* const y) {\n"
                       "int128_t r0 = *x + atomic_load(y); }\n"
                       "P1 (int* x, int128_t* y) { *x = 1; atomic_store(y, 2); }\n"
                       "exists (0:r0=3)")
    assert result["reachable"]


@pytest.mark.parametrize("model, second, finding", [
    ("c11", "store", "none"), ("c++20", "store", "data-race"), ("c++20", "exchange", "none")])
def test_what_continues_a_release_sequence(tmp_path, model, second, finding):
    text = two_threads(f"*x = 1; atomic_store_explicit(y, 1, memory_order_release);\n"
                       f"atomic_{second}_explicit(y, 2, memory_order_relaxed);",
                       "int r0 = 1; if (atomic_load_explicit(y, memory_order_acquire)) r0 = *x;",
                       "exists (1:r0=0)")
    [result] = explore(tmp_path, text, flags=f"--model {model}")
    assert (result["finding"], result["model"]) == (finding, model)


def test_a_race_is_flagged_and_the_search_goes_on(tmp_path):
    result, = explore(tmp_path, two_threads(
        "*x = 1; atomic_store_explicit(y, 1, memory_order_relaxed);",
        "int r0 = atomic_load_explicit(y, memory_order_relaxed); int r1 = *x;",
        "exists (1:r0=1 /\\ 1:r1=0)"))
    assert (result["finding"], result["reachable"], result["complete"]) == ("data-race", True, True)
    assert len(result["outcomes"]) == 4


def test_weakening_a_test_says_what_keeps_its_condition_out(tmp_path):
    result, = explore(tmp_path, two_threads(
        "atomic_store_explicit(x, 1, memory_order_release);\n"
        "atomic_store_explicit(y, 1, memory_order_release);",
        "int r0 = atomic_load_explicit(y, memory_order_acquire);\n"
        "int r1 = atomic_load_explicit(x, memory_order_acquire);",
        "exists (1:r0=1 /\\ 1:r1=0)"), flags="--weaken")
    assert [row["verdict"] for row in result["weakenings"]] == [
        "not needed", "needed", "needed", "not needed"]


def test_files_as_windows_saves_them(tmp_path):
    text = STORE_BUFFERING.read_text().replace("\n", "\r\n")
    results = explore(tmp_path, text.encode("utf-8-sig"), text.encode("utf-16"))
    assert [result["reachable"] for result in results] == [True, True]


@pytest.mark.parametrize("text, message", [
    ("", "expected 'C' and a name"),
    ("X86 SB\n{}\n P0 | P1 ;", "only tests in C"),
    ("C t\n{}\nexists (x=1)", "expected 1 to 31 threads"),
    (two_threads("", "{", "exists (x=1)"), "is not closed"),
    (two_threads("", "", "perhaps (x=1)"), "expected a condition"),
    (two_threads("", "", "exists (x=1 /\\)"), "where a test should be"),
    (two_threads("", "", "exists (w=1)"), "no variable"),
    (two_threads("", "", "exists (0:r9=1)"), "no register of P0"),
    (two_threads("barrier();", "", "exists (x=1)"), "bad.litmus:4"),
    (two_threads("WRITE_ONCE(*x, 1);", "", "exists (x=1)"), "Linux kernel's memory model"),
])
def test_what_is_no_litmus_test_gets_one_message(tmp_path, text, message):
    (tmp_path / "bad.litmus").write_text(text)
    done = reclaimbench("explore", tmp_path / "bad.litmus", status=2)
    assert message in done.stderr and done.stderr.count("reclaimbench:") == 1


def test_the_memory_order_table_agrees_with_the_explorer(tmp_path):
    programs = {"sb": ("Wx R0y", "Wy R1x", "0:r0=0 /\\ 1:r1=0"),
                "mp": ("Wx Wy", "R0y R1x", "1:r0=1 /\\ 1:r1=0"),
                "lb": ("R0x Wy", "R1y Wx", "0:r0=1 /\\ 1:r1=1")}
    orders = {"relaxed": ("relaxed", "relaxed"), "acq-rel": ("acquire", "release"),
              "seq-cst": ("seq_cst", "seq_cst"), "fence": ("relaxed", "relaxed")}

    def body(accesses, order):
        load, store = (f"memory_order_{name}" for name in orders[order])
        between = "atomic_thread_fence(memory_order_seq_cst);" if order == "fence" else ""
        return between.join(
            f"atomic_store_explicit({access[1]}, 1, {store});" if access[0] == "W" else
            f"int r{access[1]} = atomic_load_explicit({access[2]}, {load});"
            for access in accesses.split())

    cases = [(test, order) for test in programs for order in orders]
    results = explore(tmp_path, *(
        two_threads(body(programs[test][0], order), body(programs[test][1], order),
                    f"exists ({programs[test][2]})") for test, order in cases))
    for (test, order), result in zip(cases, results):
        table = record(BIN / "memory-order", "-n 1 --timeout 60000 -x", test, "--order", order)
        assert table["rc11_allows_weak"] == result["reachable"], (test, order)
