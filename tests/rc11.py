"""RC11 from its axioms (Lahav et al., 2017), by brute force, to hold the explorer to.

A program is a list of threads, and a thread a list of instructions with no branches. A relation is
a list of bit masks: row a has bit b if a is related to b.
"""

import itertools
from typing import NamedTuple

ACQUIRING = ("acquire", "acq_rel", "seq_cst")
RELEASING = ("release", "acq_rel", "seq_cst")


class Instruction(NamedTuple):
    kind: str  # load, store, exchange, swap or fence
    order: str
    place: str = ""
    value: int = 0
    expected: int = 0


class Event(NamedTuple):
    thread: int
    index: int
    kind: str  # R, W, F, or P for a plain access to a private variable
    order: str = ""
    place: str = ""
    value: int = 0


def then(first, *rest):
    for second in rest:
        result = []
        for row in first:
            reached = 0
            while row:
                reached |= second[(row & -row).bit_length() - 1]
                row &= row - 1
            result.append(reached)
        first = result
    return first


def either(*relations):
    result = relations[0]
    for relation in relations[1:]:
        result = [a | b for a, b in zip(result, relation)]
    return result


def both(first, second):
    return [a & b for a, b in zip(first, second)]


def closure(relation):
    while (wider := either(relation, then(relation, relation))) != relation:
        relation = wider
    return relation


def irreflexive(relation):
    return not any(row >> n & 1 for n, row in enumerate(relation))


def events_of(program, failing):
    """An update is a read and then a write. A swap also reads what it expects, and may write it."""
    for thread, instructions in enumerate(program):
        for index, one in enumerate(instructions):
            fails = (thread, index) in failing
            if one.kind == "swap":
                yield Event(thread, index, "P", place="expected")
            if one.kind == "fence":
                yield Event(thread, index, "F", one.order)
            if one.kind in ("load", "exchange", "swap"):
                yield Event(thread, index, "R", "relaxed" if fails else one.order, one.place)
            if one.kind in ("store", "exchange", "swap") and not fails:
                yield Event(thread, index, "W", one.order, one.place, one.value)
            if one.kind == "swap":
                yield Event(thread, index, "P", place="expected")


class Graph:
    def __init__(self, events):
        self.events = events
        self.same = self.only(lambda e: True)
        self.sb = self.where(lambda a, b: a < b and events[a].thread == events[b].thread >= 0)
        self.located = self.where(lambda a, b: events[a].place == events[b].place != "")
        self.elsewhere = [row & ~same for row, same in zip(self.sb, self.located)]
        self.rmw = self.where(lambda a, b: b == a + 1 and events[a][:2] == events[b][:2] and
                              (events[a].kind, events[b].kind) == ("R", "W"))
        fences, writes = self.only(lambda e: e.kind == "F"), self.only(lambda e: e.kind == "W")
        self.releasing = then(self.only(lambda e: e.kind in "WF" and e.order in RELEASING),
                              either(self.same, then(fences, self.sb)), writes,
                              either(self.same, both(self.sb, self.located)), writes)
        self.acquiring = then(either(self.same, then(self.sb, fences)),
                              self.only(lambda e: e.kind in "RF" and e.order in ACQUIRING))
        self.sc = self.only(lambda e: e.order == "seq_cst")
        self.sc_fences = both(self.sc, fences)

    def where(self, test):
        count = range(len(self.events))
        return [sum(1 << b for b in count if test(a, b)) for a in count]

    def only(self, test):
        return [test(event) << n for n, event in enumerate(self.events)]

    def pairs(self, pairs):
        relation = [0] * len(self.events)
        for a, b in pairs:
            relation[a] |= 1 << b
        return relation

    def consistent(self, sources, orders):
        rf = self.pairs((write, read) for read, write in sources.items())
        mo = self.pairs(pair for order in orders for pair in itertools.combinations(order, 2))
        rb = then(self.pairs(sources.items()), mo)
        if any(both(self.rmw, then(rb, mo))) or not irreflexive(closure(either(self.sb, rf))):
            return False
        sequence = either(self.same, closure(then(rf, self.rmw)))
        hb = closure(either(self.sb, then(self.releasing, sequence, rf, self.acquiring)))
        eco = closure(either(rf, mo, rb))
        if not irreflexive(then(hb, either(self.same, eco))):
            return False
        scb = either(self.sb, then(self.elsewhere, hb, self.elsewhere), both(hb, self.located),
                     mo, rb)
        base = then(either(self.sc, then(self.sc_fences, hb)), scb,
                    either(self.sc, then(hb, self.sc_fences)))
        fenced = then(self.sc_fences, either(hb, then(hb, eco, hb)), self.sc_fences)
        return irreflexive(closure(either(base, fenced)))


def executions(program, places):
    """For each consistent one: what every instruction read, and each variable's last value."""
    swaps = [(thread, index) for thread, instructions in enumerate(program)
             for index, one in enumerate(instructions) if one.kind == "swap"]
    for fates in itertools.product((False, True), repeat=len(swaps)):
        failing = set(itertools.compress(swaps, fates))
        events = [Event(-1, n, "W", place=place) for n, place in enumerate(places)]
        events += events_of(program, failing)
        graph = Graph(events)
        writes = {place: [n for n, e in enumerate(events) if (e.kind, e.place) == ("W", place)]
                  for place in places}

        def may_read(read, write):
            one = program[read.thread][read.index]
            return one.kind != "swap" or (write.value != one.expected) == (read[:2] in failing)

        reads = {n: [w for w in writes[e.place] if may_read(e, events[w])]
                 for n, e in enumerate(events) if e.kind == "R"}
        all_orders = [[(first, *rest) for rest in itertools.permutations(others)]
                      for first, *others in writes.values()]
        for orders in itertools.product(*all_orders):
            for chosen in itertools.product(*reads.values()):
                if graph.consistent(dict(zip(reads, chosen)), orders):
                    yield {**{f"{events[r].thread}:r{events[r].index}": events[w].value
                              for r, w in zip(reads, chosen)},
                           **{events[order[-1]].place: events[order[-1]].value for order in orders}}
