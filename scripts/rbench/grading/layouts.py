"""Works out from the shape of the input whether it is a class or one student, and who owns what."""

import re
from itertools import chain, islice
from typing import Iterator, Sequence

from ..building.source_text import INCLUDE, MOST_BYTES, Include, as_utf8
from .archives import is_archive, opened, stem
from .exports import HandIn, is_export, split_export
from .tree import Node, Refused

# Folders that are a part of someone's work, and are not someone.
PARTS = re.compile(r"(?i)src|sources?|inc|includes?|headers|libs?|common|utils?|tests?|testing|"
                   r"bench|benchmarks?|build|bin|obj|out|docs?|scripts|results|feedback|data|"
                   r"helpers?|third.?party|vendor|external")
NOBODY = re.compile(r"(?i)submissions?|class|downloads?|hand-?ins?|students|files|")
MOST_PEEKED = 200


def _is_container(node: Node) -> bool:
    return node.is_folder or is_archive(node)


def _has_code(node: Node) -> bool:
    return any(each.is_source or is_archive(each) for each in node.walk())


def _folders_included(nodes: Sequence[Node]) -> set[str]:
    """The first folder in each #include of these sources, with `..` counting as none."""
    found: set[str] = set()
    for node in [each for each in nodes if each.is_source and not each.fault
                 and each.size <= MOST_BYTES][:MOST_PEEKED]:
        try:
            text = as_utf8(node.read()).decode("utf-8", "replace")
        except Refused:
            continue
        for match in INCLUDE.finditer(text):
            steps = [step for step in Include.of(match).name.split("/")[:-1] if step.strip(".")]
            found.update(step.casefold() for step in steps[:1])
    return found


def _people(nodes: Sequence[Node]) -> list[Node]:
    """The folders and archives that each look like a student's."""
    people = [node for node in nodes if _is_container(node)
              and not (node.is_folder and PARTS.fullmatch(node.name))]
    if people:
        own = set(people)
        included = _folders_included([each for node in nodes if node not in own
                                      for each in node.walk()])
        people = [node for node in people if node.name.casefold() not in included]
    with_code = sum(map(_has_code, people))
    has_src = any(node.name.lower() == "src" and _has_code(node) for node in nodes)
    return people if with_code > has_src else []


def _inside(node: Node, name: str, is_named: bool) -> Iterator[HandIn]:
    """A folder or an archive that may be a class, a wrapper around one, or one student's."""
    folder = opened(node)
    if NOBODY.fullmatch(name) and not PARTS.fullmatch(stem(node)):
        name = stem(node)
    name = name or stem(node)
    if folder.fault:
        yield HandIn(name, folder.label, [folder])
        return
    is_named |= is_archive(node)
    hand_ins, rest = split_export(folder.children)
    yield from hand_ins
    people = _people(rest)
    own = set(people)
    rest = [each for each in rest if each not in own]
    if not hand_ins and len(people) == 1 and not any(map(_has_code, rest)):
        wrapped = _inside(people[0], name, is_named=True)
        first = list(islice(wrapped, 2))
        if len(first) == 1:
            first[0].nodes = [*first[0].nodes, *rest]  # what lies beside it is that student's too
            rest = []
        yield from chain(first, wrapped)
    else:
        for person in map(opened, people):
            if is_export(person.children):
                yield from _inside(person, "", is_named=True)
            else:
                yield HandIn(person.name, person.label, [person])
    is_alone = not hand_ins and not people
    has_parts = any(each.name.lower() == "src" and _has_code(each) for each in rest)
    if is_alone and (has_parts or not any(map(_has_code, rest))):
        yield HandIn(name, folder.label, rest)
    elif rest:
        yield HandIn(name if is_alone else "", folder.label, rest, True, is_alone and is_named)


def hand_ins_of(given: Sequence[Node]) -> Iterator[HandIn]:
    """`given` are the paths on the command line that lie in one folder.

    Archives are opened as they are reached, so that few are in memory at a time.
    """
    hand_ins, rest = split_export(given)
    yield from hand_ins
    containers = [node for node in rest if _is_container(node)]
    for node in containers:
        for hand_in in _inside(node, "", is_named=len(containers) > 1):
            if len(containers) > 1 and is_archive(node) and hand_in.student:
                hand_in.is_loose = False  # as in `grade *.zip`, where each is one student's
            yield hand_in
    if files := [node for node in rest if not _is_container(node)]:
        yield HandIn("", files[0].label, files, is_loose=True, is_named=False)
