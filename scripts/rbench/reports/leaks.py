"""The table of what Valgrind found in use at exit, by threads and size."""

from typing import Iterator, Sequence

from ..charts.styles import in_order
from ..results.captions import setting_words
from ..results.groups import by, by_number, group, varies
from ..results.origins import Origin
from ..results.run import Run
from ..text import joined
from .blocks import Block, Table, Text, Words
from .caveats import counted

LEGEND = ("Each cell has the blocks that were still in use at exit, whether Valgrind calls them "
          "lost or reachable, and then their bytes.")


def _cell(runs: Sequence[Run]) -> Words:
    if not runs:
        return Words("not run", tone="quiet")
    run = max(runs, key=lambda each: each.whole("in_use_blocks") or 0)
    blocks = run.whole("in_use_blocks")
    if blocks is None:
        return Words(run.verdict or str(run.outcome), tone="quiet")
    invalid = (run.whole("invalid_reads") or 0) + (run.whole("invalid_writes") or 0)
    return Words(f"{blocks:,}",
                 joined("; ", counted(run.whole("in_use_bytes") or 0, "byte") if blocks else "",
                        f"{invalid:,} invalid" if invalid else "",
                        "" if run.is_ok else str(run.outcome)))


def _table(runs: Sequence[Run]) -> Table:
    """Schemes whose cells are all alike, as those of the clean ones are, share their rows."""
    threads = list(by_number(runs, "threads"))
    of_variants = not varies(runs, "scheme") and (varies(runs, "algorithm") or not runs[0].scheme)
    named = by(runs, "algorithm" if of_variants else "scheme")
    alike: dict[tuple[tuple[Words, ...], ...], list[str]] = {}
    for name in in_order(named):
        lines = []
        for size, part in by_number(named[name], "initial").items():
            cells = by_number(part, "threads")
            lines.append((Words(f"{size:.0f}"), *(_cell(cells.get(n, [])) for n in threads)))
        alike.setdefault(tuple(lines), []).append(name)
    header = ["variant" if of_variants else "scheme", "size",
              *(setting_words("threads", count) for count in threads)]
    rows = [(Words(", ".join(names)), *line) for lines, names in alike.items() for line in lines]
    return Table([header, *rows], "leaks")


def leak_tables(origin: Origin, structure: str) -> Iterator[Block]:
    runs = [run for run in origin.memchecks if run.structure == structure and not run.text("demo")]
    splits = varies(runs, "scheme") and varies(runs, "algorithm")
    tables = group(runs, lambda run: joined(
        ", ", run.algorithm if splits else "",
        setting_words("update_pct", run.real("update_pct") or 0), origin.conditions(run)))
    for setting, part in tables.items():
        yield Text("p", f"Valgrind's leaks by threads and size: {setting}. {LEGEND}", "caption")
        yield _table(part)
