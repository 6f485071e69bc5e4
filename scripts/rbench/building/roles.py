"""Finds sets, stacks and queues among a user's functions, by their usual names and signatures."""

import re
from dataclasses import dataclass
from typing import Callable, Collection, Iterable, Optional, Sequence

from .declarations import Class, Declarations, Declared, Parameter, words_of
from .forms import Form

# For each role, the words that may stand in its name, the likeliest first.
WORDS = {
    "add": ("add", "insert", "put", "ins"),
    "remove": ("remove", "delete", "erase", "del"),
    "contains": ("contains", "contain", "member", "find", "search", "lookup", "exists", "has",
                 "count"),
    "size": ("size",),
    "put": ("push", "enqueue", "enq", "enque", "offer", "put", "add", "insert"),
    "take": ("pop", "dequeue", "deq", "deque", "poll", "take", "remove", "get"),
    "new": ("new", "create", "init", "initialize", "initialise", "make", "alloc", "construct"),
    "delete": ("destroy", "delete", "free", "dispose", "deinit", "cleanup", "destruct", "fini",
               "clear"),
}
QUEUE_WORDS = re.compile(r"(?i)queue|fifo|ring|(?<![a-z])(enq|deq|offer|poll)")
STACK_WORDS = re.compile(r"(?i)stack|lifo|treiber")
THREAD = re.compile(r"(?i).*(tid|thread|thr_|rank|worker|proc).*|id|me|self|pid|my_?id|who")
OPAQUE_HANDLE = re.compile(r"(?i)set|list|tree|table|queue|stack|handle|self|[slq]")
TEST = re.compile(r"(?i)test|bench")
WAIT = re.compile(r"(?i)(?!sem_)(\w+_)?(timed)?wait(_for|_until)?")
UPDATES = re.compile(r"(?i)exchange|fetch|swap|xchg|cas|lock(?!_?free|less)|mutex|mtx|sem_|asm")
SLOWER = {"wait", "blocking", "unsafe", "all", "bulk", "batch", "timed", "helper", "internal"}


@dataclass
class Candidate:
    """A structure, or the likeliest part of one."""

    form: Form
    roles: dict[str, Declared]
    owner: Optional[Class] = None
    doubt: str = ""  # why it cannot be bound
    needs_item: bool = False  # its take must not be called when it is empty
    has_one_producer: bool = False

    @property
    def first(self) -> Declared:
        return next(iter(self.roles.values()))

    @property
    def title(self) -> str:
        return self.owner.name if self.owner else f"{self.first.name}()"


def handle_of(function: Declared) -> Optional[Parameter]:
    """The parameter that is the structure, unless that is a global or the function a member."""
    records = [each for each in function.needed
               if each.type.base == "record" and (each.type.stars or each.type.is_reference)]
    records += [each for each in function.needed[:1]
                if each.type.spelling == "void *" and OPAQUE_HANDLE.fullmatch(each.name)]
    return records[0] if records and not function.is_member else None


def handle_type(function: Declared) -> str:
    handle = handle_of(function)
    return handle.type.name if handle else ""


def operands(function: Declared) -> list[Parameter]:
    """Those that are neither the structure nor a thread's number."""
    return [each for each in function.needed if each is not handle_of(function)
            and not (each.type.is_number and THREAD.fullmatch(each.name))]


def _fits(role: str, function: Declared) -> bool:
    shape = [each.spelling for each in (function.result, *(p.type for p in function.parameters))]
    is_a_threads_body = shape == ["void *", "void *"] and not function.is_member
    if is_a_threads_body or TEST.search(function.name):
        return False
    if role in ("add", "remove", "contains", "put"):
        return bool(operands(function))
    if role == "take":
        return not any(each.type.is_number for each in operands(function)[:1]) or bool(
            {"pop", "dequeue"} & set(function.words))
    return role == "new" or not operands(function)


def _word_rank(role: str, function: Declared) -> int:
    """Past the last of its words if it has none of them."""
    name, words = function.name.lower(), function.words
    return next((n for n, word in enumerate(WORDS[role]) if word in words
                 or (len(word) > 3 and n < 2 and (name.startswith(word) or name.endswith(word)))),
                len(WORDS[role]))


def plays(role: str, function: Declared) -> bool:
    return _word_rank(role, function) < len(WORDS[role]) and _fits(role, function)


def _stem(function: Declared) -> set[str]:
    return set(function.words).difference(*WORDS.values()) - {"try"}


def is_driven(function: Declared, drivers: Sequence[Declared]) -> bool:
    return any(each.calls(function.name) for each in drivers)


def _best(role: str, first: Declared, among: Iterable[Declared],
          drivers: Sequence[Declared]) -> Optional[Declared]:
    def unlikeness(each: Declared) -> tuple[int, ...]:
        return (each.file.parent != first.file.parent, bool(SLOWER & set(each.words)),
                role == "take" and "try" not in each.words,
                not all(p.type.base != "record" for p in operands(each)),
                not each.is_member and not is_driven(each, drivers),
                len(_stem(each) ^ _stem(first)), each.file != first.file, _word_rank(role, each),
                each.result.is_void, len(each.needed))
    fitting = [each for each in among if each is not first and plays(role, each)]
    return min(fitting, key=unlikeness) if fitting else None


def _sequence_form(put: Declared, take: Declared) -> Form:
    ends = [set(each.words) & {"front", "back"} for each in (put, take)]
    if all(ends):
        return Form.STACK if ends[0] == ends[1] else Form.QUEUE
    for text in (f"{put.name} {take.name}", put.scope or handle_type(put), put.file.name):
        is_queue, is_stack = QUEUE_WORDS.search(text), STACK_WORDS.search(text)
        if bool(is_queue) != bool(is_stack):
            return Form.QUEUE if is_queue else Form.STACK
    return Form.UNKNOWN


def _makes(function: Declared, handle: str, first: Declared) -> bool:
    if not handle:
        words = _stem(first) | {"list", "queue", "stack"}
        return not handle_type(function) and function.result.base != "record" and (
            function.file == first.file and _stem(function) <= words)
    if handle == "void" and not function.needed:
        return function.result.stars == 1 and "node" not in function.words
    return handle == handle_type(function) or handle == function.result.name != "void"


def _life_cycle(first: Declared, functions: Sequence[Declared],
                drivers: Sequence[Declared]) -> dict[str, Declared]:
    if first.is_member:
        constructors = [each for each in functions if each.name == "new"
                        and all(p.type.is_number for p in each.needed)]
        return {"new": min(constructors, key=lambda each: len(each.needed))} if constructors else {}
    handle = handle_type(first)
    near = [each for each in functions if _makes(each, handle, first)
            and ("node" not in each.words or is_driven(each, drivers))]
    found = {role: _best(role, first, near, drivers) for role in ("new", "delete")}
    return {role: function for role, function in found.items() if function}


def _candidate(role: str, first: Declared, functions: Sequence[Declared],
               drivers: Sequence[Declared]) -> Optional[Candidate]:
    peers = [each for each in functions if handle_type(each) == handle_type(first)]
    wanted = ("take",) if role == "put" else ("remove", "contains", "size")
    found = {other: _best(other, first, peers, drivers) for other in wanted}
    if not found[wanted[0]]:
        return None
    roles = {role: first, **{other: each for other, each in found.items() if each},
             **_life_cycle(first, functions, drivers)}
    form = Form.SET if role == "add" else _sequence_form(first, roles["take"])
    candidate = Candidate(form, roles)
    if candidate.form is Form.UNKNOWN:
        candidate.doubt = (f"no name says whether {first.name}() and {roles['take'].name}() are "
                           "a stack's or a queue's")
    elif role == "add" and "contains" not in roles:
        candidate.doubt = f"it has {first.name}(), but nothing like contains()"
    return candidate


def _members(owner: Class, declarations: Declarations) -> list[Declared]:
    """Two files may each have a class of that name."""
    homes = {each.file for each in declarations.classes if each.name == owner.name} - {owner.file}
    return [each for each in declarations.functions if each.is_member and each.is_public
            and each.file not in homes and (each.scope == owner.name or (
                each.scope in owner.bases and each.name != "new"))]


def _in_group(functions: Sequence[Declared], drivers: Sequence[Declared]) -> list[Candidate]:
    found = [candidate for role in ("add", "put") for first in functions if plays(role, first)
             and (candidate := _candidate(role, first, functions, drivers))]
    return _narrow(found, lambda each: not any(
        other.first is each.first and each.doubt and not other.doubt for other in found))


def _narrow(found: list[Candidate], *tests: Callable[[Candidate], bool]) -> list[Candidate]:
    for test in tests:
        found = list(filter(test, found)) or found
    return found


def reached_from(candidate: Candidate, functions: Sequence[Declared]) -> list[Declared]:
    """Its own functions, and then all that they may come to call."""
    reached = list(candidate.roles.values())
    for function in reached:
        reached += [each for each in functions if function.calls(each.name) and each not in reached]
    return reached


def _uses(user: Candidate, used: Candidate, declarations: Declarations) -> bool:
    if used.owner:
        mentioned = [name for each in user.roles.values() for name in each.mentions]
        if user.owner:
            mentioned += [*user.owner.mentions, *user.owner.bases]
        return used.title != user.title and used.owner.name in mentioned
    reached = reached_from(user, declarations.functions)
    return used.first.name != user.first.name and used.first in reached[len(user.roles):]


def find_candidates(declarations: Declarations, drivers: Sequence[Declared]) -> list[Candidate]:
    """At most one for each file, without the containers that they only use.

    `drivers` are the functions of the files that have a main().
    """
    found = _in_group([each for each in declarations.functions if not each.is_member], drivers)
    for owner in declarations.classes:
        members = _in_group(_members(owner, declarations), drivers)
        for each in _narrow(members, lambda each: not each.doubt,
                            lambda each: not SLOWER & set(each.first.words),
                            lambda each: all(p.type.is_number for p in each.first.needed))[:1]:
            found.append(Candidate(each.form, each.roles, owner, each.doubt))
    tests = {each.file for each in drivers}
    found = _narrow(found, lambda each: not (
        (each.first.file in tests or TEST.search(each.first.file.name))
        and any(other.first.file != each.first.file and _uses(each, other, declarations)
                for other in found)))
    whole = [each for each in found if not each.doubt]
    outer = _narrow(whole or found, lambda each: not any(
        _uses(other, each, declarations) and not _uses(each, other, declarations)
        for other in whole))
    named = {name for each in drivers for name in each.mentions}
    groups: dict[object, list[Candidate]] = {}
    for each in outer:
        is_alone = each.owner or not handle_type(each.first)
        handle = handle_of(each.first)
        groups.setdefault(each.first.file if is_alone or not handle
                          else (each.first.file.parent, handle.type.name), []).append(each)
    chosen = []
    for group in groups.values():
        group = _narrow(group, lambda each: each.title in named or is_driven(each.first, drivers),
                        lambda each: not SLOWER & set(each.first.words),
                        lambda each: len(_stem(each.first)) == min(
                            len(_stem(other.first)) for other in group))
        for file in dict.fromkeys(each.first.file for each in group):
            best, *rivals = [each for each in group if each.first.file == file]
            if rivals:
                titles = ", ".join(f"{each.title} as a {each.form.value}"
                                   for each in (best, *rivals))
                best.doubt = best.doubt or f"it is not clear which is meant: {titles}"
            chosen.append(best)
    return chosen


def needs_an_item(candidate: Candidate, functions: Sequence[Declared]) -> bool:
    """Its take waits or exits if there is none. A wait that its put makes too is a lock's."""
    take = candidate.roles.get("take")
    if not take or (take.name in ("stack_pop", "queue_dequeue") and 0 in take.returns):
        return False
    of_put = reached_from(Candidate(candidate.form, {"put": candidate.first}), functions)
    of_take = reached_from(Candidate(candidate.form, {"take": take}), functions)
    return (take.calls("exit") and not take.returns) or any(
        WAIT.fullmatch(step.name) for each in of_take if each not in of_put for step in each.steps)


def is_single_producer(candidate: Candidate) -> bool:
    names = f"{candidate.title} {handle_type(candidate.first)} {candidate.first.file.name}"
    return any(word.startswith(("spsc", "spmc")) for word in words_of(names))


def only_loads_and_stores(words: Collection[str]) -> bool:
    """With atomics, but no lock and no update, a queue can serve only one producer."""
    return any("atomic" in word.lower() for word in words) and not any(map(UPDATES.search, words))
