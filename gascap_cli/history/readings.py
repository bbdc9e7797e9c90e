"""Turns a table of any layout into a list of readings."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from gascap_cli.arrays import HOURS, Flags, Floats, Ints
from gascap_cli.errors import Fault, InputError
from gascap_cli.files.csv_out import unguard
from gascap_cli.history.columns import chosen_columns
from gascap_cli.history.hour_columns import HourColumns, find_hour_columns, find_seam
from gascap_cli.history.names import LoadUnit, fold, is_total, load_unit, split_unit
from gascap_cli.history.numbers import read_numbers
from gascap_cli.history.options import ReadOptions
from gascap_cli.history.report import Report
from gascap_cli.history.series import no_unit, series_columns, title_unit, unit_column, value_columns
from gascap_cli.history.stamps import DAY, HOUR
from gascap_cli.history.table import Table
from gascap_cli.history.times import RowTimes, find_times, unfold_gas_days
from gascap_cli.units import clock, parse_clock

DAYS_HEADER = ("date", "series", "hour", "start", "load", "unit")


@dataclass(frozen=True, eq=False)
class Readings:
    """The readings of one series in one table. All arrays have one length."""

    name: str
    file: str
    sheet: str
    unit: LoadUnit
    wall: Floats  # the stamp, in seconds since 1970 on the file's clock
    offset: Floats  # seconds ahead of UTC, NaN if not stated
    value: Floats  # NaN where it is missing or damaged
    damaged: Flags
    has_clock: bool
    ends: bool


def fitted_day_start(table: Table) -> int | None:
    """The day start of a days.csv, or None for any other table."""
    if not set(DAYS_HEADER) <= set(map(fold, table.header)):
        return None
    hours, starts = (table.columns[list(map(fold, table.header)).index(name)] for name in ("hour", "start"))
    try:
        return parse_clock(starts[hours.index("1")])
    except ValueError:
        return None


def read_readings(table: Table, options: ReadOptions, day_start: int, report: Report) -> list[Readings]:
    if (fitted := fitted_day_start(table)) is not None:
        options = replace(options, time=("date", "hour"), value=("load",), series=("series",), stamp=None)
        day_start = fitted
    times = find_times(table, options, day_start)
    layout = None if times.has_clock else find_hour_columns(table, day_start)
    timed = np.isfinite(times.wall)
    report.rows += len(timed)
    _skip(report, table, ~timed, "no readable time, as in totals and remarks")
    taken = {*times.columns, *times.spare, *chosen_columns(table, options.value, "--value")}
    taken |= {column for column in [unit_column(table)] if column is not None}
    if layout:
        columns, keys = layout.columns, None
    else:
        keys = series_columns(table, options, times.wall, timed, taken)
        columns = value_columns(table, options, {*taken, *keys}, bool(keys), report)
    numbers = read_numbers(table, columns, options.decimal)
    damaged = numbers.garbled.copy()
    damaged[:, list(table.overlong)] = True
    if layout:
        damaged[:] = damaged.any(axis=0)  # text in one hour means that the cells of the row have moved
    if 2 * len(table.overlong) > len(timed):
        raise InputError(*table.overlong_faults()[:1])
    _skip(report, table, timed & damaged.any(axis=0), "damaged, with text or extra cells where loads belong")
    if keys is None:
        keys = series_columns(table, options, times.wall, timed & ~damaged[0], {*taken, *columns})
    values = np.where(damaged, np.nan, numbers.values)
    groups = _groups(table, keys, timed, keep_totals=fitted is not None, report=report)
    if layout:
        wall, ends = _hour_times(layout, times, values, groups, day_start, report)
        times = replace(times, offset=np.full(len(timed), np.nan), has_clock=True, numbered=layout.numbered)
    else:
        wall, ends = np.broadcast_to(_row_times(times, day_start, report), values.shape), times.ends
    if times.numbered and fitted is None:
        report.note(f"The hours are numbered, and counted from the day's start at {clock(day_start)}.")
    ends = not times.numbered and (options.stamp == "end" if options.stamp else ends)
    if ends and not options.stamp:
        report.note("The times are read as the ends of their intervals. Give --stamp start if they are not.")
    offset = np.broadcast_to(times.offset, values.shape)
    readings = []
    for places in [list(range(len(columns)))] if layout else [[place] for place in range(len(columns))]:
        bare, stated = split_unit(table.header[columns[places[0]]])
        for key, rows in groups.items():
            name = (
                key
                if key and (layout or len(columns) == 1)
                else "load"
                if layout
                else f"{key} {bare}".strip()
            )
            for unit, part in _by_unit(table, options, stated, rows, report).items():
                cells = np.ix_(places, part)
                arrays = (array[cells].T.ravel() for array in (wall, offset, values, damaged))
                readings.append(Readings(name, table.file, table.sheet, unit, *arrays, times.has_clock, ends))  # type: ignore[call-arg, arg-type]
    source = "the hour columns" if layout else table.describe(columns)
    by = f", series from {table.describe(keys)}" if keys else ""
    report.note(f"Time from {table.describe(times.columns)}, loads from {source}{by}.")
    return readings


def _skip(report: Report, table: Table, rows: Flags, reason: str) -> None:
    if rows.any():
        report.skip_rows(
            reason, int(rows.sum()), f"{Path(table.file).name}, line {table.lines[int(rows.argmax())]}"
        )


def _groups(
    table: Table, keys: Sequence[int], timed: Flags, keep_totals: bool, report: Report
) -> dict[str, Ints]:
    """The rows of each series of a long table; or all rows, under an empty name."""
    if not keys:
        return {"": np.flatnonzero(timed)}
    by_cells: dict[tuple[str, ...], list[int]] = {}
    for row, cells in enumerate(zip(*(table.columns[key] for key in keys), strict=True)):
        if timed[row]:
            by_cells.setdefault(cells, []).append(row)
    groups: dict[str, list[int]] = {}
    for cells, rows in by_cells.items():
        groups.setdefault(" ".join(" ".join(map(unguard, cells)).split()), []).extend(rows)
    unnamed = np.zeros(len(timed), dtype=bool)
    for name in list(groups):
        if not name or (is_total(name) and not keep_totals and len(groups) > 1):
            unnamed[groups.pop(name)] = True
    _skip(report, table, unnamed, "a total, or no series named")
    return {name: np.sort(rows) for name, rows in groups.items()}


def _row_times(times: RowTimes, day_start: int, report: Report) -> Floats:
    if not times.has_clock or times.numbered:
        return times.wall
    wall, seam = unfold_gas_days(times.wall)
    if seam is not None:
        report.note(
            f"The file's dates change at {clock(seam // 60)}, so earlier times are read as the next day's."
        )
    return wall


def _hour_times(
    layout: HourColumns,
    times: RowTimes,
    values: Floats,
    groups: dict[str, Ints],
    day_start: int,
    report: Report,
) -> tuple[Floats, bool]:
    """(columns, rows) stamps, and whether they end their intervals."""
    midnight = times.wall - times.wall % DAY
    since = np.repeat(layout.times[:, None], len(midnight), axis=1)
    if layout.numbered:
        # In a row with a 25th hour, the night hour that the clock repeats comes twice.
        long_day = np.isfinite(values[layout.times >= DAY + 60 * day_start]).any(axis=0)
        since -= HOUR * (long_day & (since - 60 * day_start >= (3 * HOUR - 60 * day_start) % DAY))
    elif np.array_equal(np.sort(layout.times), HOUR * np.arange(HOURS)):
        series = np.full(len(midnight), -1)
        for number, rows in enumerate(groups.values()):
            series[rows] = number
        seam = 60 * find_seam(values[np.argsort(layout.times)].T, series, midnight)
        if seam and seam == day_start:
            since += DAY * (since < 60 * seam)
            report.note(f"Each row runs on from {clock(seam)}, so it is read as one gas day.")
        elif seam:
            report.warn(
                f"The hours before {clock(seam)} seem to belong to the day after their row's date."
                f" If each row is a gas day, give --day-start {clock(seam)}."
            )
        elif day_start:
            report.note("Each row is read as a calendar day, so a gas day takes its hours from two rows.")
    return midnight + since, layout.ends


def _by_unit(
    table: Table, options: ReadOptions, stated: LoadUnit | None, rows: Ints, report: Report
) -> dict[LoadUnit, Ints]:
    """The rows in each unit."""
    column = unit_column(table)
    cells = [table.columns[column][row] for row in rows] if column is not None else []
    units = {cell: load_unit(cell) for cell in dict.fromkeys(cells) if cell}
    if column is None or not units:
        stated = stated or title_unit(table)
    if given := load_unit(options.unit or ""):
        for other in filter(None, units.values() or [stated]):
            if other.flow != given.flow:
                report.warn(f"The file states {other.flow}, but is read in {given.flow}, as --unit says.")
        return {given: rows}
    if column is None or not units:
        if stated is None:
            raise InputError(no_unit(table))
        return {stated: rows}
    by_unit: dict[LoadUnit, list[int]] = {}
    usual = next(iter(units.values())) if len(set(units.values())) == 1 else None
    for row, cell in zip(rows.tolist(), cells, strict=True):
        if (unit := units.get(cell, usual)) is None:
            raise InputError(_unknown_unit(table, row, column))
        by_unit.setdefault(unit, []).append(row)
    return {unit: np.array(part) for unit, part in by_unit.items()}


def _unknown_unit(table: Table, row: int, column: int) -> Fault:
    cause = f"'{table.columns[column][row][:40]}' is not a unit of flow."
    return table.fault(cause, "Mend or remove the row, or give --unit for all rows.", row, column)
