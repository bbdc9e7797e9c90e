"""Clocks, gaps, dropouts and filters: which days are kept, and with what loads."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from history_files import LOADS, by_day, long, made_up_loads, omitted, read, wide

from gascap_cli.errors import InputError

BERLIN = ZoneInfo("Europe/Berlin")


def from_six(loads):
    """The gas days from 06:00 that lie within these calendar days."""
    return np.concatenate([loads[:-1, :, 6:], loads[1:, :, :6]], axis=2)


@pytest.mark.parametrize("layout", [wide, long, by_day])
def test_the_day_start_recuts_the_days(tmp_path, layout):
    history = read(tmp_path, layout(), day_start=360)
    assert history.dates[0] == "2024-01-08"
    np.testing.assert_array_equal(history.loads, from_six(LOADS))


def test_rows_and_stamps_that_are_dated_by_their_gas_day(tmp_path):
    labels = [f"{(6 + hour) % 24:02d}:00" for hour in range(24)]
    stamps = wide(
        first=datetime(2024, 1, 8, 6), stamp=lambda t: f"{t - timedelta(hours=6):%Y-%m-%d} {t:%H:%M}"
    )
    for lines in (by_day(labels=labels), by_day(labels=[f"H{hour}" for hour in range(1, 25)]), stamps):
        np.testing.assert_array_equal(read(tmp_path, lines, day_start=360).loads, LOADS)


def test_a_gas_day_in_columns_from_midnight_is_found_by_its_seam(tmp_path):
    drift = 1500 + np.random.default_rng(0).normal(0, 20, (2, 20 * 24)).cumsum(axis=1)
    gas_days = drift.reshape(2, 20, 24).swapaxes(0, 1).round(1)
    lines = by_day(np.roll(gas_days, 6, axis=2))
    np.testing.assert_array_equal(read(tmp_path, lines, day_start=360).loads, gas_days)
    assert "--day-start 06:00" in read(tmp_path, lines).report.warnings[0]
    np.testing.assert_array_equal(read(tmp_path, by_day(gas_days), day_start=360).loads, from_six(gas_days))


def test_stamps_that_end_their_hour(tmp_path):
    lines = wide(first=datetime(2024, 1, 8, 1))
    assert any("--stamp end" in note for note in read(tmp_path, lines).report.notes)
    np.testing.assert_array_equal(read(tmp_path, lines, stamp="end").loads, LOADS)


SPELLINGS = {
    "utc": (lambda t: f"{t.astimezone(UTC):%Y-%m-%dT%H:%MZ}", "Europe/Berlin"),
    "offsets": (lambda t: t.isoformat(), None),
    "local": (lambda t: f"{t:%Y-%m-%d %H:%M}", "Europe/Berlin"),
    "local without a zone": (lambda t: f"{t:%Y-%m-%d %H:%M}", None),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize(("month", "day", "hours"), [(3, 30, 23), (10, 26, 25)])
def test_days_on_which_the_clock_changes(tmp_path, spelling, month, day, hours):
    stamp, zone = SPELLINGS[spelling]
    first = datetime(2024, month, day, tzinfo=BERLIN).astimezone(UTC)
    times = [(first + timedelta(hours=hour)).astimezone(BERLIN) for hour in range(48 + hours)]
    rows = [f"{stamp(time)},{100 + time.hour + 10 * time.fold}" for time in times]
    history = read(tmp_path, ["time,load [MW]", *rows], timezone=zone)
    expected = np.tile(100.0 + np.arange(24), (3, 1))
    expected[1, 2] += 5 * (hours == 25)
    np.testing.assert_array_equal(history.loads[:, 0], expected)
    assert any(f"1 day of {hours} hours" in note for note in history.report.notes)


def test_a_day_with_25_numbered_hours(tmp_path):
    days = {"2024-10-26": range(24), "2024-10-27": [0, 1, 2, 2.5, *range(3, 24)], "2024-10-28": range(24)}
    rows = [
        f"{day},{number},{100 + hour}" for day, hours in days.items() for number, hour in enumerate(hours, 1)
    ]
    wide_rows = [",".join([day, *(str(100 + hour) for hour in hours)]) for day, hours in days.items()]
    for lines in (["date,hour,load", *rows], [",".join(["date", *map(str, range(1, 26))]), *wide_rows]):
        loads = read(tmp_path, lines, unit="MW").loads[:, 0]
        np.testing.assert_array_equal(loads[1] - loads[0], 0.25 * (np.arange(24) == 2))


def test_each_fault_is_counted_under_its_reason(tmp_path):
    loads = made_up_loads(days=12)
    loads[5, 1, 10:13] = 0
    loads[6] *= 2.5  # a cold day
    lines = wide(loads)
    lines[1 + 24 * 2 + 5] = lines[1 + 24 * 2 + 5][:19] + ",error,1500"
    lines.append(lines[1 + 24 * 3 + 5][:19] + ",1,2")
    del lines[1 + 24 * 9 : 1 + 24 * 10], lines[1 + 24 * 4 + 5 : 1 + 24 * 4 + 8], lines[1 + 24 + 5]
    history = read(tmp_path, lines)
    assert [str(each) for each in history.report.omissions.values()] == [
        "Left out 1 row: damaged, with text or extra cells where loads belong (first: history.csv, line 54).",
        "Left out 1 day: no readings at all (first: 2024-01-17).",
        "Left out 1 day: damaged rows (first: 2024-01-10, 'north').",
        "Left out 1 day: duplicates that disagree (first: 2024-01-11, 'north').",
        "Left out 1 day: gaps (first: 2024-01-12, 'north').",
        "Left out 1 day: dropouts to about zero (first: 2024-01-13, 'south').",
    ]
    loads[1, :, 5] = (loads[1, :, 4] + loads[1, :, 6]) / 2
    np.testing.assert_array_equal(history.loads, loads[[0, 1, 6, 7, 8, 10, 11]])


def test_a_row_with_shifted_cells_is_never_patched(tmp_path):
    lines = by_day()
    cells = lines[5].split(",")
    cells[2], cells[9] = cells[9], cells[2]
    history = read(tmp_path, [*lines[:5], ",".join(cells), *lines[6:]])
    np.testing.assert_array_equal(history.loads, np.delete(LOADS, 2, axis=0))


@pytest.mark.parametrize("idle", [np.s_[:, 1, :5], np.s_[6::7, 1], np.s_[10:22, 1], np.s_[:, 1]])
def test_an_exit_that_rests_is_no_dropout(tmp_path, idle):
    loads = made_up_loads(days=28)
    loads[idle] = 0
    np.testing.assert_array_equal(read(tmp_path, wide(loads)).loads, loads)


def test_in_daily_totals_only_a_day_of_all_zeros_is_a_dropout(tmp_path):
    rows = [
        f"2024-01-{day:02d},{0 if day in (3, 7) else 50},{0 if day == 7 else day}" for day in range(1, 21)
    ]
    history = read(tmp_path, ["date,a,b", *rows], unit="MW")
    assert "2024-01-03" in history.dates
    assert omitted(history) == {"dropouts": 1}


def test_a_marker_for_no_value_is_a_dropout_and_a_spike_is_kept(tmp_path):
    loads = made_up_loads(days=30)
    loads[:, 1, :5] = 0
    loads[3, 1, 2], loads[9, 0, 12] = -9999, 50_000
    history = read(tmp_path, wide(loads))
    np.testing.assert_array_equal(history.loads, np.delete(loads, 3, axis=0))
    assert "50000 kWh/h on 2024-01-17" in history.report.warnings[0]


def test_filters(tmp_path):
    lines = wide(first=datetime(2024, 1, 28))
    assert read(tmp_path, lines, months=(2,), days="weekdays").dates == ("2024-02-01", "2024-02-02")
    assert read(tmp_path, lines, days="weekends").dates == ("2024-01-28", "2024-02-03", "2024-02-04")
    np.testing.assert_array_equal(read(tmp_path, long(), only=("SOUTH",)).loads, LOADS[:, 1:])


@pytest.mark.parametrize(
    ("lines", "options", "message"),
    [
        (wide(), {"months": (7,)}, "Widen --months"),
        (wide(), {"months": (13,), "unit": "furlong", "timezone": "Mars"}, "(?s)furlong.*13 is not.*Mars"),
        (wide(), {"value": ("east",)}, "No single column is called 'east'.*'north"),
        (wide(), {"only": ("east",)}, "no series 'east'"),
        (wide(-LOADS), {}, "negative"),
        (wide()[:1], {}, "no rows of data"),
        (["name,load", "a,1", "b,2"], {}, "No column holds dates"),
        (["month,load [MW]", *(f"2024-0{month}-01,5" for month in range(1, 7))], {}, "days apart"),
        ([line.replace(".", ",") for line in wide()], {}, "more cells than the header"),
        (["time,flow [MW]", *(f"{line[:19]},{line.split(',')[2]}" for line in long()[1:])], {}, "--series"),
    ],
)
def test_refusals(tmp_path, lines, options, message):
    with pytest.raises(InputError, match=message) as refusal:
        read(tmp_path, lines, **options)
    assert all(fault.remedy for fault in refusal.value.faults)


def test_numbered_hours_that_end_on_the_clock(tmp_path):
    def stamp(time):
        return f"{time:%Y-%m-%d},{time.hour + 1}"

    for lines, options in [
        (wide(stamp=stamp, header="date,hour ending,north,south"), {}),
        (wide(stamp=stamp, header="date,hour,north,south"), {"stamp": "end"}),
        (by_day(labels=[f"HE{hour}" for hour in range(1, 25)]), {}),
        (by_day(labels=[str(hour) for hour in range(1, 25)]), {"stamp": "end"}),
    ]:
        history = read(tmp_path, lines, day_start=360, unit="kWh/h", **options)
        np.testing.assert_array_equal(history.loads, from_six(LOADS))


def test_a_slip_in_one_name_costs_one_reading_at_most(tmp_path):
    lines = [line.replace("south", "süd") for line in long()]
    lines[11], lines[12] = lines[11].replace("north", "NORTH"), lines[12].replace("ü", "u\u0308")
    lines.append(lines[13].replace("north", "nroth"))
    history = read(tmp_path, lines)
    assert history.names == ("north", "süd")
    np.testing.assert_array_equal(history.loads, LOADS)
    assert "'nroth'" in history.report.warnings[0]
