"""Where a function changes sign along lines. The part of a line that holds is a union of intervals."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gascap_cli.arrays import Flags, Floats, Ints

Along = Callable[[Ints, Floats], Floats]
"""The function's values on the given lines, at the given positions."""

_MOST_SPLITS = 4
_MOST_STEPS = 60


class Crossings(NamedTuple):
    line: Ints
    position: Floats
    rising: Flags  # the line holds before the crossing, and fails after it
    holds_at_end: Flags  # (lines,)


class _Cells(NamedTuple):
    line: Ints
    left: Floats
    right: Floats
    at_left: Floats
    at_right: Floats
    slope_before: Floats
    slope_after: Floats

    def only(self, chosen: Flags) -> "_Cells":
        return _Cells._make(column[chosen] for column in self)


def crossings(
    along: Along, lines: int, scan: Floats, resolution: Callable[[Floats, Floats], Floats]
) -> Crossings:
    """Scans every line at the positions `scan`, and locates each change of sign.

    `resolution(a, b)` is how finely a crossing between a and b has to be bracketed.
    """
    index = np.arange(lines)
    values = along(np.tile(index, len(scan)), scan.repeat(lines)).reshape(len(scan), lines)
    slopes = np.diff(values, axis=0) / np.diff(scan)[:, None]
    edge = np.zeros((1, lines))
    cells = _Cells(
        np.tile(index, len(scan) - 1),
        scan[:-1].repeat(lines),
        scan[1:].repeat(lines),
        values[:-1].ravel(),
        values[1:].ravel(),
        np.vstack([edge, slopes[:-1]]).ravel(),
        np.vstack([slopes[1:], edge]).ravel(),
    )
    found = []
    for splits in range(_MOST_SPLITS + 1):
        changes = (cells.at_left > 0) != (cells.at_right > 0)
        found.append(cells.only(changes))
        cells = cells.only(~changes & _may_hide_crossings(cells))
        if splits == _MOST_SPLITS or not len(cells.line):
            break
        cells = _halve(along, cells)
    brackets = _join(found)
    return Crossings(
        brackets.line, _locate(along, brackets, resolution), brackets.at_right > 0, values[-1] <= 0
    )


def _join(parts: list[_Cells]) -> _Cells:
    return _Cells._make(np.concatenate(columns) for columns in zip(*parts, strict=True))


def _may_hide_crossings(cells: _Cells) -> Flags:
    """Whether the neighbours' slopes, made half as steep again, carry both ends to zero within the cell."""
    side = np.where(cells.at_left > 0, 1.0, -1.0)
    entering, leaving = np.maximum(-side * cells.slope_before, 0.0), np.maximum(side * cells.slope_after, 0.0)
    needed = np.abs(cells.at_left) * leaving + np.abs(cells.at_right) * entering
    return needed < 1.5 * (cells.right - cells.left) * entering * leaving


def _halve(along: Along, cells: _Cells) -> _Cells:
    middle = (cells.left + cells.right) / 2
    at_middle = along(cells.line, middle)
    half = middle - cells.left
    first = cells._replace(right=middle, at_right=at_middle, slope_after=(cells.at_right - at_middle) / half)
    second = cells._replace(left=middle, at_left=at_middle, slope_before=(at_middle - cells.at_left) / half)
    return _join([first, second])


def _locate(along: Along, cells: _Cells, resolution: Callable[[Floats, Floats], Floats]) -> Floats:
    """Chandrupatla's method: inverse quadratic steps where the function is smooth, and bisection elsewhere.

    It stops on the width of the bracket alone, so neither a jump nor a flat stretch can fool it.
    """
    roots = np.empty(len(cells.line))
    live: Ints = np.arange(len(roots))
    a, b, fa, fb = cells.left, cells.right, cells.at_left, cells.at_right
    step = np.clip(fa / (fa - fb), 0.02, 0.98)
    for _ in range(_MOST_STEPS):
        roots[live] = a + (b - a) * fa / (fa - fb)
        least = resolution(a, b) / np.abs(b - a)
        wide = least < 1
        if not wide.any():
            break
        live = live[wide]
        a, b, fa, fb, step, least = (column[wide] for column in (a, b, fa, fb, step, least))
        x = a + np.clip(step, least / 2, 1 - least / 2) * (b - a)
        fx = along(cells.line[live], x)
        kept = (fx > 0) == (fa > 0)
        c, fc = np.where(kept, a, b), np.where(kept, fa, fb)
        a, fa, b, fb = x, fx, np.where(kept, b, a), np.where(kept, fb, fa)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            place, rise = (a - b) / (c - b), (fa - fb) / (fc - fb)
            quadratic = fa / (fb - fa) * fc / (fb - fc) + (c - a) / (b - a) * fa / (fc - fa) * fb / (fc - fb)
            step = np.where((rise**2 < place) & ((1 - rise) ** 2 < 1 - place), quadratic, 0.5)
    return roots
