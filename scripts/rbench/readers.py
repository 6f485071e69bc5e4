"""Readers of flag values, for argparse's `type`."""

from argparse import ArgumentTypeError
from typing import Callable, Collection, TypeVar

T = TypeVar("T")


def whole(low: int, high: int) -> Callable[[str], int]:
    def read(text: str) -> int:
        is_number = text.isascii() and text.isdigit() and len(text) < 20
        if is_number and low <= int(text) <= high:
            return int(text)
        raise ArgumentTypeError(f"{text!r}: expected a whole number from {low} to {high}")
    return read


def real(low: float, high: float) -> Callable[[str], float]:
    def read(text: str) -> float:
        try:
            if low <= float(text) <= high:
                return float(text)
        except ValueError:
            pass
        raise ArgumentTypeError(f"{text!r}: expected a number from {low} to {high}")
    return read


def one_of(choices: Collection[str]) -> Callable[[str], str]:
    def read(text: str) -> str:
        if text in choices:
            return text
        raise ArgumentTypeError(f"{text!r}: expected one of {', '.join(choices)}")
    return read


def switch(text: str) -> int:
    values = {"0": 0, "1": 1, "off": 0, "on": 1, "no": 0, "yes": 1, "false": 0, "true": 1}
    return values[one_of(values)(text.lower())]


def list_of(read_item: Callable[[str], T]) -> Callable[[str], list[T]]:
    """Values separated by commas. One that is given twice counts once."""
    def read(text: str) -> list[T]:
        items = [item.strip() for item in text.split(",")]
        if not all(items):
            raise ArgumentTypeError(f"{text!r}: expected values separated by commas")
        return list(dict.fromkeys(map(read_item, items)))
    return read


names = list_of(str)


def wholes(low: int, high: int) -> Callable[[str], list[int]]:
    return list_of(whole(low, high))
