"""The habits of other publishers' exports."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from history_files import FIRST, LOADS, NAMES, by_day, hours_of, long, read, wide, write

from gascap_cli.errors import InputError
from gascap_cli.history.options import ReadOptions
from gascap_cli.history.read import read_history

HOUR = timedelta(hours=1)
EXITS = "north [kWh/h],south [kWh/h]"


def assert_is_the_history(history):
    assert (history.names, history.dates[0]) == (NAMES, "2024-01-08")
    np.testing.assert_allclose(history.loads, LOADS, rtol=1e-12)


def with_column(lines, name, cell):
    cells = (cell(time, row) for time, row in hours_of(LOADS))
    return [f"{line},{extra}" for line, extra in zip(lines, [name, *cells], strict=True)]


@pytest.mark.parametrize(
    ("header", "stamp"),
    [
        ("Date,Time", lambda t: f"{t:%Y%m%d,%H%M}"),
        ("Date,Time", lambda t: f"{t:%Y%m%d,%H%M%S}"),
        ("Date,Hour", lambda t: f"{t:%Y-%m-%d},{100 * (t.hour + 1)}"),
        ("Dato,Tid", lambda t: f"{t:%d.%m.%Y,%H.%M}"),
        ("Tarih,Saat", lambda t: f"{t:%d.%m.%Y},{t.hour}"),
        ("Datum,Stunde", lambda t: f"{t:%d.%m.%Y},{t.hour:02d} - {t.hour + 1:02d}"),
        ("Date,Time", lambda t: f"{t:%Y-%m-%d},{t.hour / 24}"),
        ("Date,Time", lambda t: f"{t:%Y-%m-%d},1899-12-30 {t:%H:%M:%S}"),
        ("Datum,Zeit", lambda t: f"{t:%d.%m.%Y}" * (t.hour == 0) + f",{t:%H:%M}"),
        ("time", lambda t: f"{t.year}年{t.month}月{t.day}日 {t:%H:%M}"),
        ("time", lambda t: f"{t:%Y. %m. %d. %H:%M}"),
        ("time", lambda t: t.ctime()),
        ("time", lambda t: f"{t:%H:%M %d.%m.%Y}"),
        ("time", lambda t: f'"{t:%b %d, %Y at %I:%M %p}"'),
        ("time", lambda t: f"{t:%Y-%m-%dT%H:%M}+01:00[Europe/Berlin]"),
    ],
)
def test_spellings_of_time(tmp_path, header, stamp):
    assert_is_the_history(read(tmp_path, wide(stamp=stamp, header=f"{header},{EXITS}")))


@pytest.mark.parametrize(
    ("header", "first_hour", "parts"),
    [("Hour,Minute", 0, (0, 15, 30, 45)), ("Hour Ending,Interval", 1, (1, 2, 3, 4))],
)
def test_a_column_that_divides_the_hour(tmp_path, header, first_hour, parts):
    rows = (
        f"{time:%Y-%m-%d},{time.hour + first_hour},{part},{north * share},{south / 4}"
        for time, (north, south) in hours_of(LOADS)
        for part, share in zip(parts, (0.125, 0.25, 0.5, 0.125), strict=True)
    )
    assert_is_the_history(read(tmp_path, [f"Date,{header},north [kWh],south [kWh]", *rows]))


def test_a_gas_day_in_hours_of_the_clock(tmp_path):
    lines = wide(stamp=lambda t: f"{t:%Y-%m-%d},{(t.hour + 6) % 24 + 1}", header=f"Gas day,Hour,{EXITS}")
    assert_is_the_history(read(tmp_path, lines, day_start=360))
    assert_is_the_history(read(tmp_path, [lines[0], *lines[:0:-1]], day_start=360))


def test_24_numbers_under_an_unknown_name_may_be_hours_or_series(tmp_path):
    lines = wide(stamp=lambda t: f"{t:%Y-%m-%d},{t.hour + 1}", header=f"Date,Awr,{EXITS}")
    with pytest.raises(InputError, match=r"--time 1,2.*--series 2"):
        read(tmp_path, lines)
    assert_is_the_history(read(tmp_path, lines, time=("1,2",)))
    assert read(tmp_path, lines, series=("2",), value=("north",)).loads.shape == (8, 24, 1)


@pytest.mark.parametrize("label", ["kWh_{}", "Interval {}", "{}. Stunde", "godz. {}"])
def test_words_around_hour_numbers(tmp_path, label):
    assert_is_the_history(read(tmp_path, by_day(labels=[label.format(hour) for hour in range(1, 25)])))


@pytest.mark.parametrize("parts", [2, 4])
def test_numbered_columns_for_half_and_quarter_hours(tmp_path, parts):
    labels = [str(number) for number in range(1, 24 * parts + 1)]
    assert_is_the_history(read(tmp_path, by_day(np.repeat(LOADS, parts, axis=2), labels)))


@pytest.mark.parametrize("prefix", ["H", "HE"])
@pytest.mark.parametrize("padding", ["", "0"])
def test_a_spare_column_for_the_25th_hour(tmp_path, prefix, padding):
    header, *rows = by_day(labels=[f"{prefix}{hour}" for hour in range(1, 26)])
    assert_is_the_history(read(tmp_path, [header, *(f"{row},{padding}" for row in rows)]))


def test_thirty_numbered_exits_are_not_hours(tmp_path):
    header = ",".join(["date", *map(str, range(1, 31))])
    rows = (",".join([f"{FIRST + timedelta(day):%Y-%m-%d}", *[f"{day + 5}.5"] * 30]) for day in range(8))
    history = read(tmp_path, [header, *rows], unit="MW")
    assert history.loads.shape == (8, 30, 1)


@pytest.mark.parametrize(
    ("name", "cell"),
    [
        ("KW", lambda time, row: time.isocalendar().week),
        ("meter_id", lambda time, row: 4711),
        ("is_weekend", lambda time, row: int(time.weekday() > 4)),
        ("Gesamtsumme", lambda time, row: round(sum(row))),
        ("Total demand", lambda time, row: sum(row)),
    ],
)
def test_other_numbers_are_not_exits(tmp_path, name, cell):
    lines = with_column(wide(header="time,north,south"), name, cell)
    assert_is_the_history(read(tmp_path, lines, unit="kWh/h"))


def test_a_name_alone_makes_no_total_and_no_calendar_week(tmp_path):
    lines = with_column(wide(), "Total refinery [kWh/h]", lambda time, row: row[0] / 2)
    assert read(tmp_path, lines).names == (*NAMES, "Total refinery")
    history = read(tmp_path, wide(np.round(LOADS[:, :1] / 40).astype(int), header="time,KW"))
    assert history.unit == "kW"


def test_a_row_of_units_below_other_headings(tmp_path):
    headings = ["Name,north,south", "OBIS,7-1:99.33.17,7-1:99.33.17", "Einheit,kWh,kWh"]
    assert_is_the_history(read(tmp_path, headings + wide()[1:]))


def test_a_flow_given_for_amounts_of_a_quarter_hour_is_doubted(tmp_path):
    rows = [f"{time + quarter * HOUR / 4},{row[0]}" for time, row in hours_of(LOADS) for quarter in range(4)]
    assert "states kWh, but" in read(tmp_path, ["time,north [kWh]", *rows], unit="kWh/h").report.warnings[0]
    assert not read(tmp_path, ["time,north [kWh]", *rows[::4]], unit="kWh/h").report.warnings


@pytest.mark.parametrize("first", [datetime(2024, 3, 27), datetime(2024, 10, 23)])
@pytest.mark.parametrize(("prefix", "day_start"), [("", 0), ("", 6), ("H", 0), ("H", 6), ("HE", 0)])
def test_days_that_count_to_23_or_25_hours(tmp_path, first, prefix, day_start):
    zone, days = ZoneInfo("Europe/Berlin"), {}
    start = (first + day_start * HOUR).replace(tzinfo=zone).astimezone(UTC)
    for hour in range(8 * 24):
        time = (start + hour * HOUR).astimezone(zone)
        days.setdefault((time - day_start * HOUR).date(), []).append(str(100 + time.hour))
    if prefix:
        lines = [",".join(["date", *(f"{prefix}{hour}" for hour in range(1, 26))])]
        lines += [",".join([str(day), *loads]) for day, loads in days.items()]
    else:
        lines = ["date,hour,load"]
        lines += [f"{day},{n},{load}" for day, loads in days.items() for n, load in enumerate(loads, 1)]
    history = read(tmp_path, lines, 60 * day_start, unit="MW")
    assert history.dates[:7] == tuple(map(str, days))[:7]
    np.testing.assert_allclose(history.loads[:7, 0], np.tile(100 + (np.arange(24) + day_start) % 24, (7, 1)))


def test_a_daily_total_can_be_chosen_beside_hour_columns(tmp_path):
    header, *rows = by_day()
    history = read(tmp_path, [f"{header},sum", *(f"{row},48.5" for row in rows)], value=("sum",))
    assert (history.daily, set(history.loads.ravel())) == (True, {48.5})


def test_a_long_table_with_other_measurements_among_its_series(tmp_path):
    tags = ("inlet,55.1,bar", "outlet,16.2,barg", "air,3.5,°C")
    history = read(tmp_path, [*long(), *(f"{time},{tag}" for time, _ in hours_of(LOADS) for tag in tags)])
    assert_is_the_history(history)
    assert any("'inlet', 'outlet', 'air'" in note for note in history.report.notes)


@pytest.mark.parametrize(
    "heading",
    [
        ["time,north million kWh"],
        ["time,north_1000_kwh"],
        ["time,north in Mio. [kWh]"],
        ["time,north mln m3"],
        ["Offtake in thousands of m3", "time,north"],
    ],
)
def test_a_multiple_is_not_taken_for_the_plain_unit(tmp_path, heading):
    with pytest.raises(InputError, match="--unit"):
        read(tmp_path, heading + wide(LOADS[:, :1])[1:])


def test_an_exit_that_lacks_its_unit_is_not_left_out_quietly(tmp_path):
    assert "'south'" in read(tmp_path, wide(header="time,north [MW],south")).report.warnings[0]


def test_a_date_in_a_merged_cell_holds_for_each_series(tmp_path):
    rows = (f"2024-01-{day + 10},north,{day + 5}\n,south,7" for day in range(8))
    assert read(tmp_path, ["date,exit,load", *rows], unit="MW").loads.shape == (8, 2, 1)


def test_a_meter_numbered_1000_keeps_its_unit(tmp_path):
    history = read(tmp_path, wide(header="time,MP 1000 [kWh],MP 1001 [kWh]"))
    assert (history.names, history.unit) == (("MP 1000", "MP 1001"), "kWh/h")


def test_one_stray_byte_does_not_garble_the_names(tmp_path):
    path = write(tmp_path, [line.replace("south", "süd") for line in long()])
    path.write_bytes(path.read_bytes() + b"\xa9 The operator\n")
    assert read_history([path], ReadOptions()).names == ("north", "süd")
