"""The explorer catches each seeded bug in a scan or in the ms-queue."""

import pytest

from scan_and_queue_mutations import SCAN_AND_QUEUE_BUGS
from support import copy_sources, record


@pytest.fixture(scope="module")
def tree(tmp_path_factory):
    return copy_sources(tmp_path_factory.mktemp("mutants") / "tree")


@pytest.mark.parametrize("mutation", SCAN_AND_QUEUE_BUGS, ids=lambda mutation: mutation.name)
def test_seeded_bug(tree, mutation):
    result = record(mutation.build(tree), mutation.flags, "--schedules 300000", status=1)
    assert result["finding"] in mutation.findings.split()
