"""A user's structure or scheme never takes the name of ours, or of another of the user's."""

import os
import shutil

import pytest

import in_process
from rbench.running.catalog import Catalog, describe, programs_in
from rbench.running.our_names import our_names
from support import BIN, FRESH, LIST, ROOT, reclaimbench, rows, script

HP = (ROOT / "src/reclaim/schemes/hp.h").read_text()
LAZY_LIST = (ROOT / "src/lazy-list/lazy_list.c").read_text()
SET = (ROOT / "examples/submissions/right.c").read_text().replace(
    '#include "list.h"', (ROOT / "examples/submissions/list.h").read_text())
PLAIN = (ROOT / "examples/plain/locked_stack.c").read_text()
SWEEP = "sweep --structures lazy-list --schemes ebr --threads 1 --updates 0 --sizes 8 --ops 9"


def scheme(name):
    return HP.replace('"hp"', f'"{name}"')


def build(folder, files, status=0):
    for name, text in files.items():
        (folder / name).write_text(text)
    return reclaimbench("build --structures stack --schemes ebr", list(files), cwd=folder,
                        status=status, env={**FRESH, "CFLAGS": "-O1"}, timeout=900)


def built(folder):
    return {path.name: describe(path).name for path in programs_in(folder / "mine")}


def test_we_know_the_names_of_all_our_binaries():
    assert [binary.name for binary in Catalog().binaries
            if not our_names().has_pair(binary.structure, binary.scheme)] == []


@pytest.mark.parametrize("files, complaint", [
    ({"my-hp.h": HP}, '"hp", like one of ours'),
    ({"hp.h": HP}, "change the .name of its rb_scheme"),
    ({"mine.h": scheme("announce")}, '"announce", like one of ours'),
    ({"lazy_list.c": LAZY_LIST}, "change the .name of its rb_this_structure"),
    ({"a.h": scheme("same"), "b.h": scheme("same")}, "like the one in 'a.h'"),
    ({"a.c": SET, "b.c": SET}, "like the one in 'a.c'"),
    ({"right.c": PLAIN, "b.c": SET}, "like the one in 'b.c'"),
], ids=lambda value: "+".join(value) if isinstance(value, dict) else "")
def test_a_clash_is_refused_and_leaves_no_binary(tmp_path, files, complaint):
    assert complaint in build(tmp_path, files, status=2).stderr
    assert not [name for parent, _, names in os.walk(tmp_path / "mine") for name in names
                if os.access(path := f"{parent}/{name}", os.X_OK) and not os.path.islink(path)
                and not name.startswith("libexplore")]
    assert all((tmp_path / name).read_text() == text for name, text in files.items())


def test_plain_functions_may_be_named_like_a_structure_of_ours(tmp_path):
    build(tmp_path, {"stack.c": PLAIN})
    reclaimbench("sweep --bin mine --structures stack --schemes own,ebr --threads 1 --ops 9",
                 "--out results", cwd=tmp_path)
    assert {row["scheme"] for row in rows(tmp_path / "results/results.csv")} == {"own", "ebr"}


@pytest.mark.parametrize("suffix, text, binary, ours", [
    (".h", scheme("right"), "stack-a", "hp"), (".c", SET, "a-ebr", "bst")], ids=["scheme", "set"])
def test_earlier_binaries_keep_their_name_and_survive_a_refusal(tmp_path, suffix, text, binary,
                                                                ours):
    build(tmp_path, {f"a{suffix}": text})
    script(tmp_path / "mine/deploy", f"touch '{tmp_path}/ran'")
    before = (tmp_path / "mine" / binary).read_bytes()
    assert f"'mine/{binary}'" in build(tmp_path, {f"a-2{suffix}": text}, status=2).stderr
    build(tmp_path, {f"a{suffix}": text.replace('"right"', f'"{ours}"')}, status=2)
    assert (tmp_path / "mine" / binary).read_bytes() == before
    build(tmp_path, {f"a{suffix}": text})
    assert not (tmp_path / "ran").exists()
    assert set(os.listdir(tmp_path / "mine/explore")) == {binary, "lib"}


def test_a_file_named_like_ours_gives_its_binaries_the_name_inside(tmp_path):
    done = build(tmp_path, {"stack.c": SET, "ebr.h": scheme("my-hp")})
    assert "named after my-hp" in done.stderr and "overriding" not in done.stderr
    assert built(tmp_path) == {name: name for name in ("right-ebr", "right-my-hp", "stack-my-hp")}


def test_the_examples_build_together(tmp_path):
    reclaimbench("build --structures stack --schemes ebr", ROOT / "examples/templates/stack.c",
                 *(ROOT / "examples/submissions").glob("[lr]*.c"), cwd=tmp_path,
                 env={**FRESH, "CFLAGS": "-O1"}, timeout=900)
    assert list(built(tmp_path).values()) == ["leaks-ebr", "my-stack-ebr", "right-ebr"]


def test_a_warning_is_printed_once(tmp_path):
    done = build(tmp_path, {"a.c": SET + "static int spare;\n"})
    assert done.stderr.count("warning:") == 1


@pytest.mark.parametrize("words", ["scheme hp", "set lazy-list"])
def test_new_refuses_a_name_of_ours(tmp_path, words):
    assert "one of ours" in in_process.reclaimbench("new", words, cwd=tmp_path, status=2).stderr
    assert not list(tmp_path.iterdir())


def another_build(path, of=LIST):
    path.parent.mkdir(exist_ok=True)
    shutil.copy(of, path)
    with path.open("ab") as file:
        file.write(path.name.encode() + path.parent.name.encode())


@pytest.mark.parametrize("command", ["sweep", "bench", "memcheck", "verify", "list"])
@pytest.mark.parametrize("name", ["lazy-list-my-ebr", "lazy_list-ebr", "lazy-list-ebr"])
def test_a_clash_that_was_built_earlier_is_refused(tmp_path, command, name):
    another_build(tmp_path / "mine" / name)
    if name == LIST.name:
        (tmp_path / "mine/.build/own").mkdir(parents=True)
    done = in_process.reclaimbench(command, "--bin mine", cwd=tmp_path, status=2)
    assert f"{name}' calls itself lazy-list-ebr" in done.stderr
    assert not (tmp_path / "results").exists()


@pytest.mark.parametrize("name, source, old, new", [
    ("mine-copy", "schemes/copy.h", "lazy-list", "mine"),
    ("copy-mine", "structures/copy", "ebr", "mine")])
def test_so_is_one_that_has_our_name_for_only_one_half(tmp_path, name, source, old, new):
    link = tmp_path / ".build/own" / source
    link.parent.mkdir(parents=True)
    link.symlink_to(tmp_path)
    script(tmp_path / name, f"""'{LIST}' "$@" | sed 's/"{old}"/"{new}"/'""")
    assert "recorded as ours" in in_process.reclaimbench("list --bin", tmp_path, status=2).stderr


def test_it_is_refused_even_if_ours_is_not_built(tmp_path):
    another_build(tmp_path / "mine/lazy-list-my-ebr")
    done = in_process.reclaimbench("list --bin mine", cwd=tmp_path, status=2,
                                   env={"RECLAIMBENCH_BIN": str(tmp_path)})
    assert "recorded as ours" in done.stderr


def test_another_build_of_the_project_is_taken_with_a_note(tmp_path):
    another_build(tmp_path / "other" / LIST.name)
    done = in_process.reclaimbench(SWEEP, "--bin other --out out", cwd=tmp_path)
    assert "in place of ours" in done.stderr
    assert {row["binary_sha256"] for row in rows(tmp_path / "out/results.csv")} == {
        describe(tmp_path / "other" / LIST.name).digest()}
    assert "ours" not in in_process.reclaimbench("list --bin", BIN).stderr


def test_of_two_with_one_name_the_skipped_one_is_named(tmp_path):
    for folder in "ab":
        (tmp_path / folder).mkdir()
        script(tmp_path / folder / "x", f"""'{LIST}' "$@" | sed 's/"ebr"/"new"/' # {folder}""")
    done = in_process.reclaimbench("list --bin a --bin b", cwd=tmp_path)
    assert f"skipping '{tmp_path}/b/x'" in done.stderr
