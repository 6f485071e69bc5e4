"""Says why new runs cannot join a folder, in terms of the flags that were given."""

from typing import Any, Iterator, Mapping, Optional

from ..results.manifest import Manifest
from ..settings import SETTINGS

_PLAN_FLAGS = {"seed": "--seed", "externals": "--external", "schedules": "--schedules"}
_GRID_FLAGS = {"structures": "--structures", "schemes": "--schemes", "algorithms": "--algorithms"}


def _shown(value: object) -> str:
    if isinstance(value, list):
        value = ",".join(map(str, value))
    return "not given" if value in (None, "") else str(value)


def _change(name: str, old: object, new: object) -> str:
    return f"{name} was {_shown(old)}, and is now {_shown(new)}"


def _changes(old: Mapping[str, Any], new: Mapping[str, Any],
             names: Mapping[str, str]) -> Iterator[str]:
    for key, name in names.items():
        if old.get(key) != new.get(key):
            yield _change(name, old.get(key), new.get(key))


def _flag_of(column: str) -> str:
    setting = SETTINGS.get(column)
    if column == "in_processes":
        return "--processes"
    if setting and setting.option:
        return setting.option.name
    return (setting and setting.flag) or column


def _structures(plan: Mapping[str, Any]) -> list[str]:
    return list(dict.fromkeys(name for grid in plan["grids"] for name in grid["structures"]))


def _in_grids(old: Mapping[str, Any], new: Mapping[str, Any]) -> Iterator[str]:
    if _structures(old) != _structures(new):
        yield _change("--structures", _structures(old), _structures(new))
    elif len(old["grids"]) != len(new["grids"]):
        yield "--preset or --algorithms differs"
    else:
        for before, after in zip(old["grids"], new["grids"]):
            yield from _changes(before, after, _GRID_FLAGS)
            columns = {**before["axes"], **after["axes"]}
            yield from _changes(before["axes"], after["axes"],
                                {column: _flag_of(column) for column in columns})


def _in_plan(stored: Manifest, wanted: Manifest) -> list[str]:
    """A higher --repeat only adds passes at the end, so it is no difference."""
    old, new = stored.plan, dict(wanted.plan)
    found = list(_changes(old, new, _PLAN_FLAGS))
    if stored.shard != wanted.shard:
        found.append(_change("--shard", *("%d/%d" % each.shard for each in (stored, wanted))))
    try:
        found += _in_grids(old, new)
        if "repeat" in new and old["repeat"] > new["repeat"]:
            found.append(_change("--repeat", old["repeat"], new["repeat"]) + "; it can only rise")
    except (KeyError, TypeError):
        return ["its plan cannot be read"]
    if not found and old.get("grids") != new["grids"]:
        return ["its plan differs"]
    return list(dict.fromkeys(found))


def _in_binaries(old: Mapping[str, Any], new: Mapping[str, Any]) -> Iterator[str]:
    for name in {**old, **new}:
        if name not in old or name not in new:
            yield f"{name} is new" if name in new else f"{name} is gone"
        elif old[name] != new[name]:
            facts = [fact for fact in new[name] if fact != "sha256"]
            changes = _changes(old[name], new[name], {each: f"{name}'s {each}" for each in facts})
            yield next(changes, name)


def difference(stored: Manifest, wanted: Manifest) -> Optional[str]:
    hardware = {name: name for name in {**stored.hardware, **wanted.hardware}}
    kinds = {
        "other settings": _in_plan(stored, wanted),
        "other hardware": list(_changes(stored.hardware, wanted.hardware, hardware)),
        "binaries that have since changed":
            list(_in_binaries(stored.parts.get("binaries", {}), wanted.parts["binaries"])),
    }
    for kind, found in kinds.items():
        if found:
            more = [f"and {len(found) - 5} more"] if len(found) > 5 else []
            return f"{kind} ({'; '.join(found[:5] + more)})"
    return None
