"""The names of our structures and schemes, which no user's may have. They need not be built."""

import functools
import re
from typing import NamedTuple

from .. import ROOT
from ..results.records import EXPERIMENTS

_STRUCTURE = re.compile(rb'(?:rb_this_structure = \{\s*\.name =|#define PEER_NAME) "([^"]+)"')
_SCHEME = re.compile(rb'rb_scheme = \{\s*\.name = "([^"]+)"')


class Names(NamedTuple):
    structures: frozenset[str]
    schemes: frozenset[str]

    def of(self, is_scheme: bool) -> frozenset[str]:
        return self.schemes if is_scheme else self.structures

    def has_pair(self, structure: str, scheme: str) -> bool:
        """None of ours has the scheme "own", which is that of a user's plain functions."""
        return structure in self.structures and (not scheme or scheme in self.schemes - {"own"})


@functools.lru_cache
def our_names() -> Names:
    text = b"\n".join(file.read_bytes() for folder in ("src", "peers")
                      for file in (ROOT / folder).rglob("*.[ch]"))
    structures, schemes = (frozenset(name.decode() for name in pattern.findall(text))
                           for pattern in (_STRUCTURE, _SCHEME))
    return Names(structures.union(EXPERIMENTS), schemes)
