"""Reads runs: the record that a binary prints, and the tables in a results folder."""

import json
from pathlib import Path
from typing import Optional, Sequence

from .. import FORMAT_VERSION
from ..settings import Form, columns_of
from ..tables import Row, read_table
from .manifest import check_version
from .run import Outcome, Run

REQUIRED = ("structure", "scheme", "threads", "update_pct", "initial", "outcome")

# The settings, and then what a run measures.
WHOLE_COLUMNS = columns_of(Form.WHOLE, Form.SWITCH).union("""
    format_version run unsafe leaked peak_garbage garbage_bound reads torn_reads best_effort_reads
    schedules in_use_blocks in_use_bytes lost_blocks lost_bytes invalid_reads invalid_writes errors
    """.split())
REAL_COLUMNS = columns_of(Form.REAL).union("""
    duration_ms ops_per_sec effective_update_pct avg_garbage latency_p50_ns latency_p99_ns
    latency_p999_ns enqueues_per_sec dequeues_per_sec steps_per_enqueue steps_per_dequeue
    remote_ops_per_enqueue remote_ops_per_dequeue enqueue_p999_ns dequeue_p999_ns writes_per_sec
    read_p999_ns weak_pct cpu_share""".split())
NAME_COLUMNS = columns_of(Form.NAME).union(["structure", "scheme", "kind"])

_NUMBER_COLUMNS = WHOLE_COLUMNS | REAL_COLUMNS
_OUTCOME_WORDS = [outcome.value for outcome in Outcome]


def _cell(value: object) -> Optional[str]:
    if value is None or isinstance(value, str):
        return value
    return json.dumps(value)


def parse_record(stdout: str) -> Optional[Run]:
    """A binary's JSON record, whatever its structure has printed too."""
    start = stdout.rfind('{"format_version"')
    if start < 0:
        return None
    try:
        record = json.loads(stdout[start:].partition("\n")[0])
    except ValueError:
        return None
    if record.get("outcome") not in _OUTCOME_WORDS:
        return None
    return Run({name: _cell(value) for name, value in record.items()})


def _unify_case(rows: Sequence[Row], column: str) -> None:
    """A spreadsheet may capitalise a word that is typed again. It is still the same series."""
    spellings = {name.lower(): name for name in sorted({row.get(column, "") for row in rows})}
    for row in rows:
        if row.get(column):
            row[column] = spellings[row[column].lower()]


def read_runs(path: Path) -> list[Run]:
    """The outcome is written last in a row, so a row that lacks a whole one was cut off."""
    table = read_table(path, REQUIRED)
    for row in table.rows:
        row["outcome"] = row["outcome"].lower()
    for column in NAME_COLUMNS:
        _unify_case(table.rows, column)
    if table.rows and not table.ends_in_newline and table.rows[-1]["outcome"] not in _OUTCOME_WORDS:
        table.drop_cut_row()
    costs = {name for name in table.columns if name.startswith("ns_")}
    table.normalise_numbers(REAL_COLUMNS | costs, WHOLE_COLUMNS)
    for index, row in enumerate(table.rows):
        check_version(path, int(row.get("format_version") or FORMAT_VERSION))
        if row["outcome"] not in _OUTCOME_WORDS:
            raise table.complain(index, "outcome", "one of " + ", ".join(_OUTCOME_WORDS))
        if not row["structure"]:
            raise table.complain(index, "structure", "a name")
        for column, cell in row.items():
            if cell.startswith("-") and column in _NUMBER_COLUMNS:
                raise table.complain(index, column, "a number that is not negative")
    # One at a time, so that a large table is never held twice.
    runs = []
    while table.rows:
        runs.append(Run(table.rows.pop()))
    return runs[::-1]
