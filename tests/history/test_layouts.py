"""Every layout and spelling of one history gives the same loads."""

import re
from datetime import datetime, timedelta

import numpy as np
import openpyxl
import pytest
from history_files import FIRST, LOADS, NAMES, by_day, hours_of, long, omitted, read, wide, write

from gascap_cli.errors import InputError
from gascap_cli.history.options import ReadOptions
from gascap_cli.history.read import read_history

HOUR = timedelta(hours=1)


def assert_is_the_history(history, unit="kWh/h"):
    assert (history.names, history.unit, history.dates[0]) == (NAMES, unit, "2024-01-08")
    np.testing.assert_allclose(history.loads, LOADS, rtol=1e-12)


def german(lines, thousands=""):
    def number(match):
        return f"{float(match[0]):,}".replace(",", "_").replace(".", ",").replace("_", thousands)

    return [re.sub(r"\d+\.\d+", number, line.replace(",", ";")) for line in lines]


UNTIDY = {
    "clean": lambda lines: lines,
    "titles": lambda lines: ["Meter report", "", "Exported:,2024-02-01", "Customer,4711", *lines],
    "sep line": lambda lines: ["sep=|", *(line.replace(",", "|") for line in lines)],
    "tabs": lambda lines: [line.replace(",", "\t") for line in lines],
    "decimal comma": german,
    "thousands points": lambda lines: german(lines, "."),
    "thousands spaces": lambda lines: german(lines, "\u202f"),
    "quoted": lambda lines: [", ".join(f'"{cell}"' for cell in line.split(",")) for line in lines],
    "blank rows": lambda lines: [*lines[:3], "", ",,", " ", *lines[3:], ",,,"],
    "total row": lambda lines: [*lines, "Total,1,2"],
    "trailing separator": lambda lines: [f"{line}," for line in lines],
    "newest first": lambda lines: [lines[0], *lines[:0:-1]],
    "columns reversed": lambda lines: [",".join(line.split(",")[::-1]) for line in lines],
    "remarks": lambda lines: [f"{lines[0]},remark", *(f"{line},checked" for line in lines[1:])],
    "joined twice": lambda lines: lines + lines,
}


@pytest.mark.parametrize("layout", [wide, long, by_day])
@pytest.mark.parametrize("untidy", UNTIDY)
def test_untidy_files_read_like_clean_ones(tmp_path, layout, untidy):
    assert_is_the_history(read(tmp_path, UNTIDY[untidy](layout())))


@pytest.mark.parametrize(
    ("header", "stamp"),
    [
        ("time", lambda t: f"{t:%Y-%m-%dT%H:%M:%S}.000+01:00"),
        ("time", lambda t: f"{t:%d.%m.%y %H:%M}"),
        ("time", lambda t: f"{t:%d/%m/%Y %H:%M}"),
        ("time", lambda t: f"{t.month}/{t.day}/{t.year} {t:%I:%M:%S %p}"),
        ("time", lambda t: f"{t:%Y%m%d%H%M%S}"),
        ("time", lambda t: f"{t:%Y%m%d%H}"),
        ("time", lambda t: f"{t:%d-%b-%Y %H:%M}"),
        ("time", lambda t: f'"{t:%a, %B %d, %Y %H:%M} CET"'),
        ("time", lambda t: f"{t.day} janv. {t.year} {t.hour}h00"),
        ("time", lambda t: f"{t:%d.%m.%Y %H:%M} - {t + HOUR:%d.%m.%Y %H:%M}"),
        ("time", lambda t: f"{t:%d.%m.%Y %H:%M}-{t + HOUR:%H:%M}"),
        ("time", lambda t: str(t + HOUR - timedelta(seconds=1))),
        ("time", lambda t: str(t + timedelta(seconds=(t.hour * 37) % 200 - 100))),
        ("time", lambda t: f"{(t - datetime(1899, 12, 30)) / timedelta(1):.8f}"),
        ("timestamp", lambda t: f"{(t - datetime(1970, 1, 1)).total_seconds():.0f}"),
        ("time", lambda t: f"{t:%Y-%m-%d} {t.hour + 1:02d}:00"),
        ("time", lambda t: f"{t:%Y-%m-%d} {(t.hour + 1) % 24:02d}:00"),
        ("interval end", lambda t: str(t + HOUR)),
        ("from,to,last update", lambda t: f"{t},{t + HOUR},{t + 30 * HOUR}"),
        ("Datum,von,bis", lambda t: f"{t:%d.%m.%Y},{t:%H:%M},{t + HOUR:%H:%M}"),
        ("date,interval", lambda t: f"{t:%Y-%m-%d},{t:%H:%M}-{t + HOUR:%H:%M}"),
        ("date,hour", lambda t: f"{t:%Y-%m-%d} 00:00:00,{t.hour}"),
        ("date,hour ending", lambda t: f"{t:%Y-%m-%d},{t.hour + 1}"),
        ("year,month,day,hour", lambda t: f"{t.year},{t.month},{t.day},{t.hour}"),
        ("", str),
    ],
)
def test_spellings_of_time(tmp_path, header, stamp):
    assert_is_the_history(read(tmp_path, wide(stamp=stamp, header=f"{header},north [kWh/h],south [kWh/h]")))


@pytest.mark.parametrize(
    "labels",
    [
        [str(hour) for hour in range(24)],
        [f"H{hour}" for hour in range(1, 25)],
        [str(hour) for hour in range(1, 25)],
        [f"{hour:02d}_00" for hour in range(24)],
        [f"{hour}:00" for hour in range(1, 25)],
        [f"{hour:02d}-{(hour + 1) % 24:02d}" for hour in range(24)],
        [f"{hour % 12 or 12} {'AM' if hour < 12 else 'PM'}" for hour in range(24)],
    ],
)
def test_spellings_of_hour_columns(tmp_path, labels):
    assert_is_the_history(read(tmp_path, by_day(labels=labels)))


@pytest.mark.parametrize(
    "header",
    [
        ["time,north_kwh_per_h,south_kwh_per_h"],
        ['time,"north', '(kWh/h)",south in kWh'],
        ["time,north,south", ",kWh/h,kWh/h"],
        ["Hourly offtake in kWh", "time,north,south"],
        ["Unit:,kWh/h", "time,north,south"],
    ],
)
def test_places_of_the_unit(tmp_path, header):
    assert_is_the_history(read(tmp_path, header + wide()[1:]))


def test_units_of_one_kind_are_converted(tmp_path):
    loads = LOADS / np.array([1, 1000])[:, None]
    assert_is_the_history(read(tmp_path, wide(loads, header="time,north [kWh/h],south [MW]")))
    with pytest.raises(InputError, match="takes gas data"):
        read(tmp_path, wide(header="time,north [kWh/h],south [m3/h]"))


@pytest.mark.parametrize(("unit", "share"), [("kW", 1), ("kWh", 0.25)])
def test_quarter_hours_become_hourly_flows(tmp_path, unit, share):
    lines = [f"time,north [{unit}],south [{unit}]"]
    for time, row in hours_of(LOADS):
        for quarter, swing in enumerate([0.5, 1.5, 0.75, 1.25]):
            lines.append(f"{time + quarter * HOUR / 4},{row[0] * swing * share},{row[1] * share}")
    assert_is_the_history(read(tmp_path, lines), "kW" if share == 1 else "kWh/h")


def test_other_measurements_and_totals_are_not_exits(tmp_path):
    lines = wide()
    lines = [f"{lines[0]},pressure [bar],total [kWh/h]", *(f"{line},55.1,3000" for line in lines[1:])]
    assert_is_the_history(read(tmp_path, lines))


def test_files_join_by_time_or_by_exit(tmp_path):
    lines = wide()
    halves = [
        write(tmp_path, lines[:120], "a.csv"),
        write(tmp_path, [lines[0].upper(), *lines[100:]], "b.csv"),
    ]
    history = read_history(halves, ReadOptions())
    assert_is_the_history(history)
    assert omitted(history) == {"duplicates": 40}
    exits = [write(tmp_path, wide(LOADS[:, [n]], header="time,kWh"), f"{NAMES[n]}.csv") for n in (0, 1)]
    assert_is_the_history(read_history(exits, ReadOptions()))


def test_a_workbook_with_real_dates_a_cover_sheet_and_a_sheet_for_each_week(tmp_path):
    workbook = openpyxl.Workbook()
    workbook.active.append(["About this file", "made up"])
    for rows in (hours_of(LOADS)[:168], hours_of(LOADS)[168:]):
        sheet = workbook.create_sheet()
        for row in [
            ["Report"],
            [],
            ["time", "north\n[kWh/h]", "south [kWh/h]"],
            *([t, *row] for t, row in rows),
        ]:
            sheet.append(row)
    workbook.save(tmp_path / "history.xlsx")
    assert_is_the_history(read_history([tmp_path / "history.xlsx"], ReadOptions()))


def test_daily_totals_become_mean_flows(tmp_path):
    lines = [
        "gas day,north [MWh]",
        *(f"{FIRST + timedelta(day):%Y-%m-%d},{240 + 24 * day}" for day in range(4)),
    ]
    history = read(tmp_path, lines, day_start=360)
    assert (history.daily, history.unit, history.dates[0]) == (True, "MWh/h", "2024-01-08")
    np.testing.assert_allclose(history.loads.ravel(), [10, 11, 12, 13])


def short_slashes():
    return wide(LOADS[:3], stamp=lambda t: f"{t:%d/%m/%Y %H:%M}")


def thousands():
    rows = (f"{time};{row[0] / 1000:.3f};{row[1] / 1000:.3f}" for time, row in hours_of(LOADS))
    return ["time;north [kWh/h];south [kWh/h]", *rows]


def extra(lines, name, cell):
    return [f"{lines[0]},{name}", *(f"{line},{cell(line)}" for line in lines[1:])]


@pytest.mark.parametrize(
    ("lines", "named", "options"),
    [
        (wide(header="time,north,south"), ["--unit"], {"unit": "kWh/h"}),
        (short_slashes(), ["--date-order", "08/01/2024"], {"date_order": "day-first"}),
        (thousands(), ["--decimal"], {"decimal": "comma"}),
        (
            extra(long(), "forecast", lambda line: 7.5),
            ["--value", "'flow'", "'forecast'"],
            {"value": ("FLOW ",)},
        ),
        (
            extra(["time,meter name,flow,unit", *long()[1:]], "code", lambda line: line.split(",")[1][0]),
            ["--series", "'meter name'", "'code'"],
            {"series": ("Meter_Name",)},
        ),
        (extra(wide(), "other", lambda line: "2023" + line[4:19]), ["--time", "'other'"], {"time": ("1",)}),
    ],
)
def test_an_ambiguous_file_names_the_flag_that_settles_it(tmp_path, lines, named, options):
    with pytest.raises(InputError) as refusal:
        read(tmp_path, lines)
    assert all(word in str(refusal.value) for word in named)
    history = read(tmp_path, lines, **options)
    assert (history.names, history.dates[0]) == (NAMES, "2024-01-08")
    np.testing.assert_allclose(history.loads[0], LOADS[0], atol=0.51)
