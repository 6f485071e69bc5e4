"""What a user's own driver does before and after it uses the structure, which we must do too."""

import re
from typing import Collection, Optional, Sequence

from .calls import Unclear
from .declarations import Declared, Step
from .roles import THREAD, Candidate, is_driven, reached_from

STARTS = re.compile(r"(?i)init|set_?up|start|register|attach")
ENDS = re.compile(r"(?i)(un|de)_?(register|init)|detach|clean_?up|fini|shutdown|stop|exit|destroy")
OF_A_THREAD = re.compile(r"(?i)register|attach|detach|thread(?!s)")
LOCKS = re.compile(r"(?i)(?<![bc])lock|sem_wait|rcu|critical|synchronized")
DRIVERS_LOCKS = ("pthread_mutex_lock", "pthread_rwlock_rdlock", "pthread_rwlock_wrlock")
OPERATIONS = ("add", "remove", "contains", "put", "take")

# Synchrobench's RCU needs these even if its driver was not handed in.
WELL_KNOWN = ("initURCU", "urcu_register", "urcu_unregister")

# The drivers work out such numbers as a skip list's levels from flags that we do not have.
ANY_SIZE = 8


def _arguments(function: Declared, step: Optional[Step], of_thread: bool) -> str:
    constants = [*(step.constants if step else ()), *[None] * len(function.needed)]
    ours = "number" if of_thread else "adapted_threads"
    return ", ".join(ours if of_thread or constant is None or THREAD.fullmatch(each.name)
                     or each.name in ("n", "num", "count") else str(constant)
                     for each, constant in zip(function.needed, constants))


class SetUp:
    """`calls` has the statements of each hook, such as "start" or "thread_end"."""

    def __init__(self, candidate: Candidate, functions: Sequence[Declared],
                 drivers: Sequence[Declared], words: Collection[str]) -> None:
        """`words` are those in the structure's own files."""
        self._words = words
        self.calls: dict[str, list[str]] = {}
        self.functions: list[Declared] = []
        self.variables: list[str] = []
        self._operations = {each.name for role, each in candidate.roles.items()
                            if role in OPERATIONS}
        rivals = {each.file for each in functions if each.name == candidate.first.name
                  and each.file != candidate.first.file}
        drivers = [each for each in drivers if each.file not in rivals]
        self._users = [each for each in drivers if each not in candidate.roles.values()
                       and any(map(each.calls, self._operations))]
        reached = reached_from(candidate, functions)
        files = {each.file for each in reached}
        self._known = {each.name: each for each in functions
                       if not each.is_member and each.file in files
                       and each not in candidate.roles.values() and each not in self._users
                       and all(p.type.is_number for p in each.needed)
                       and each.result.base != "record" and each.name != "main"
                       and not any(map(each.calls, ("pthread_create", "thread", "srand")))}
        mains = [each for each in drivers if each.name == "main" and (self._users or each.mentions)]
        self.thread_starters = [
            each.name for each in functions if each.file in files and each not in drivers
            and each.calls("pthread_create") and each not in reached and is_driven(each, mains)]
        made = candidate.roles.get("new")
        for function in dict.fromkeys([*mains, *self._users]):
            self._read(function, made.name if made else "")
        self.locks = self._locks(candidate.roles)
        for name in WELL_KNOWN:
            if name in self._known:
                self._add(self._known[name], None, False)

    def _read(self, function: Declared, maker: str) -> None:
        is_early = function.name == "main" and function.calls(maker)
        for step in function.steps:
            is_early &= step.name != maker
            callee = self._known.get(step.name)
            variable = f"{step.assigned} {step.name}"
            if step.assigned and is_early and step.name in self._words \
                    and variable not in self.variables:
                self.variables.append(variable)
                value = ANY_SIZE if step.constants[0] is None else step.constants[0]
                self.calls.setdefault("start", []).append(f"{step.name} = {value};")
            elif callee:
                self._add(callee, step, function.name != "main")

    def _add(self, function: Declared, step: Optional[Step], in_worker: bool) -> None:
        ends = ENDS.search(function.name)
        if function in self.functions or not (ends or STARTS.search(function.name)):
            return
        of_thread = in_worker or bool(OF_A_THREAD.search(function.name))
        hook = "thread_" * of_thread + ("end" if ends else "start")
        self.functions.append(function)
        self.calls.setdefault(hook, []).append(
            f"{function.scope}{'::' * bool(function.scope)}{function.name}"
            f"({_arguments(function, step, of_thread)});")

    def _locks(self, roles: dict[str, Declared]) -> dict[str, Step]:
        """The lock that the driver takes just before each operation, if it always takes one."""
        before = [(role, one) for function in self._users if function.name != "main"
                  for one, other in zip(function.steps, function.steps[1:])
                  for role in OPERATIONS if role in roles and other.name == roles[role].name]
        takes = [(role, step) for role, step in before
                 if LOCKS.search(step.name) and "unlock" not in step.name.lower()]
        locks = dict(takes)
        if len(takes) < len(before):
            return {}
        for role, step in takes:
            is_global = len(step.words) == 2 and step.words[0] == "&"
            if step.name not in DRIVERS_LOCKS or not is_global or step != locks[role] \
                    or len(locks) < len(self._operations):
                raise Unclear(f"its driver calls {step.name}() around each operation")
        return locks
