"""report.html in headless Chromium: on a desktop and a phone, with scripts and without."""

import shutil

import pytest

import browser
from in_process import reclaimbench
from made_up import DOZEN, check, folder_of, sweep

TRACE = "thread 1 reads <node 2>, which is FREED"
OTHERS = [f"structure-{number}" for number in range(9)]


def results(folder):
    """As large a first screen as the project's own: eleven structures and a dozen schemes."""
    rates = {scheme: 1e6 * (number + 1) for number, scheme in enumerate(DOZEN)}
    runs = sweep(rates, threads=[1, 2], peak_garbage=500)
    runs += sweep({"ebr": 2e6, "hp": 1e6}, structure="stack")
    for structure in OTHERS:
        runs += sweep({"ebr": 1e6}, structure=structure, peak_garbage=12_000)
    folder_of(folder, runs, verify=[check("unsafe", "use-after-free", trace="trace.txt")])
    (folder / "trace.txt").write_text(TRACE)
    return folder


@pytest.fixture(scope="module")
def views(tmp_path_factory):
    folder = tmp_path_factory.mktemp("page")
    reclaimbench("plot", results(folder / "results"), "--out", folder / "plots")
    # Alone in a folder, the page can lean on no other file.
    alone = folder / "alone"
    alone.mkdir()
    shutil.copy(folder / "plots/report.html", alone)
    return browser.probe("report_probe.html", alone)


@pytest.fixture(params=["desktop", "desktopWithoutScripts", "phoneWithoutScripts"])
def view(request, views):
    assert views[request.param]["scriptRan"] == (request.param == "desktop")
    return views[request.param]


def test_the_answers_fit_one_screen_and_the_charts_are_folded_away(views):
    assert views["desktopWithoutScripts"]["answersEnd"] < 680
    assert views["desktopWithoutScripts"]["height"] < 6000
    assert views["phoneWithoutScripts"]["firstAnswerEnd"] < 360


def test_nothing_runs_off_the_side_and_the_charts_can_be_read(view):
    assert view["overflow"] <= 0 and view["cutText"] == []
    assert view["smallestText"] >= 8


def test_a_cross_leads_to_its_trace(view):
    assert (view["traceBefore"], view["trace"]) == (False, TRACE)


def test_a_point_gives_its_values_on_hover(view):
    assert view["hint"] == "none, 2 threads: 1 million operations / s (1 to 1 in 3 runs)"
    assert view["tip"] == (view["hint"] if view["scriptRan"] else "")


def test_the_filters_choose_by_structure_metric_and_scheme(view):
    of_list = ["list-lazy-throughput-garbage", "list-throughput-threads-i8",
               "list-garbage-updates-i8"]
    assert view["charts"] == [*of_list, "stack-throughput-threads-i8"]
    assert view["ofStack"] == ["stack-throughput-threads-i8"]
    assert view["ofGarbage"] == ["list-garbage-updates-i8"]
    assert view["withHyaline"] == of_list
    assert view["bright"] == ["hyaline"] and set(view["brightColours"]) == {"rgb(119, 119, 119)"}
