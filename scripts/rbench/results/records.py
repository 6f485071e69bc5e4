"""Reads runs: the record that a binary prints, and files of them as tables or as JSON lines."""

import csv
import json
import sys
from pathlib import Path
from typing import Any, Iterable, Iterator, Mapping, Optional

from ..decoding import read_lines
from ..errors import ResourceError, UsageError, note
from ..settings import Form, columns_of
from ..tables import Batch, Numbers, Record, Table, batches
from ..text import plural
from .manifest import check_version
from .packing import bytes_in, pack
from .run import Outcome, Run

# Every record has these, and all but an experiment's has the rest of REQUIRED.
IDENTIFYING = ("structure", "scheme", "outcome")
REQUIRED = ("structure", "scheme", "threads", "update_pct", "initial", "outcome")
EXPERIMENTS = ("memory-order", "receive-livelock")

# The runs of a file may take this many times its size in memory, and a small one's a little more.
MAX_GROWTH = 5
SPARE_BYTES = 4 << 20

# The settings, and then what a run measures.
WHOLE_COLUMNS = columns_of(Form.WHOLE, Form.SWITCH).union("""
    format_version run unsafe leaked peak_garbage garbage_bound reads torn_reads best_effort_reads
    schedules in_use_blocks in_use_bytes lost_blocks lost_bytes invalid_reads invalid_writes errors
    tries""".split())
REAL_COLUMNS = columns_of(Form.REAL).union("""
    peak_garbage_bytes avg_garbage_bytes
    duration_ms ops_per_sec effective_update_pct avg_garbage latency_p50_ns latency_p99_ns
    latency_p999_ns enqueues_per_sec dequeues_per_sec steps_per_enqueue steps_per_dequeue
    remote_ops_per_enqueue remote_ops_per_dequeue enqueue_p999_ns dequeue_p999_ns writes_per_sec
    read_p999_ns weak_pct cpu_share""".split())
NAME_COLUMNS = columns_of(Form.NAME).union(["structure", "scheme", "kind"])
LOWER_CASE_COLUMNS = columns_of(Form.TRUTH).union(["outcome", "linearizable", "may_tear"])

OUTCOME_WORDS = [outcome.value for outcome in Outcome]


def _cell(value: object) -> str:
    if isinstance(value, str):
        return value
    return "" if value is None else json.dumps(value)


def json_record(line: str) -> Optional[Mapping[str, Any]]:
    """The record in a line, whatever a structure has printed before it."""
    start = line.rfind('{"format_version"')
    try:
        record = json.loads(line[max(start, 0):]) if "{" in line else None
    except (ValueError, RecursionError):
        return None
    return record if isinstance(record, dict) and "outcome" in record else None


def last_json_line(stdout: str) -> str:
    """A binary's last record or description, or nothing. A user's code may print around it."""
    start = stdout.rfind('{"format_version"')
    return stdout[start:].partition("\n")[0] if start >= 0 else ""


def parse_record(stdout: str) -> Optional[Run]:
    """The last of a binary's JSON records."""
    record = json_record(last_json_line(stdout))
    if not record or record["outcome"] not in OUTCOME_WORDS:
        return None
    return Run({name: _cell(value) for name, value in record.items()})


def records_in(stdout: str) -> list[Run]:
    """All that binaries have printed as JSON or as CSV."""
    lines = stdout.splitlines()
    records = [record for record in map(json_record, lines) if record]
    for header, row in zip(lines, lines[1:]):
        if header.startswith("format_version,"):
            names, cells = (next(csv.reader([line[:1 << 16]])) for line in (header, row))
            records.append(dict(zip(names, cells)))
    return [Run({name: _cell(value) for name, value in record.items()})
            for record in records if record.get("outcome") in OUTCOME_WORDS]


class _Reader:
    """Checks a file's rows, a batch at a time, and packs them."""

    def __init__(self, path: Path, numbers: Numbers, size: int) -> None:
        self._path = path
        self._numbers = numbers
        self._room = MAX_GROWTH * size + SPARE_BYTES
        self._spellings: dict[tuple[str, str], str] = {}

    def _normalise(self, batch: Batch, column: str) -> None:
        if column in WHOLE_COLUMNS or column in REAL_COLUMNS or column.startswith("ns_"):
            self._numbers.normalise(batch, column, is_whole=column in WHOLE_COLUMNS)
        elif column in LOWER_CASE_COLUMNS:
            batch.replace(column, {cell: cell.lower() for cell in batch.distinct(column)})
        elif column in NAME_COLUMNS:
            # A spreadsheet may capitalise a word that is typed again. It is still the same series.
            names = sorted(batch.distinct(column), reverse=True)
            batch.replace(column, {name: self._spellings.setdefault((column, name.lower()), name)
                                   for name in names})

    def _check(self, batch: Batch) -> None:
        for version in batch.distinct("format_version"):
            check_version(self._path, int(version or 0))
        for outcome in batch.distinct("outcome"):
            if outcome not in OUTCOME_WORDS:
                raise batch.complain("outcome", outcome, "one of " + ", ".join(OUTCOME_WORDS))
        if "" in batch.distinct("structure"):
            raise batch.complain("structure", "", "a name")
        missing = sorted(set(REQUIRED) - batch.columns.keys())
        if missing and not set(batch.distinct("structure")) <= set(EXPERIMENTS):
            raise UsageError(f"{self._path}: no header row has the columns {', '.join(missing)}")

    @staticmethod
    def _mark_experiments(batch: Batch) -> None:
        """Their records have not always said what kind they are."""
        structures = batch.columns["structure"]
        if not set(EXPERIMENTS).isdisjoint(structures):
            kinds = batch.columns.get("kind", [""] * len(structures))
            batch.columns["kind"] = ["experiment" if structure in EXPERIMENTS else kind
                                     for structure, kind in zip(structures, kinds)]

    def read(self, records: Iterator[Record]) -> list[Run]:
        runs: list[Run] = []
        for batch in batches(self._path, records):
            for column in list(batch.columns):
                self._normalise(batch, column)
            self._check(batch)
            self._mark_experiments(batch)
            columns = {sys.intern(name): pack(cells) for name, cells in batch.columns.items()}
            some = Run.rows_of(columns, len(batch.lines))
            runs += some
            self._room -= sys.getsizeof(columns) + sum(map(bytes_in, columns.values()))
            self._room -= sys.getsizeof(some) + len(some) * sys.getsizeof(some[0])
            if self._room < 0:
                raise ResourceError(f"{self._path}: its rows would take over {MAX_GROWTH} times "
                                    "its size in memory; split it, or leave out unused columns")
        return runs


def _whole_rows(table: Table) -> Iterator[Record]:
    """The outcome is written last in a row, so a row that lacks a whole one was cut off."""
    for record in table.records():
        if table.is_in_unended_line:
            outcome = record.cells[record.names.index("outcome")]
            if outcome.strip().lower() not in OUTCOME_WORDS:
                table.note_cut_row(record.line)
                return
        yield record


def read_runs(path: Path) -> list[Run]:
    table = Table(path, IDENTIFYING)
    return _Reader(path, table.numbers, path.stat().st_size).read(_whole_rows(table))


def _json_records(path: Path, lines: Iterable[str]) -> Iterator[Record]:
    strays = first_stray = 0
    for number, line in enumerate(lines, 1):
        record = json_record(line)
        if record and record.keys() >= set(IDENTIFYING):
            yield Record(number, tuple(record), [_cell(value) for value in record.values()])
        elif line.strip():
            strays += 1
            first_stray = first_stray or number
    if strays:
        note(f"{path}: leaving out {plural(strays, 'line')} with no whole record, from line "
             f"{first_stray}")


def read_json_lines(path: Path) -> list[Run]:
    records = _json_records(path, read_lines(path))
    return _Reader(path, Numbers(allow_comma=False), path.stat().st_size).read(records)
