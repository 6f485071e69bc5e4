"""The table of settings. A new setting is one row of it.

From the table come the flags that the binaries are given, the flags of the commands, the columns
that must hold numbers, and the conditions that keep runs apart.
"""

from dataclasses import dataclass
from enum import Enum, auto
from typing import Callable, Mapping, Optional, Union

from .readers import list_of, names, one_of, real, whole, wholes

MAX_KEY = 2**31 - 1
MAX_THREADS = 1024
ACCOUNTS_RANGE = 1 << 20

# The library that is preloaded for each.
ALLOCATORS = {"jemalloc": "libjemalloc.so.2", "libc": "libc.so.6", "mimalloc": "libmimalloc.so.2",
              "tcmalloc": "libtcmalloc_minimal.so.4"}

Value = Union[int, float, str]


class Form(Enum):
    """What a setting's column holds."""

    WHOLE = auto()
    REAL = auto()
    SWITCH = auto()  # 0 or 1, and its flag takes no value
    TRUTH = auto()  # true or false
    NAME = auto()  # text whose case means nothing
    TEXT = auto()


@dataclass(frozen=True)
class Condition:
    """Runs that differ in this setting are never pooled, and their captions say how they differ."""

    words: str  # {} stands for the value
    # The value that goes without saying, or the way to find it from a run's other columns.
    usual: Union[str, Callable[[Mapping[str, str]], str]] = "0"
    # For what is the same throughout most folders, and so is worth naming only where it is not.
    only_if_mixed: bool = False

    def usual_for(self, run: Mapping[str, str]) -> str:
        return self.usual if isinstance(self.usual, str) else self.usual(run)


class NoCondition(Enum):
    """Why a setting needs no Condition."""

    DRAWN = auto()  # its values are told apart on an axis, or as series or charts
    POOLED = auto()  # runs that differ in it alone measure the same thing


class Scope(Enum):
    """Which commands have an option."""

    SELECTION = auto()  # all that run the binaries: sweep, bench, memcheck and verify
    SWEEP = auto()  # sweep and bench
    PASSED_ON = auto()  # the same, but listed apart in the help


class Takers(Enum):
    """The binaries that an option is meant for."""

    STRUCTURES = "structures"
    MEMORY_ORDER = "memory-order"
    RECEIVE_LIVELOCK = "receive-livelock"
    ALL = "all"


@dataclass(frozen=True)
class Option:
    """The flag of reclaimbench that gives a setting. A switch takes no value."""

    name: str
    scope: Scope
    help: str
    metavar: Optional[str] = None
    read: Callable[[str], object] = str


@dataclass(frozen=True)
class Setting:
    name: str  # its column in results.csv
    form: Form
    flag: Optional[str]  # of the binaries; with none, it is something that a run finds out
    pooling: Union[Condition, NoCondition]  # It has no default, so that no row can forget it.
    option: Optional[Option] = None
    takers: Takers = Takers.STRUCTURES
    in_label: bool = False  # whether it is part of a run's name, in progress and in file names
    in_synchrobench: bool = False  # whether Synchrobench has the same flag
    aliases: tuple[str, ...] = ()  # the binaries' other names for the flag

    def arguments(self, value: Value) -> list[str]:
        """What gives a binary this value."""
        if not self.flag:
            return []
        if self.form is Form.SWITCH:
            return [self.flag] if value else []
        if isinstance(value, float):
            return [self.flag, f"{value:f}"]
        return [self.flag, str(value)]


def _usual_range(run: Mapping[str, str]) -> str:
    if run.get("kind") == "accounts":
        return str(ACCOUNTS_RANGE)
    return str(max(2, 2 * int(run.get("initial") or 0)))


_DRAWN, _POOLED = NoCondition.DRAWN, NoCondition.POOLED
_SELECTION, _SWEEP, _PASSED_ON = Scope.SELECTION, Scope.SWEEP, Scope.PASSED_ON


def _of_livelock(name: str, words: str, usual: int) -> Setting:
    return Setting(name, Form.WHOLE, "--" + name.replace("_", "-"), Condition(words, str(usual)),
                   takers=Takers.RECEIVE_LIVELOCK)


def _of_mesi(name: str, usual: str) -> Setting:
    return Setting(name, Form.NAME, f"--{name}", Condition(name + " {}", usual),
                   takers=Takers.MEMORY_ORDER)


def _of_cache_model(name: str, flag: str, words: str, usual: int) -> Setting:
    return Setting(name, Form.WHOLE, flag, Condition(words, str(usual)), takers=Takers.MEMORY_ORDER)


# A caption names its conditions in this order.
TABLE = (
    Setting("algorithm", Form.NAME, "-x", _DRAWN, in_label=True,
            aliases=("unit-tx", "lock-alg", "elasticity")),
    Setting("threads", Form.WHOLE, "-t", _DRAWN,
            Option("--threads", _SELECTION, "thread counts", "LIST", wholes(1, MAX_THREADS)),
            in_label=True, in_synchrobench=True, aliases=("thread-num", "num-threads")),
    Setting("update_pct", Form.WHOLE, "-u", _DRAWN,
            Option("--updates", _SELECTION, "percentages of updates", "LIST", wholes(0, 100)),
            in_label=True, in_synchrobench=True, aliases=("update-rate",)),
    Setting("initial", Form.WHOLE, "-i", _DRAWN,
            Option("--sizes", _SELECTION, "initial sizes", "LIST", wholes(0, MAX_KEY)),
            in_label=True, in_synchrobench=True, aliases=("initial-size",)),
    Setting("rate", Form.WHOLE, "--rate", _DRAWN,
            Option("--rates", _SELECTION, "packets a second, for receive-livelock", "LIST",
                   wholes(1, 10**7)),
            Takers.RECEIVE_LIVELOCK, in_label=True),
    Setting("order", Form.NAME, "--order", _DRAWN,
            Option("--orders", _SELECTION, "memory orders, for memory-order", "LIST", names),
            Takers.MEMORY_ORDER, in_label=True),
    Setting("demo", Form.TEXT, "--demo", _DRAWN, in_label=True),
    Setting("study", Form.TEXT, None, _DRAWN),
    Setting("range", Form.WHOLE, "-r", Condition("range {}", _usual_range),
            Option("--range", _SELECTION, "of the keys; default: twice each size", "N",
                   whole(1, MAX_KEY)),
            in_synchrobench=True),
    Setting("effective", Form.WHOLE, "-f", Condition("attempted updates", usual="1"),
            Option("--effective", _PASSED_ON, "1 counts the updates that changed the structure, "
                   "and 0 the attempts; default: 1", "0|1", whole(0, 1)),
            in_synchrobench=True),
    Setting("alternate", Form.SWITCH, "-A", Condition("alternate"),
            Option("--alternate", _PASSED_ON, "a thread removes the key that it last inserted"),
            in_synchrobench=True),
    Setting("zipf", Form.REAL, "--zipf", Condition("Zipf {}"),
            Option("--zipf", _PASSED_ON, "skew the keys by Zipf's law", "THETA", real(0, 10))),
    Setting("scan_pct", Form.WHOLE, "--scan", Condition("{}% scans"),
            Option("--scan", _PASSED_ON, "the share of range scans, in an ordered set", "PERCENT",
                   whole(0, 100))),
    Setting("scan_length", Form.WHOLE, "--scan-length", Condition("scans of {} keys", usual=""),
            Option("--scan-length", _PASSED_ON, "the keys that a scan covers", "N",
                   whole(1, MAX_KEY))),
    Setting("consumers", Form.WHOLE, "--consumers", Condition("{} consumers", usual="1"),
            Option("--consumers", _PASSED_ON, "threads that dequeue", "N", whole(1, MAX_THREADS))),
    Setting("load_factor", Form.WHOLE, "-l", Condition("load factor {}", usual=""),
            Option("--load-factor", _PASSED_ON, "keys to a bucket, in a hash table", "N",
                   whole(1, MAX_KEY))),
    Setting("pin", Form.SWITCH, "--pin", Condition("pinned"),
            Option("--pin", _PASSED_ON, "pin the threads, in turn, to the allowed CPUs")),
    Setting("placement", Form.NAME, "--placement", Condition("{} placement", usual=""),
            Option("--placement", _PASSED_ON, "pin the threads close together or far apart",
                   "compact|scatter", one_of(["compact", "scatter"]))),
    Setting("check", Form.SWITCH, "--check", Condition("history checked"),
            Option("--check", _PASSED_ON, "check that each run is linearizable, which is slow")),
    Setting("check_budget", Form.WHOLE, "--check-budget",
            Condition("check budget {}", usual="1000000")),
    Setting("jostle", Form.SWITCH, "--jostle", Condition("jostled")),
    Setting("latency", Form.SWITCH, "--latency", Condition("latency sampled"),
            Option("--latency", _PASSED_ON, "time a sample of the operations")),
    Setting("warmup_ms", Form.WHOLE, "--warmup", Condition("{} ms warm-up"),
            Option("--warmup", _PASSED_ON, "run for this long before measuring", "MS",
                   whole(0, MAX_KEY))),
    Setting("requested_ops", Form.WHOLE, "-n", Condition("{} operations a thread", usual=""),
            Option("--ops", _SELECTION, "operations in each thread", "N", whole(1, 2**40)),
            aliases=("rounds",)),
    Setting("requested_ms", Form.WHOLE, "-d", Condition("{} ms runs", usual=""),
            Option("--duration", _SWEEP, "of each run; default: the preset's, or 200", "MS",
                   whole(1, MAX_KEY)),
            Takers.ALL, in_synchrobench=True),
    Setting("stall_ms", Form.WHOLE, "--stall", Condition("a reader stalled for {} ms"),
            Option("--stall", _SELECTION, "stall one more reader for this long", "MS",
                   whole(0, MAX_KEY))),
    Setting("stall_at_ms", Form.WHOLE, "--stall-at", Condition("from {} ms"),
            Option("--stall-at", _PASSED_ON, "when in the run the stall begins", "MS",
                   whole(0, MAX_KEY))),
    Setting("delay_ms", Form.WHOLE, "--delay", _DRAWN,
            Option("--delay", _SELECTION, "how long the scheme 'delay' waits before a free", "MS",
                   whole(0, MAX_KEY))),
    Setting("in_processes", Form.SWITCH, "--processes", Condition("each writer is a process")),
    _of_livelock("receive_us", "{} us to receive", 10),
    _of_livelock("process_us", "{} us to finish", 30),
    _of_livelock("poll_us", "polls every {} us", 1000),
    _of_livelock("quota", "quota {}", 8),
    _of_livelock("ring_size", "a ring of {}", 256),
    _of_livelock("queue_size", "a queue of {}", 64),
    _of_mesi("test", "mp"),
    _of_mesi("machine", "weak"),
    _of_mesi("barriers", "none"),
    # The binary gives -1 where the flag was left to each model's own default.
    Setting("cache_lines", Form.TEXT, "--cache-lines",
            Condition("caches of {} lines", usual="-1"), takers=Takers.MEMORY_ORDER),
    _of_cache_model("model_cores", "--cores", "{} modelled cores", 4),
    _of_cache_model("depth", "--depth", "depth {}", 8),
    Setting("allocator", Form.NAME, None,
            Condition("allocator {}", usual="jemalloc", only_if_mixed=True),
            Option("--allocators", _SWEEP, f"of {', '.join(ALLOCATORS)}; default: the build's",
                   "LIST", list_of(one_of(ALLOCATORS)))),
    Setting("membarrier", Form.TRUTH, None,
            Condition("without membarrier", usual="true", only_if_mixed=True)),
    Setting("cpus", Form.WHOLE, None, Condition("{}-CPU affinity", only_if_mixed=True)),
    # What a quota takes from a run shows in its cpu_share.
    Setting("cpu_quota", Form.REAL, None, _POOLED),
    Setting("timeout_ms", Form.WHOLE, "--timeout", _POOLED,
            Option("--timeout", _PASSED_ON, "no progress for this long is a hang", "MS",
                   whole(1, MAX_KEY)),
            Takers.ALL),
    Setting("max_memory", Form.TEXT, "--max-memory", _POOLED,
            Option("--max-memory", _PASSED_ON, "stop a run whose nodes reach this, such as 512M",
                   "SIZE")),
    Setting("max_memory_bytes", Form.WHOLE, None, _POOLED),
    Setting("seed", Form.TEXT, "-S", _POOLED, takers=Takers.ALL, in_synchrobench=True),
    Setting("repeat", Form.WHOLE, None, _POOLED),
)

SETTINGS = {setting.name: setting for setting in TABLE}
CONDITIONS = {setting.name: setting.pooling for setting in TABLE
              if isinstance(setting.pooling, Condition)}


def columns_of(*forms: Form) -> frozenset[str]:
    return frozenset(setting.name for setting in TABLE if setting.form in forms)
