"""The tutorial works as typed, and each term has one explanation, which the links reach."""

import re

import pytest

import manual
from support import BIN, FRESH, ROOT, rows, run

DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.glob("*.md"))]


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text())
    return [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def test_the_tutorial_works_as_typed(tmp_path):
    """To save a minute, the binaries that it would build are taken from `make test`."""
    setup, *lessons = manual.steps("tutorial.md")
    install, build = setup.commands.splitlines()
    assert install == "scripts/install-packages bench"
    targets = run(["bash", "-c", "echo " + build]).stdout.split()[2:]
    run("make -n", targets, [f"BUILD={tmp_path / 'build'}", "BIN=bin"], cwd=ROOT, env=FRESH)
    (tmp_path / "bin/explore").mkdir(parents=True)
    for target in targets:
        (tmp_path / target).symlink_to(BIN / target.removeprefix("bin/"))
    (tmp_path / "scripts").symlink_to(ROOT / "scripts")

    env = {"RECLAIMBENCH_BIN": str(tmp_path / "bin")}
    printed = "".join(step.follow(tmp_path, env=env) for step in lessons)
    assert 0 < int(re.findall(r"Peak garbage *: (\d+)", printed)[-1]) < 100
    assert {row["outcome"] for row in rows(tmp_path / "results/tutorial/results.csv")} == {"ok"}
    assert "throughput" in (tmp_path / "plots/tutorial/report.html").read_text()
    replay = re.search(r"To see it again: (.*)", printed)[1]
    assert "use-after-free" in run(replay, cwd=tmp_path, status=1).stdout


def test_the_readmes_finding_is_real(tmp_path):
    (tmp_path / "bin").symlink_to(BIN)
    [step] = manual.steps("../README.md")
    assert "FREED" in step.follow(tmp_path)


def test_the_source_that_the_tutorial_points_at_is_there():
    text = (DOCS / "tutorial.md").read_text()
    paths = re.findall(r"`(src/[^`]+)`", text)
    assert paths and all((ROOT / path).is_file() for path in paths)
    source = (ROOT / "src/lazy-list/lazy_list.c").read_text()
    cited = re.findall(r"lazy_list.c:\.\.\., in (\w+)\(\): +(.*)", text)
    assert cited and all(f" {function}(" in source and line in source for function, line in cited)


@pytest.mark.parametrize("quoted, holds", [
    ("b: 12\n...\nd", True), ("a b:...2 c", True), ("d\n...\nb", False), ("b: 1", False),
    ("a\nc", False),
])
def test_a_wrong_quotation_is_noticed(quoted, holds):
    assert manual.is_quoted(quoted, "==7== a\n==7==   b:  12\nc\nd\n") == holds


def test_each_term_is_explained_once():
    terms = anchors(DOCS / "terms.md")
    assert len(terms) == len(set(terms))
    assert {"linearizable", "aba", "epoch", "grace-period", "guard"} <= set(terms)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_between_pages_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\(((?:[\w/-]+\.md)?)(?:#([^)]+))?\)", page.read_text()):
        target = page.parent / name if name else page
        if DOCS in target.parents:
            assert target.is_file(), name
            assert not anchor or anchor in anchors(target), f"{name}#{anchor}"
