"""The figures of the course's exercise: leaking against freeing at once, at every size."""

from dataclasses import replace
from typing import Iterator, Sequence

from ..results.captions import setting_words
from ..results.groups import by, by_number, group, varies
from ..results.origins import Origin
from ..results.run import Outcome, Run
from ..text import joined
from .chart import Chart, Panel, Point, Series
from .figures import chart_of, pages_of
from .points import is_stalled, point_of, steadiest
from .styles import in_order, step_style
from .views import LEAKS, THROUGHPUT, View

ALL_SIZES = replace(THROUGHPUT, log_y=True)
IN_USE = View("valgrind leaks", "blocks in use at exit", LEAKS.metric,
              "What Valgrind found still allocated when the program ended.", "in_use_blocks",
              "blocks")


def _point(x: float, repeats: Sequence[Run], column: str) -> Point:
    """Here a run that finished counts, even if it left the structure corrupt. That is allowed only
    under an unsafe scheme, where the speed of being wrong is the lesson."""
    def is_admitted(run: Run) -> bool:
        return run.is_unsafe and run.outcome is Outcome.CORRUPT and bool(run.real(column))

    counted = [run.updated(outcome=Outcome.OK, was_corrupt=1) if is_admitted(run) else run
               for run in repeats]
    corrupt = sum(bool(run.text("was_corrupt")) for run in steadiest(counted))
    return replace(point_of(x, counted, column), corrupt=corrupt)


def _panels(runs: Sequence[Run], schemes: Sequence[str], column: str) -> list[Panel]:
    sizes = list(by_number(runs, "initial"))
    panels = []
    for updates, part in by_number(runs, "update_pct").items():
        series = []
        for scheme in schemes:
            for size, line in by_number(by(part, "scheme").get(scheme, []), "initial").items():
                points = [_point(x, repeats, column)
                          for x, repeats in by_number(line, "threads").items()]
                label = joined(", ", scheme, setting_words("initial", size))
                style = step_style(sizes.index(size), is_second=scheme != schemes[0])
                series.append(Series(label, points, scheme, style))
        if series:
            panels.append(Panel(setting_words("update_pct", updates), series))
    return panels


def _variants(origin: Origin, runs: Sequence[Run]) -> Iterator[tuple[str, list[Run]]]:
    """Each with its name, and runs that may share a chart."""
    for structure, of_structure in by(runs, "structure").items():
        has_variants = varies(of_structure, "algorithm")
        parts = group(of_structure, lambda run: (run.algorithm, origin.conditions(run)))
        for (algorithm, _), part in parts.items():
            yield f"{structure} ({algorithm})" if has_variants else structure, part


def _two_schemes(origin: Origin) -> Iterator[Chart]:
    """The first two in the usual order, which are `none` and `unsafe` if those were run."""
    plain = [run for run in origin.benchmarks if not run.study and not is_stalled(run)]
    for subject, runs in _variants(origin, plain):
        schemes = in_order(by(runs, "scheme"))[:2]
        chosen = [run for run in runs if run.scheme in schemes]
        if len(schemes) == 2 and varies(chosen, "initial") and varies(chosen, "threads"):
            for panels in pages_of(_panels(chosen, schemes, ALL_SIZES.y)):
                yield chart_of(ALL_SIZES, origin, chosen, panels, subject, "all sizes",
                               f"{' and '.join(schemes)} at every size")


def _valgrind_leaks(origin: Origin) -> Iterator[Chart]:
    for subject, runs in _variants(origin, [r for r in origin.memchecks if not r.text("demo")]):
        for scheme, part in by(runs, "scheme").items():
            if len(by(part, "threads")) > 2 and any(run.figure(IN_USE.y) for run in part):
                for panels in pages_of(_panels(part, [scheme], IN_USE.y)):
                    yield chart_of(IN_USE, origin, part, panels, subject, scheme,
                                   f"under {scheme or 'no scheme'}")


def charts(origin: Origin) -> Iterator[Chart]:
    yield from _two_schemes(origin)
    yield from _valgrind_leaks(origin)
