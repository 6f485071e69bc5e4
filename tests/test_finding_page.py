"""A finding as a page, in headless Chromium, and as JUnit's XML and SARIF."""

import json
import re
from pathlib import Path
from urllib.parse import unquote
from xml.etree import ElementTree

import pytest

import browser
from rbench import finding_page
from rbench.building import program
from support import BIN, ROOT, reclaimbench, run

UNSAFE_LIST = [BIN / "explore/lazy-list-unsafe", "-x", "lazy"]
TAMPER = "<script>document.body.dataset.tampered = 1</script>"
HOSTILE_NAME = "a <b>&\"é%s.c"
HOSTILE = (b"#include <assert.h>\n#include <pthread.h>\n#include <stdio.h>\n#include <stdlib.h>\n"
           b"static int n;\n"
           b"static void *add(void *p) { n++; return p; } /* </pre>%s \xff\xed\xa0\x80\x01 ]]> */\n"
           b"int main(void) { pthread_t t; printf(\"%s\\377\\n\");\n"
           b"    if (getenv(\"FORK\")) return system(\"true\");\n"
           b"    pthread_create(&t, 0, add, 0); if (!getenv(\"RIGHT\")) add(0);\n"
           b"    return pthread_join(t, 0); }\n" % (TAMPER.encode(), TAMPER.encode()))


@pytest.fixture(scope="module")
def hostile(tmp_path_factory):
    """Runs a racy program, whose name, source and output are all markup."""
    folder = tmp_path_factory.mktemp("hostile")
    source = folder / HOSTILE_NAME
    source.write_bytes(HOSTILE)
    command = program.command(program.build({source: source}, [], folder))
    return lambda *flags, **options: run(command, *flags, cwd=folder, errors="replace", **options)


@pytest.fixture(scope="module")
def views(tmp_path_factory, hostile):
    folder = tmp_path_factory.mktemp("finding") / "pages"
    folder.mkdir()
    run(UNSAFE_LIST, "--html", folder / "freed.html", status=1)
    run(BIN / "explore/stack-unsafe", "-x lockfree --prefer not-linearizable --html",
        folder / "history.html", status=1)
    hostile("--html", folder / "hostile.html", status=1)
    forged = folder / "taken.html"
    forged.write_text((folder / "freed.html").read_text().replace("</body>", TAMPER + "</body>"))
    forged.write_text(finding_page.read(folder, forged))
    (folder / "hostile.html").read_text("utf-8")
    return browser.probe("finding_probe.html", folder)


def step_with(view, words):
    return next(step for step in view["steps"] if words in step["text"])


@pytest.mark.parametrize("name", ["desktop", "withoutScripts", "phone"])
def test_each_step_has_its_picture_and_its_line(views, name):
    view = views[name]
    for step in view["steps"]:
        assert (step["panels"], step["overflow"], step["cut"]) == (1, 0, 0), step
    assert step_with(view, "reads next")["states"] == []
    assert step_with(view, "reads next")["links"] == 2
    for words, state in ("marked", "marked"), ("retires", "retired"), ("frees", "freed"):
        assert step_with(view, words)["states"] == [state]
    assert "thread 2 has locked" in step_with(view, "marked")["holders"]
    assert "thread 1 holds" in step_with(view, "frees")["holders"]
    assert "rb_retire(self, at.curr);" in step_with(view, "retires")["source"][0]


def test_each_thread_has_a_column_and_time_runs_down(views):
    view = views["withoutScripts"]
    assert view["threads"] == ["thread 1", "thread 2", "thread 3"]
    assert len({step["left"] for step in view["steps"]}) == 3
    tops = [step["top"] for step in view["steps"]]
    assert tops == sorted(set(tops))


@pytest.mark.parametrize("name", ["desktop", "taken"])
def test_an_arrow_key_steps(views, name):
    last = len(views[name]["steps"])
    assert views[name]["titles"] == [[f"After step {last}"], [f"After step {last - 1}"]]


def test_a_wrong_history_is_drawn_as_bars(views):
    view = views["history"]
    assert view["unordered"] and view["arrows"] and len(view["bars"]) >= len(view["unordered"])
    assert any(later[0] < first[1] for first, later in zip(view["bars"], view["bars"][1:]))


def test_the_users_text_stays_text(views):
    view = views["hostile"]
    assert not view["wasTampered"] and view["text"].count(TAMPER) >= 2
    assert HOSTILE_NAME in view["text"] and {step["overflow"] for step in view["steps"]} == {0}


def test_a_page_that_was_taken_in_runs_no_script_but_ours(views):
    assert not views["taken"]["wasTampered"]


@pytest.mark.parametrize("markup", ['<meta http-equiv="refresh" content="0;url=x">', "<A href=x>",
                                    "<iframe/src=x>", "<form>"])
def test_a_page_that_could_lead_elsewhere_is_not_taken_in(tmp_path, markup):
    page = tmp_path / "page.html"
    run(UNSAFE_LIST, "--html", page, status=1)
    assert finding_page.read(tmp_path, page)
    page.write_text(page.read_text() + markup)
    assert finding_page.read(tmp_path, page) == ""


def test_a_pass_replaces_the_page_of_an_earlier_finding(tmp_path, hostile):
    hostile("--html", tmp_path / "page.html", status=1)
    hostile("-n 7 --html", tmp_path / "page.html", env={"RIGHT": "1"})
    assert "None of 7 schedules fails" in (tmp_path / "page.html").read_text()


def test_a_bad_place_for_the_page_is_refused(tmp_path):
    assert "cannot write" in run(UNSAFE_LIST, "--html", tmp_path / "no/page", status=2).stderr
    assert "No space" in run(UNSAFE_LIST, "--html /dev/full", status=3).stderr
    source = tmp_path / "test.c"
    source.write_text("int main(void) {}")
    assert "source's name" in reclaimbench("explore --html", source, source, status=2).stderr
    litmus = next((ROOT / "examples").rglob("*.litmus"))
    assert "litmus" in reclaimbench("explore --format sarif", litmus, status=2).stderr


@pytest.mark.parametrize("env, status, tags", [({}, 1, ["failure"]), ({"RIGHT": "1"}, 0, []),
                                               ({"FORK": "1"}, 3, ["error"])])
def test_junit(hostile, env, status, tags):
    [suite] = ElementTree.fromstring(hostile("-n 50 --format junit", env=env, status=status).stdout)
    assert [part.tag for part in suite] == ["properties", "testcase", "system-out", "system-err"]
    assert [part.tag for part in suite[1]] == tags and suite[1].get("name") == HOSTILE_NAME
    assert [int(suite.get(name + "s")) for name in ("failure", "error")] == [
        tags.count("failure"), tags.count("error")]
    for part in suite[1]:
        assert re.match(re.escape(HOSTILE_NAME) + ":[68]: ", part.get("message"))


@pytest.mark.parametrize("flags, status, level", [("", 1, "error"), ("--races warn", 0, "warning")])
def test_sarif_has_the_finding_at_its_line(hostile, flags, status, level):
    [log] = json.loads(hostile("-n 50 --format sarif", flags, status=status).stdout)["runs"]
    [result] = log["results"]
    assert (result["ruleId"], result["level"]) == ("data-race", level)
    assert [rule["id"] for rule in log["tool"]["driver"]["rules"]] == ["data-race"]
    place = result["locations"][0]["physicalLocation"]
    assert re.fullmatch(r"[\w%.]+", place["artifactLocation"]["uri"], re.ASCII)
    assert (unquote(place["artifactLocation"]["uri"]), place["region"]) == (HOSTILE_NAME,
                                                                            {"startLine": 6})
    assert len(result.get("codeFlows", [{"threadFlows": []}])[0]["threadFlows"]) == 2 * status


def test_sarif_tells_a_pass_from_no_verdict(hostile):
    for env, status in ({"RIGHT": "1"}, 0), ({"FORK": "1"}, 3):
        [log] = json.loads(hostile("-n 5 --format sarif", env=env, status=status).stdout)["runs"]
        assert log["invocations"] == [{"executionSuccessful": not status}]
        assert [result["level"] for result in log["results"]] == ["note"] * bool(status)


def test_verify_and_the_report_lead_to_the_page(tmp_path):
    reclaimbench("verify --structures lazy-list --schemes unsafe --algorithms lazy --ops 100",
                 "--threads 1 --out", tmp_path)
    [trace] = tmp_path.glob("traces/*.txt")
    page = (tmp_path / trace.read_text().split()[-1]).read_text()
    assert "<h1>Use after free" in page and str(BIN) not in page
    reclaimbench("plot", tmp_path, "--out", tmp_path / "plots")
    for name, link in ("report.html", r'href="([^"#]+)"'), ("report.md", r"\]\((\S+html)\)"):
        [target] = re.findall(link, (tmp_path / "plots" / name).read_text())
        assert (tmp_path / "plots" / target).read_text() == page


@pytest.mark.parametrize("binary, flags", [("lazy-list-unsafe", "--demo use-after-free"),
                                           ("stack-unsafe", "--demo aba")])
def test_a_demonstration_leads_to_the_page(tmp_path, binary, flags):
    command = run(BIN / binary, flags, status=1).stdout.splitlines()[-1]
    run(command, cwd=tmp_path, status=1)
    assert "<svg" in (tmp_path / Path(command.split()[-1])).read_text()
