"""The layouts of a history: a row for each time, wide or long, or a row for each day."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from gascap_cli.arrays import HOURS, Flags, Floats, Ints
from gascap_cli.errors import InputError
from gascap_cli.files.csv_out import unguard
from gascap_cli.history.columns import chosen_columns
from gascap_cli.history.hour_columns import HourColumns, find_hour_columns, find_seam
from gascap_cli.history.names import listed
from gascap_cli.history.numbers import read_numbers
from gascap_cli.history.options import ReadOptions
from gascap_cli.history.report import Report
from gascap_cli.history.series import series_columns, unit_column, value_columns
from gascap_cli.history.stamps import DAY, HOUR
from gascap_cli.history.table import Table
from gascap_cli.history.times import RowTimes, find_times, on_the_clock, unfold_gas_days
from gascap_cli.units import clock


@dataclass(frozen=True, eq=False)
class Layout:
    """The load cells of a table. Arrays are (columns, rows)."""

    columns: list[int]
    by_hour: bool  # the columns are the hours of one series, not several series
    keys: list[int]  # the columns that name the series
    times: RowTimes
    wall: Floats
    values: Floats
    damaged: Flags


def read_layout(table: Table, options: ReadOptions, day_start: int, report: Report) -> Layout:
    times = find_times(table, options, day_start)
    report.rows += len(times.wall)
    skip_rows(report, table, np.isnan(times.wall), "no readable time, as in totals and remarks")
    if 2 * len(table.overlong) > len(times.wall):
        raise InputError(*table.overlong_faults()[:1])
    taken = {*times.columns, *times.spare, *chosen_columns(table, options.value, "--value")}
    taken |= {column for column in [unit_column(table)] if column is not None}
    if not times.has_clock and (hours := find_hour_columns(table, day_start, options.stamp == "end")):
        layout = _day_rows(table, options, times, taken, hours, day_start, report)
    else:
        layout = _time_rows(table, options, times, taken, day_start, report)
    damaged = np.isfinite(times.wall) & layout.damaged.any(axis=0)
    skip_rows(report, table, damaged, "damaged, with text or extra cells where loads belong")
    source = "the hour columns" if layout.by_hour else listed([table.header[c] for c in layout.columns], 4)
    by = f", series from {table.describe(layout.keys)}" if layout.keys else ""
    report.note(f"Time from {table.describe(times.columns)}, loads from {source}{by}.")
    return layout


def _time_rows(
    table: Table,
    options: ReadOptions,
    times: RowTimes,
    taken: Collection[int],
    day_start: int,
    report: Report,
) -> Layout:
    keys = series_columns(table, options, times.wall, np.isfinite(times.wall), taken)
    columns = value_columns(table, options, {*taken, *keys}, bool(keys), report)
    values, damaged = _loads(table, columns, options)
    wall, seam = unfold_gas_days(times.wall) if times.has_clock and not times.numbered else (times.wall, None)
    if seam is not None:
        report.note(f"The file's dates change at {clock(seam // 60)}, so earlier times are the next day's.")
        if any(
            0 < seam - start <= HOUR for start in (0, 60 * day_start)
        ):  # 01:00 to 00:00, or 07:00 to 06:00
            times = replace(times, ends=True)
    return Layout(columns, False, keys, times, np.broadcast_to(wall, values.shape), values, damaged)


def _day_rows(
    table: Table,
    options: ReadOptions,
    times: RowTimes,
    taken: Collection[int],
    hours: HourColumns,
    day_start: int,
    report: Report,
) -> Layout:
    values, damaged = _loads(table, hours.columns, options)
    damaged[:] = damaged.any(axis=0)  # text in one hour means that the cells of the row have moved
    values[damaged] = np.nan
    timed = np.isfinite(times.wall)
    keys = series_columns(table, options, times.wall, timed & ~damaged[0], {*taken, *hours.columns})
    wall = _hour_times(hours, times.wall, values, rows_by_series(table, keys, timed), day_start, report)
    offset = np.full(len(timed), np.nan)
    times = replace(times, offset=offset, has_clock=True, ends=hours.ends, numbered=hours.numbered)
    return Layout(hours.columns, True, keys, times, wall, values, damaged)


def _loads(table: Table, columns: list[int], options: ReadOptions) -> tuple[Floats, Flags]:
    numbers = read_numbers(table, columns, options.decimal)
    damaged = numbers.garbled | np.isin(np.arange(len(table.lines)), list(table.overlong))
    return np.where(damaged, np.nan, numbers.values), damaged


def skip_rows(report: Report, table: Table, rows: Flags, reason: str) -> None:
    if rows.any():
        first = f"{Path(table.file).name}, line {table.lines[int(rows.argmax())]}"
        report.omit("row", reason, int(rows.sum()), first)


def rows_by_series(table: Table, keys: Sequence[int], timed: Flags) -> dict[str, Ints]:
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
    return {name: np.sort(rows) for name, rows in groups.items()}


def _hour_times(
    layout: HourColumns,
    wall: Floats,
    values: Floats,
    groups: dict[str, Ints],
    day_start: int,
    report: Report,
) -> Floats:
    """(columns, rows) stamps."""
    midnight = wall - wall % DAY
    since = np.repeat(layout.times[:, None], len(midnight), axis=1)
    if layout.numbered:
        since -= 60 * day_start
        long_day = np.isfinite(values[since[:, 0] >= DAY]).sum(axis=0) > 0
        since = on_the_clock(since, long_day, day_start)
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
    return midnight + since
