"""Flags, defaults, and the refusal of bad values."""

import pytest

from support import BIN, LIST, record, run


@pytest.mark.parametrize("flag, value", [
    ("-t", "abc"), ("-t", "0"), ("-t", "1025"), ("-t", "-1"), ("-t", "2x"), ("-t", ""),
    ("-t", " 2"), ("--threads", "1.5"), ("-u", "150"), ("-i", "-5"), ("-r", "0"),
    ("-r", "2147483648"), ("-d", "1e3"), ("-S", "99999999999999999999"), ("-f", "2"), ("-n", "0"),
    ("-x", "3"), ("--format", "xml"), ("--zipf", "nan"), ("--zipf", "-1"), ("--zipf", "11"),
    ("--max-memory", "0"), ("--max-memory", "12Q"), ("--max-memory", "G"), ("--timeout", "0"),
])
def test_bad_value_is_named_in_one_line(flag, value):
    done = run(LIST, [flag, value], status=2)
    assert done.stdout == ""
    assert done.stderr.count("\n") == 1
    assert f"{flag} '{value}': expected" in done.stderr


@pytest.mark.parametrize("arguments, complaint", [
    ("-i 100 -r 10", "-i '100': expected at most the range, -r 10"),
    ("--frobnicate", "unknown option '--frobnicate'"), ("-q", "unknown option '-q'"),
    ("-t", "-t takes a whole number"), ("--pin=1", "--pin takes no value"),
    ("stray", "unexpected argument 'stray'"),
])
def test_bad_usage(arguments, complaint):
    assert complaint in run(LIST, arguments, status=2).stderr


@pytest.mark.parametrize("arguments, initial, key_range", [
    ("", 256, 512), ("-r 100", 50, 100), ("-i 10", 10, 20), ("-i 0", 0, 2), ("-r 1", 0, 1),
    ("-i 7 -r 7", 7, 7), ("-i 5 -r 2147483647", 5, 2147483647),
])
def test_size_and_range_defaults(arguments, initial, key_range):
    result = record(LIST, arguments, "-n 50")
    assert (result["initial"], result["range"]) == (initial, key_range)
    assert (result["threads"], result["update_pct"], result["outcome"]) == (1, 20, "ok")


@pytest.mark.parametrize("arguments, field, value", [
    ("--thread-num 2", "threads", 2), ("--num-threads=3", "threads", 3), ("-At2", "alternate", 1),
    ("-x 1", "algorithm", "coupling"), ("--unit-tx 2", "algorithm", "lazy"),
    ("--lock-alg coupling", "algorithm", "coupling"), ("--update-rate 7", "update_pct", 7),
    ("--max-memory 2GiB --pin -t 5", "outcome", "ok"), ("--zipf 0.99", "zipf", 0.99),
    ("-t 1024", "ops", 10240),
])
def test_spellings(arguments, field, value):
    assert record(LIST, arguments, "-n 10")[field] == value


def test_help_and_version():
    text = run(BIN / "lazy-list-urcu", "--help").stdout
    assert all(word in text for word in ("coupling or 1", "--max-memory", "liburcu", "Default: 20"))
    assert run(LIST, "--version").stdout.startswith("reclaimbench 0.")
