"""What `make soak` draws."""

import itertools

import soak
from support import BIN, record


def test_a_round_has_every_variant_shuffled_and_the_binaries_take_its_flags():
    variants = soak.variants()
    drawn = list(itertools.islice(soak.draws(1), 10 * len(variants)))
    first_round = [variant for variant, _ in drawn[:len(variants)]]
    assert first_round != variants and set(first_round) == set(variants)

    wanted = ["-r", "-n"]  # a large set, and ranks
    if any(variant.scans for variant in variants):
        wanted.append("--scan")
    if any(variant.many_consumers for variant in variants):
        wanted.append("--consumers")
    for flag in wanted:
        command = next(command for variant, command in drawn if flag in command
                       and "--stall" not in command and variant.path.parent == BIN)
        assert record(command, "-d 20")["outcome"] == "ok"
