"""reclaimbench explore, on whole programs."""

import json
import os
import re
import shlex
from unittest import mock

import pytest

from rbench.building import program
from support import COMMAND, FIXTURES, ROOT, reclaimbench, record, run, script

EXAMPLES = ROOT / "examples/programs"

# `make test-compilers` names one compiler at a time.
COMPILERS = [os.environ["CC"]] if os.environ.get("CC") else ["gcc", "clang"]


@pytest.fixture(scope="module", params=COMPILERS)
def explorer_of(request, tmp_path_factory):
    built = {}

    def explorer(name):
        source = FIXTURES / "programs" / name
        if name not in built:
            with mock.patch.dict(os.environ, CC=request.param):
                built[name] = program.command(
                    program.build({source: source}, [], tmp_path_factory.mktemp("program")))
        return built[name]
    return explorer


def explore(*arguments, **options):
    return json.loads(reclaimbench("explore --format json", *arguments, **options).stdout)


@pytest.mark.parametrize("file, case, completes", [
    *(("right.c", case, True) for case in (
        "barriers", "once_and_keys", "c11_threads", "long_timeouts",
        "a_wide_atomic", "sync_builtins", "its_own_names")),
    *(("right.c", case, False) for case in (
        "a_loop_that_counts", "a_thread_left_running", "a_clean_state", "the_c_library")),
    *(("library.cpp", case, None) for case in (
        "statics_and_thread_locals", "locks_and_waits", "shared_pointers",
        "futures_and_exceptions", "latches_and_semaphores", "an_exit_that_unwinds",
        "the_librarys_caches", "weak_pointers", "waits_of_each_size", "promises_and_streams"))])
def test_right_code_passes(explorer_of, file, case, completes):
    sampled = record(explorer_of(file), "-n 2000", env={"CASE": case})
    assert (sampled["finding"], sampled["schedules"], sampled["complete"]) == ("none", 2000, False)
    searched = record(explorer_of(file), "--exhaustive -n 300", env={"CASE": case})
    assert searched["finding"] == "none" and completes in (None, searched["complete"])


def test_a_long_read_is_no_livelock(explorer_of):
    assert record(explorer_of("right.c"), "-n 3", env={"CASE": "a_long_read"})["finding"] == "none"


@pytest.mark.parametrize("search", ["--schedules 10000", "--exhaustive"])
@pytest.mark.parametrize("file, case, finding, telling", [
    ("wrong.c", "a_lost_update", "assertion", r"(?s)`counter == 2`.*\| counter is 1\n\n"),
    ("wrong.c", "a_race_on_a_stack", "data-race", r"`savings.balance` on main's stack"),
    ("wrong.c", "a_race_in_memcpy", "data-race", r"(?s)`text.*memcpy\(text"),
    ("wrong.c", "a_use_after_free", "use-after-free", r"`balance` of block 1 \(account\)"),
    ("wrong.c", "a_double_free", "double-free", r"(?s)frees it\n.*frees it again\n"),
    ("wrong.c", "a_leak", "leak", r"in open_account\(\):  .*calloc"),
    ("wrong.c", "a_deadlock", "deadlock", r"waits for `locks\[\d\]`, which thread \d holds"),
    ("wrong.c", "a_destroyed_lock", "corrupt", r"(?s)after it was destroyed.*trylock"),
    ("wrong.c", "a_livelock", "livelock", r"in defer\(\):  while"),
    ("wrong.c", "a_bounded_loop", "assertion", "tries != 4"),
    ("wrong.c", "a_weak_swap", "assertion", "SPURIOUSLY"),
    ("wrong.c", "a_failing_status", "assertion", r"exit\(3\)"),
    ("wrong.c", "a_spin_that_gives_up", "data-race", r"text\[0\]\+\+"),
    ("wrong.c", "a_shared_strtok", "data-race", r"strtok\(words"),
    ("wrong.c", "a_race_in_printf", "data-race", r"printf\("),
    ("library.cpp", "a_shared_vector", "data-race", r"library\.cpp:\d+.*push_back"),
    ("library.cpp", "a_shared_pointer_copied_bare", "use-after-free", "`pointer`"),
    ("library.cpp", "a_shared_string", "data-race", r'text \+= "ab"'),
    ("library.cpp", "a_wait_that_orders_nothing", "data-race", "`data`"),
    ("library.cpp", "a_relaxed_flag", "data-race", "new Tally"),
    ("library.cpp", "an_uncaught_exception", "assertion", "nobody catches this"),
    ("library.cpp", "a_cycle_of_shared_pointers", "leak", "make_shared<Link>"),
])
def test_a_bug_is_found_told_and_replayed(explorer_of, file, case, finding, telling, search):
    options = {"env": {"CASE": case}, "status": 1}
    stops_at_race = "--prefer data-race" * (finding == "data-race")
    found = run(explorer_of(file), search, stops_at_race, "--format json", **options)
    result = json.loads(found.stdout)
    assert result["finding"] == finding and not result["complete"]
    assert re.search(telling, found.stderr), found.stderr
    again = run(explorer_of(file), "--format json --replay", result["replay_id"], **options)
    assert again.stderr == found.stderr.partition("Warning: ")[0]


@pytest.mark.parametrize("case, flags, why", [("endless_work", "--max-seconds 1", "had not ended"),
                                              ("endless_allocation", "", "without bound")])
def test_what_does_not_end_is_stopped(explorer_of, case, flags, why):
    result = record(explorer_of("wrong.c"), flags, env={"CASE": case}, status=3)
    assert result["finding"] == "unsupported" and why in result["detail"]


def test_output_is_hidden_unless_the_schedule_fails(explorer_of):
    done = run(explorer_of("right.c"), "-n 10", env={"CASE": "a_clean_state"})
    assert "never shown" not in done.stdout + done.stderr


def test_the_treiber_stack_is_complete():
    result = explore("--exhaustive", EXAMPLES / "treiber_stack.c")
    assert (result["finding"], result["complete"]) == ("none", True)
    assert result["file"] == str(EXAMPLES / "treiber_stack.c") and result["executions"] > 24


def test_a_search_that_runs_out_is_not_complete():
    done = reclaimbench("explore --exhaustive --schedules 5", EXAMPLES / "treiber_stack.c")
    assert "not complete: it used its budget" in done.stdout


def test_peterson_needs_seq_cst_and_the_printed_command_replays_it():
    assert explore("--model sc --exhaustive", EXAMPLES / "peterson.c")["complete"]
    found = reclaimbench("explore", EXAMPLES / "peterson.c", "-- -DUNUSED", status=1).stdout
    command = shlex.split(found.partition("To see it again: ")[2])
    again = run(COMMAND, command[1:], status=1).stdout
    assert "`counter`" in found and again.partition("Schedules")[0] in found.replace(
        "Seed          : 1\n", "")


def test_the_mailbox_fails():
    assert explore(EXAMPLES / "mailbox.cpp", status=1)["finding"] == "assertion"


@pytest.mark.parametrize("compiler", COMPILERS)
def test_weakening_tells_needed_orders_from_others(tmp_path, compiler):
    source = tmp_path / "flag.cpp"
    source.write_text("#include <atomic>\n#include <thread>\n"
                      "std::atomic<int> flag, hits; int data;\nint main() { std::thread t([] {\n"
                      "data = 1; flag.store(1, std::memory_order_release);\n"
                      "hits.fetch_add(1); });\n"
                      "if (flag.load(std::memory_order_acquire)) data++;\nt.join(); }\n")
    env = {"CC": compiler}
    rows = explore("--weaken --schedules 500", source, env=env)["weakenings"]
    assert [(row["line"], row["tried"], row["verdict"]) for row in rows] == [
        ("flag.cpp:5", "relaxed", "needed"), ("flag.cpp:6", "acq_rel", "no failure found"),
        ("flag.cpp:7", "relaxed", "needed")]
    replayed = explore("--replay", rows[0]["replay_id"], source, env=env, status=1)
    assert replayed["finding"] == "data-race"


def test_several_files_and_flags_in_a_folder_with_an_odd_name(tmp_path):
    folder = tmp_path / "it's \"my\" $work=1"
    folder.mkdir()
    (folder / "part.c").write_text("#include <math.h>\nint part(void) { return floor(ANSWER); }\n")
    (folder / "main.cpp").write_text('extern "C" int part(); int main() { return part() - 4; }\n')
    files = [folder / "main.cpp", folder / "part.c"]
    assert explore("--schedules 10", *files, "-- -DANSWER=4.5 -std=c++17 -lm")["finding"] == "none"
    assert "returned 1" in explore(*files, "-- -DANSWER=5.5", status=1)["detail"]


@pytest.mark.parametrize("compiler", COMPILERS)
@pytest.mark.parametrize("case", ["plainly", "by_name", "by_old_name"])
def test_the_code_that_ships_is_the_code_that_is_explored(compiler, case):
    words = ["--schedules 500 --arg", case, FIXTURES / "programs/shipped.c"]
    assert explore(*words, env={"CC": compiler})["finding"] == "none"
    assert explore(*words, "-- -DWRONG", env={"CC": compiler}, status=1)["finding"] == "data-race"


def test_arguments_stay_as_they_are_and_are_fresh_in_each_schedule(tmp_path):
    (tmp_path / "a.c").write_text(
        "#include <string.h>\nint main(int n, char **v) {\n"
        'if (n != 4 || strcmp(v[1], "--seed") || strcmp(v[2], "a \'b\'") || *v[3]) return 1;\n'
        "*v[1] = 0; v[2] = 0; }\n")
    result = explore("--arg --seed --arg", ["a 'b'"], "--arg= --schedules 3", tmp_path / "a.c")
    assert result["schedules"] == 3 and "second thread" in result["note"]
    found = reclaimbench("explore --arg", ["a b"], tmp_path / "a.c", status=1).stdout
    assert "'--arg=a b'" in found.partition("To see it again")[2]


def test_the_model_follows_the_standard_of_cxx_and_a_replay_keeps_it(tmp_path):
    source = tmp_path / "a.cpp"
    source.write_text("#include <atomic>\n#include <thread>\nstd::atomic<int> stage; int data;\n"
                      "int main() { std::thread t([] { data = 1; stage = 1;\n"
                      "stage.store(2, std::memory_order_relaxed); });\n"
                      "if (stage) data++;\nt.join(); }\n")
    found = explore("--exhaustive", source, status=1)
    assert (found["finding"], found["model"]) == ("data-race", "c++20")
    assert explore("--model c11 --replay", found["replay_id"], source, status=1)["model"] == "c++20"
    assert explore("--exhaustive --model c11", source)["complete"]
    assert explore("--exhaustive", source, "-- -std=c++17")["model"] == "c11"


@pytest.mark.parametrize("search", ["--schedules 20000", "--exhaustive"])
def test_what_is_found_past_a_race_obeys_the_fences(search):
    words = [search, "--prefer assertion", FIXTURES / "programs/plain_flags.c"]
    fenced = explore(*words, "-- -DORDER=memory_order_seq_cst", status=1)
    assert (fenced["finding"], fenced["complete"]) == ("data-race", False)
    assert explore(*words, "-- -DORDER=memory_order_acq_rel", status=1)["finding"] == "assertion"


@pytest.mark.parametrize("search", ["--schedules 3000", "--exhaustive"])
def test_each_race_is_listed_once_and_hides_nothing(search):
    words = [search, "--races warn", FIXTURES / "programs/plain_flags.c"]
    passed = explore(*words)
    assert (passed["finding"], passed["complete"]) == ("none", False)
    assert sorted(re.search("`(.*)`", each["detail"])[1] for each in passed["warnings"]) == [
        "is_inside", "is_sent"]
    found = reclaimbench("explore", *words, "-- -DORDER=memory_order_acq_rel", status=1).stdout
    assert found.startswith("Failure: ")
    assert re.search(r"Warning: data-race at plain_flags.c:\d+ and plain_flags.c:\d+: ", found)
    again = run(COMMAND, shlex.split(found.partition("To see it again: ")[2])[1:], status=1).stdout
    assert "`saw_inside || saw_closed` failed" in found and "saw_closed` failed" in again


def test_a_leak_may_be_a_warning_while_a_race_is_not(explorer_of):
    leaky = record(explorer_of("wrong.c"), "--leaks warn -n 50", env={"CASE": "a_leak"})
    assert leaky["schedules"] == 50 and [each["finding"] for each in leaky["warnings"]] == ["leak"]
    for flag, case, finding in [("--leaks", "a_race_on_a_stack", "data-race"),
                                ("--races", "a_leak", "leak")]:
        result = record(explorer_of("wrong.c"), flag, "warn", env={"CASE": case}, status=1)
        assert (result["finding"], result["warnings"]) == (finding, [])


def test_a_program_may_have_its_own_allocator(tmp_path):
    (tmp_path / "a.cpp").write_text(
        "#include <cassert>\n#include <cstdlib>\n#include <string>\n#include <thread>\n"
        "alignas(16) static char pool[1 << 16]; static int used;\n"
        "void *operator new(size_t n) { return pool + __sync_fetch_and_add(&used, n * 16); }\n"
        "void operator delete(void *) noexcept {}\n"
        'extern "C" void *calloc(size_t, size_t) noexcept { abort(); }\n'
        "int main() { assert(!used); delete[] new int[3]; assert(used);\n"
        'std::thread([] { std::string(99, 0).append("x"); }).join(); }\n')
    assert explore("--schedules 50", tmp_path / "a.cpp")["finding"] == "none"


@pytest.mark.parametrize("fault, why", [
    ('for word; do shift; [ "$word" = -fsanitize=thread ] || set -- "$@" "$word"; done',
     "a racy program got the finding 'none'"),
    ('set -- -Dcalloc=no_such_function "$@"', "does not link")], ids=["blind", "broken"])
def test_a_compiler_that_fails_our_trial_is_unsupported(tmp_path, fault, why):
    env = {"CC": str(script(tmp_path / "odd-cc", f'{fault}\nexec gcc "$@"'))}
    for _ in range(2):
        said = reclaimbench("explore", EXAMPLES / "peterson.c", env=env, status=3).stderr
        assert "unsupported" in said and why in said and "peterson" not in said


def test_a_compiled_library_with_locks_is_unsupported(tmp_path):
    (tmp_path / "lock.c").write_text("#include <pthread.h>\nstatic pthread_mutex_t m;\n"
                                     "void lock(void) { pthread_mutex_lock(&m); }\n")
    run("cc -shared -fPIC lock.c -o liblock.so", cwd=tmp_path)
    (tmp_path / "main.c").write_text("void lock(void);\nint main(void) { lock(); }\n")
    result = explore("main.c -- -L. -llock", [f"-Wl,-rpath,{tmp_path}"], cwd=tmp_path, status=3)
    assert "compiled library" in result["detail"] and "main.c:2" in result["detail"]


@pytest.mark.parametrize("name, text, message", [
    ("a.c", "int main(void) { return x; }", r"does not compile:\na\.c:1"),
    ("a.c", "int f(void) { return 0; }", "there is no main"),
    ("a.c", "void f(void); int main(void) { f(); }", "does not link: undefined reference to .f"),
    ("a.txt", "", "expected a C or C\\+\\+ source"),
    ("a.h", "", "is a header"),
    ("a.c", None, "no such file"),
])
def test_a_bad_file_gets_one_message(tmp_path, name, text, message):
    if text is not None:
        (tmp_path / name).write_text(text)
    done = reclaimbench("explore", name, cwd=tmp_path, status=2)
    assert re.search(message, done.stderr) and done.stderr.count("reclaimbench:") == 1
    assert done.stdout == ""


def test_a_static_variable_is_read_again_after_a_lock_of_atomics(tmp_path):
    if re.search(r"clang version 1[0-5]\.", run(os.environ.get("CC", "cc"), "-v").stderr):
        pytest.skip("this Clang has no flag that would stop it")
    (tmp_path / "a.c").write_text(
        "#include <assert.h>\n#include <pthread.h>\nstatic int held, count;\n"
        "__attribute__((noinline)) static void lock(void)\n"
        "{ while (__atomic_exchange_n(&held, 1, __ATOMIC_ACQUIRE)); }\n"
        "__attribute__((noinline)) static void unlock(void)\n"
        "{ __atomic_store_n(&held, 0, __ATOMIC_RELEASE); }\n"
        "static void *twice(void *p)\n"
        "{ lock(); count++; unlock(); lock(); count++; unlock(); return p; }\n"
        "int main(void) { pthread_t t; pthread_create(&t, 0, twice, 0); twice(0);\n"
        "pthread_join(t, 0); assert(count == 4); }\n")
    assert explore("--exhaustive", tmp_path / "a.c", "-- -O2")["complete"]
