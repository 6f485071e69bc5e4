"""Finds a place for the name of each point of a scatter plot, clear of the others."""

import itertools
from typing import NamedTuple, Sequence

# As shares of the smallest panel that is drawn.
CHARACTER, LINE, MARKER = 0.019, 0.058, 0.024

# The eight ways out from a point, best first.
_DIRECTIONS = ((1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1))
_STEPS = 10


class Named(NamedTuple):
    x: float  # from 0 to 1, across the panel
    y: float
    name: str


class Box(NamedTuple):
    left: float
    right: float
    bottom: float
    top: float

    def overlap(self, other: "Box") -> float:
        width = min(self.right, other.right) - max(self.left, other.left)
        height = min(self.top, other.top) - max(self.bottom, other.bottom)
        return max(width, 0) * max(height, 0)


class Place(NamedTuple):
    x: float
    y: float
    align: str  # which part of the text stands at x
    box: Box
    is_far: bool  # so that it needs a line to its point


def _place(point: Named, step: int, direction: tuple[int, int]) -> Place:
    across, up = direction
    x = point.x + across * (MARKER + step * 0.04)
    y = point.y + up * LINE * (1 + step * 0.8)
    width = CHARACTER * len(point.name)
    left = x - width * (1 - across) / 2
    return Place(x, y, ("right", "center", "left")[across + 1],
                 Box(left, left + width, y - LINE / 2, y + LINE / 2),
                 is_far=step > 0 or bool(across and up))


def _clash(box: Box, taken: Sequence[Box]) -> float:
    outside = box.overlap(box) - box.overlap(Box(0, 1, 0, 1))
    return round(2 * outside + sum(box.overlap(other) for other in taken), 6)


def place_names(points: Sequence[Named]) -> list[Place]:
    """Each takes the nearest place that is free, or else the one that covers the least."""
    markers = [Box(x - MARKER * 0.8, x + MARKER * 0.8, y - LINE / 2, y + LINE / 2)
               for x, y, _ in points]
    places: list[Place] = []
    for point in points:
        taken = markers + [place.box for place in places]
        choices = (_place(point, step, direction)
                   for step, direction in itertools.product(range(_STEPS), _DIRECTIONS))
        places.append(min(choices, key=lambda place: _clash(place.box, taken)))
    return places
