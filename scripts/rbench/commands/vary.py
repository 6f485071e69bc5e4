"""Reads --vary FLAG=A,B,C, which makes an axis of any flag of the binaries."""

from argparse import ArgumentTypeError
from typing import Callable, NamedTuple

from ..readers import list_of, switch, whole
from ..settings import TABLE, Form, Setting, Value


class Varied(NamedTuple):
    flag: str  # as it was typed
    setting: Setting
    values: list[Value]


def _names_of(setting: Setting) -> list[str]:
    option = setting.option.name if setting.option else ""
    spellings = [setting.flag or "", *setting.aliases, option, setting.name.replace("_", "-")]
    return [name.lstrip("-") for name in spellings if name]


# A demonstration measures nothing.
_VARIABLE = [setting for setting in TABLE
             if (setting.flag or setting.option) and setting.name != "demo"]
BY_FLAG = {name: setting for setting in _VARIABLE for name in _names_of(setting)}


def _reader(setting: Setting) -> Callable[[str], object]:
    """What it lets through, the binaries vet before the sweep starts."""
    if setting.option and setting.form is not Form.SWITCH:
        return setting.option.read
    if setting.form is Form.WHOLE or setting.name in ("seed", "in_processes"):
        return whole(0, 2**63)
    if setting.form is Form.SWITCH:
        return switch
    return str


def read_vary(text: str) -> Varied:
    flag, equals, values = text.partition("=")
    flag = flag.strip().lstrip("-")
    if not equals:
        raise ArgumentTypeError(f"{text!r}: expected FLAG=A,B,C, such as delay=1,10,100")
    setting = BY_FLAG.get(flag.replace("_", "-"))
    if not setting:
        longest = (next(name for name in _names_of(each) if len(name) > 1) for each in _VARIABLE)
        raise ArgumentTypeError(f"{flag!r}: expected one of {', '.join(sorted(longest))}")
    read = _reader(setting)

    def read_one(item: str) -> Value:
        found = read(item)
        value = found[0] if isinstance(found, list) else found
        assert isinstance(value, (int, float, str))
        return value

    try:
        return Varied(flag, setting, list_of(read_one)(values))
    except ArgumentTypeError as error:
        raise ArgumentTypeError(f"{flag} {error}") from None
