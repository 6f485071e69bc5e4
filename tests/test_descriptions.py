"""The catalog's memory of --describe never gives a stale answer."""

import shutil

import pytest

from rbench.running import descriptions
from rbench.running.catalog import Catalog
from support import BIN, LIST, script


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("RECLAIMBENCH_BIN", str(tmp_path))
    shutil.copy(LIST, tmp_path / "one")
    return tmp_path


def names():
    return [binary.name for binary in Catalog().binaries]


def test_a_binary_is_asked_once(folder, monkeypatch):
    assert names() == ["lazy-list-ebr"]
    monkeypatch.setattr(descriptions, "ask", None)
    assert names() == ["lazy-list-ebr"]


def test_a_rebuilt_binary_is_asked_again(folder):
    names()
    shutil.copy(BIN / "stack-hp", folder / "one")
    assert names() == ["stack-hp"]


def test_a_script_is_always_asked(folder, monkeypatch):
    script(folder / "one", 'exec "$REAL" "$@"')
    for real in ("stack-hp", "stack-ebr"):
        monkeypatch.setenv("REAL", str(BIN / real))
        assert names() == [real]


@pytest.mark.parametrize("damage", ["", "[1]", "{", '{"a": 1}', "\udcff"])
def test_a_damaged_file_is_passed_over(folder, damage):
    (folder / descriptions.FILE_NAME).write_text(damage, errors="surrogateescape")
    assert names() == ["lazy-list-ebr"]
