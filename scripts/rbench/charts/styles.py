"""How each series looks. No two differ in colour alone, so they stay apart in print, and for a
reader who is colour-blind."""

from typing import Iterable, NamedTuple

# The lengths of a dash and a gap, turn about.
SOLID, DOTTED, DASHED, DASH_DOT = (), (2, 2), (6, 3), (8, 2, 2, 2)

# Gnuplot's point types that are kept for marks on a point.
CROSS, HOLLOW_SQUARE, RING, DISC = 2, 4, 6, 7


class Style(NamedTuple):
    colour: str
    shape: int  # gnuplot's point type
    dashes: tuple[int, ...] = SOLID


# The colours are Okabe and Ito's, and then Paul Tol's. Each scheme has a shape of its own.
SCHEME_STYLES = {
    "none": Style("#000000", 4),
    "unsafe": Style("#D55E00", 10, DOTTED),
    "refcount": Style("#E69F00", 13),
    "ebr": Style("#0072B2", 7),
    "urcu": Style("#009E73", 9),
    "hp": Style("#CC79A7", 5),
    "he": Style("#882255", 11, DASHED),
    "ibr": Style("#332288", 8, DASHED),
    "hyaline": Style("#777777", 3, DASHED),
    "deferred-rc": Style("#999933", 12, DASHED),
    "delay": Style("#56B4E9", 6, DOTTED),
    "announce": Style("#8C6D00", 14, DASH_DOT),
}

# For all else. The lists' lengths have no common factor, so 56 styles come before a repeat.
_COLOURS = ("#4477AA", "#EE6677", "#228833", "#AA3377", "#B8A000", "#33A0C0", "#555555")
_SHAPES = (15, 9, 5, 12, 11, 6, 3, 1)

# From dark to light, each with a filled shape and its hollow twin.
_STEPS = (("#440154", 7, 6), ("#3B528B", 5, 4), ("#21918C", 9, 8), ("#5DAE4B", 13, 12),
          ("#C9A400", 11, 10), ("#C4682B", 15, 14))


def in_order(labels: Iterable[str]) -> list[str]:
    """The schemes in their usual order, then the rest by name."""
    present = set(labels)
    return [name for name in SCHEME_STYLES if name in present] + sorted(present - {*SCHEME_STYLES})


def step_style(step: int, is_second: bool = False) -> Style:
    """For values that have an order, such as sizes. A second family is hollow and dashed."""
    colour = _STEPS[step % len(_STEPS)][0]
    _, filled, hollow = _STEPS[(step + step // len(_STEPS)) % len(_STEPS)]
    return Style(colour, hollow, DASHED) if is_second else Style(colour, filled)


def styles_for(labels: Iterable[str]) -> dict[str, Style]:
    """For the series of one chart. Beside a scheme, any other series has dashes and dots, and a
    shape that no scheme there has while such shapes last."""
    ordered = in_order(labels)
    chosen = {label: SCHEME_STYLES[label] for label in ordered if label in SCHEME_STYLES}
    taken = {style.shape for style in chosen.values()}
    shapes = sorted(_SHAPES, key=lambda shape: shape in taken)
    dashes = DASH_DOT if chosen else SOLID
    for index, label in enumerate(ordered[len(chosen):]):
        chosen[label] = Style(_COLOURS[index % len(_COLOURS)], shapes[index % len(shapes)], dashes)
    return chosen
