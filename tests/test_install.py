"""The installed kit, from the tarball, with the sources then deleted."""

import os
import re
import shutil

import pytest

from support import BIN, BUILD, FRESH, ROOT, copy_sources, make, record, run

PAGE = (ROOT / "docs/your-own-code.md").read_text()


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    """To save minutes, the unpacked tree installs the binaries that `make test` built."""
    folder = tmp_path_factory.mktemp("install")
    tarball = make(copy_sources(folder / "clone"), "-s dist").stdout.strip()
    run("tar -xf", folder / "clone" / tarball, "-C", folder)
    unpacked = folder / tarball.removesuffix(".tar.gz")
    make(unpacked, "-o all install", [f"BIN={BIN}", f"BUILD={BUILD}", "PREFIX=/my tools",
                                      f"DESTDIR={folder}"])
    shutil.rmtree(folder / "clone")
    shutil.rmtree(unpacked)
    return (folder / "my tools").rename(folder / "moved")


def shell(prefix, command, cwd, **options):
    env = {**FRESH, "PATH": f"{prefix}/bin:{os.environ['PATH']}", "RECLAIMBENCH_BIN": "",
           "PKG_CONFIG_PATH": f"{prefix}/lib/pkgconfig", "CFLAGS": "-O1"}
    return run(["sh", "-ec", command], cwd=cwd, env=env, timeout=900, **options)


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    folder = tmp_path_factory.mktemp("user") / "it's my `work`"
    folder.mkdir()
    return folder


def test_the_page_works_as_typed(prefix, home):
    blocks = re.findall(r"(?s)```sh\n(.*?)```", PAGE)
    assert len(blocks) == 4
    shell(prefix, "".join(blocks), home)
    assert "my-list" in (home / "plots/a/report.html").read_text()
    assert len(list((home / "mine").glob("my-list-*"))) == 1 + len(
        list((ROOT / "src/reclaim/schemes").glob("*.h")))


@pytest.mark.parametrize("kind", ["stack", "queue"])
def test_the_other_starting_points_are_right(prefix, home, kind):
    shell(prefix, f"reclaimbench new {kind} {kind}2; "
                  f"reclaimbench build {kind}2.c --schemes hp,refcount", home)
    assert record(home / f"mine/{kind}2-hp", "-t 3 -n 2000 --check")["linearizable"]
    assert record(home / f"mine/explore/{kind}2-refcount", "-n 2000")["finding"] == "none"


def test_mistakes_are_named(prefix, home):
    (home / "taken.c").write_text("not C")
    assert "exists already" in shell(prefix, "reclaimbench new set taken", home, status=2).stderr
    assert "letters" in shell(prefix, "reclaimbench new set ../x", home, status=2).stderr
    assert "taken.c:1" in shell(prefix, "reclaimbench build taken.c", home, status=1).stderr


def test_the_main_job_runs_anywhere(prefix, tmp_path):
    table = shell(prefix, "reclaimbench bench --structures hash-set --schemes none,ebr --repeat 1",
                  tmp_path).stdout
    assert re.search(r"(?m)^ebr .* clean +ok +linearizable$", table)
    assert len(list(tmp_path.glob("plots/*/report.html"))) == 1


def test_a_program_is_explored(prefix, tmp_path):
    example = prefix / "lib/reclaimbench/examples/programs/peterson.c"
    done = shell(prefix, f"reclaimbench explore {example}", tmp_path, status=1)
    assert "counter++;" in done.stdout


def test_the_ledger_links_through_pkg_config(prefix, tmp_path):
    done = shell(prefix, f"cc {prefix}/lib/reclaimbench/examples/ledger_client.c "
                 "$(pkg-config --cflags --libs rbledger) -o client; ./client ledger 3", tmp_path)
    assert "granted 3" in done.stdout


def test_the_man_page_names_every_command(prefix, tmp_path):
    page = (prefix / "share/man/man1/reclaimbench.1").read_text()
    commands = re.findall(r"(?m)^    (\w+) ", shell(prefix, "reclaimbench --help", tmp_path).stdout)
    assert len(commands) >= 9
    assert all(re.search(rf"(?m)^\.B[IR]? {command}\b", page) for command in commands)


def test_uninstall_leaves_no_file(prefix, tmp_path):
    copy = shutil.copytree(prefix, tmp_path / "copy", symlinks=True)
    make(ROOT, "uninstall", [f"PREFIX={copy}"])
    assert not [path for path in copy.rglob("*") if path.is_symlink() or not path.is_dir()]
