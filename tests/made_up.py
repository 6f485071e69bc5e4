"""Results with figures of a test's own choosing, for the charts and the report."""

from rbench.tables import write_table

DOZEN = "none unsafe refcount ebr urcu hp he ibr hyaline deferred-rc delay announce".split()

_USUAL = {"structure": "list", "algorithm": "lazy", "threads": 1, "update_pct": 20, "initial": 8,
          "outcome": "ok"}


def sweep(rates, threads=(1,), sizes=(8,), **cells):
    """Three repeats of each scheme at each setting, all at that scheme's rate."""
    return [{**_USUAL, "scheme": scheme, "threads": count, "initial": size, "repeat": repeat,
             "ops_per_sec": rate, "leaked": 0, **cells}
            for size in sizes for count in threads for repeat in (1, 2, 3)
            for scheme, rate in rates.items()]


def check(scheme, verdict, **cells):
    """A row of memcheck.csv or verify.csv."""
    return {**_USUAL, "scheme": scheme, "verdict": verdict, **cells}


def folder_of(folder, results, **checks):
    folder.mkdir(exist_ok=True)
    for name, rows in {"results": results, **checks}.items():
        if rows:
            columns = list({column: None for row in rows for column in row})
            write_table(folder / f"{name}.csv", columns,
                        [{column: str(cell) for column, cell in row.items()} for row in rows])
    return folder
