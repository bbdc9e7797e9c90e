"""The layout with a row for each day and a column for each hour."""

import re
from dataclasses import dataclass

import numpy as np

from gascap_cli.arrays import HOURS, Floats, Ints
from gascap_cli.history.names import split_unit
from gascap_cli.history.stamps import DAY, HOUR
from gascap_cli.history.table import Table

_LABEL = re.compile(
    r"(?:(?:(?P<ending>he|hour ?ending)|h|hr|hour|std|stunde|heure|ora|hora|uur|t|x|value|load)[ _.]*)?"
    r"(?P<hour>\d\d?)(?:[:_h. ]?(?P<minute>[0-5]\d)(?::00)?)? ?(?P<half>[ap]m)? ?(?:h|uhr)?"
    r"(?P<range> ?(?:-|–|to|bis) ?\d\d?(?:[:_h.]?\d\d)? ?(?:h|uhr)?)?"
)
_MIN_DAYS_FOR_SEAM = 10


@dataclass(frozen=True, eq=False)
class HourColumns:
    columns: list[int]
    times: Floats  # of each column, in seconds after the midnight of the row's date
    ends: bool  # the times end their intervals
    numbered: bool  # they count the hours of the gas day


def find_hour_columns(table: Table, day_start: int, ends: bool) -> HourColumns | None:
    """With `ends`, columns 1 to 24 are the clock hours at which they end."""
    labels = {
        column: match
        for column, name in enumerate(table.header)
        if (match := _LABEL.fullmatch(split_unit(name)[0].lower().replace("1 day, 0:00:00", "24:00")))
        and int(match["hour"]) <= HOURS + 1
    }
    if len(labels) < HOURS - 4:  # with a few missing it is still this layout, and the gaps get reported
        return None
    times = np.array([_seconds(match) for match in labels.values()], dtype=float)
    plain = not any(match["minute"] or match["half"] or match["range"] for match in labels.values())
    steps = np.diff(times)
    backward = 2 * (steps < 0).sum() > len(steps)
    ordered = times[::-1] if backward else times
    if len(wraps := np.flatnonzero(np.diff(ordered) < -DAY / 2)) == 1 and (np.diff(ordered) < 0).sum() == 1:
        ordered[wraps[0] + 1 :] += DAY  # 06:00 ... 23:00, 00:00 ... 05:00; a view, so `times` follows
    elif plain and times.min() > 0 and not (ends or any(match["ending"] for match in labels.values())):
        since = times - HOUR
        return HourColumns(list(labels), since + 60 * day_start, ends=False, numbered=True)
    step = np.median(np.diff(np.unique(times))) if len(np.unique(times)) > 1 else HOUR
    ranges = any(match["range"] for match in labels.values())
    ending = not ranges and (times.max() - DAY) in (0, 60 * day_start) and times.min() >= step
    return HourColumns(list(labels), times, ends=bool(ending), numbered=False)


def _seconds(label: re.Match[str]) -> int:
    hour = int(label["hour"])
    if label["half"]:
        hour = hour % 12 + 12 * (label["half"] == "pm")
    return HOUR * hour + 60 * int(label["minute"] or 0)


def find_seam(values: Floats, series: Ints, midnight: Floats) -> int:
    """The column at which each row really begins, for (rows, 24) loads in columns from 00:00.

    Some publishers put a gas day in such a row, so that its first columns belong to the next date.
    Loads run on smoothly in time, and there the row before continues better than the row itself.
    """
    order = np.lexsort((midnight, series))
    sound = order[np.isfinite(values[order]).all(axis=1) & (values[order].sum(axis=1) > 0)]
    follows = (np.diff(series[sound]) == 0) & (np.diff(midnight[sound]) == DAY)
    today, tomorrow = values[sound[:-1][follows]], values[sound[1:][follows]]
    if len(today) < _MIN_DAYS_FOR_SEAM:
        return 0
    level = (today + tomorrow).mean(axis=1, keepdims=True)
    before = np.roll(today, 1, axis=1)
    within, across = (_spread((after - before) / level) for after in (today, tomorrow))
    seams = np.flatnonzero(across < 0.7 * within)
    return int(seams[0]) if len(seams) == 1 else 0


def _spread(steps: Floats) -> Floats:
    return np.abs(steps - np.median(steps, axis=0)).mean(axis=0)
