"""A run's settings in words. Runs with different words are never pooled."""

from typing import Iterable, Optional, Sequence

from ..settings import CONDITIONS
from ..text import joined, plural
from .run import Run

# A cell is one value of each of these.
CELL_COLUMNS = ("threads", "update_pct", "initial")


def setting_words(column: str, value: float, cores: Optional[int] = None) -> str:
    """For one of the CELL_COLUMNS."""
    if column == "update_pct":
        return f"{value:.0f}% updates"
    if column == "initial":
        return f"size {value:.0f}"
    words = plural(int(value), "thread")
    if cores and value > cores:
        words += f" (more than the {plural(cores, 'core')})"
    return words


def cell_words(run: Run, columns: Iterable[str] = CELL_COLUMNS) -> str:
    words = []
    for column in columns:
        if column in CELL_COLUMNS and (value := run.real(column)) is not None:
            words.append(setting_words(column, value))
        elif column == "consumers" and (count := run.whole(column)) is not None:
            words.append(plural(count, "consumer"))
        else:
            words.append(run.text(column))
    return joined(", ", *words)


def conditions_among(runs: Sequence[Run]) -> list[str]:
    """The names of the settings that keep these runs apart."""
    def is_mixed(column: str) -> bool:
        return len({run.text(column) for run in runs} - {""}) > 1

    return [name for name, condition in CONDITIONS.items()
            if not condition.only_if_mixed or is_mixed(name)]


def condition_words(run: Run, names: Iterable[str]) -> str:
    """What is unusual about the run, in those conditions."""
    words = []
    for name in names:
        condition, value = CONDITIONS[name], run.text(name)
        if value and value != condition.usual_for(run):
            words.append(condition.words.format(value))
    return ", ".join(words)
