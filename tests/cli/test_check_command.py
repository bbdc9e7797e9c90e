import json
import os
import shutil
from pathlib import Path

import pytest
from run_cli import gascap
from small_cases import PIPE, exact_capacity, read_rows, write_pipe

from gascap_cli.results.folder import open_result

OUT = Path("outputs/pipe")
FEW = ("--scenarios", 2000)


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("solved")
    assert gascap("solve", write_pipe(folder / "pipe.yaml"), "-o", folder / OUT).code == 0
    return folder


@pytest.fixture(autouse=True)
def workplace(solved, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(solved, tmp_path / "moved"))


def write_table(path, level):
    rows = (f"town,{hour + 1},{value}\n" for hour, value in enumerate(exact_capacity(level)))
    Path(path).write_text("exit,hour,capacity_kg_per_s\n" + "".join(rows))
    return path


def write_history():
    """Twenty quiet days, of which the 7th has a surge in the hour from 08:00."""
    loads = {(day, hour): 40 for day in range(1, 21) for hour in range(24)} | {(7, 2): 70}
    rows = (
        f"2024-01-{day:02d},town,{hour + 1},{(6 + hour) % 24:02d}:00,{load},kg/s\n"
        for (day, hour), load in loads.items()
    )
    Path("days.csv").write_text("date,series,hour,start,load,unit\n" + "".join(rows))
    return "days.csv"


def latest():
    return json.loads((OUT / "check.json").read_text())


@pytest.mark.parametrize("line", [["check"], ["check", "pipe.yaml"], ["posterior-check", OUT]])
def test_a_solved_result_passes(line):
    run = gascap(*line, *FEW)
    assert (run.code, "Warning" in run.err) == (0, False)
    assert str(OUT) in run.out
    keys = latest()
    assert list(keys)[:7] == ["format", "scenarios", "feasible", "probability", "lower", "upper", "passed"]
    assert (keys["scenarios"], keys["passed"], keys["of_solved_result"]) == (2000, True, True)
    assert keys["probability"] == pytest.approx(0.9, abs=0.025)
    failed = read_rows(OUT / "failed_days.csv")
    assert len(failed) == 2000 - keys["feasible"]
    assert {(row["node"], row["bound"]) for row in failed} == {("town", "min_pressure")}


def test_no_argument_means_the_newest_result():
    shutil.copytree(OUT, "outputs/a")
    os.utime(OUT / "summary.json", (0, 0))
    assert f"The newest result is {Path('outputs/a')}" in gascap("check", *FEW).out


def test_each_kind_is_kept_but_no_check_of_another_table():
    gascap("check", *FEW)
    run = gascap("check", "--stress", "--scenarios", 500)
    assert all(trial["pattern"] in run.out for trial in latest()["trials"])
    assert (OUT / "worst_day.png").read_bytes().startswith(b"\x89PNG")
    gascap("check", "--history", write_history())
    run = gascap("check", "--capacity", write_table("bold.csv", 0.5), "--scenarios", 1000)
    assert (run.code, latest()["passed"], latest()["of_solved_result"]) == (1, False, False)
    assert latest()["probability"] == pytest.approx(0.5, abs=0.05)
    assert "not a solved result" in run.out
    assert not (OUT / "worst_day.png").exists()
    kept = [(check.kind, check.scenarios) for check in open_result(OUT).checks]
    assert kept == [("random", 2000), ("stress", 500), ("history", 20)]


def test_history_lists_the_failed_dates():
    run = gascap("check", OUT, "--history", write_history())
    assert run.code == 0
    assert "2024-01-07" in run.out
    [row] = read_rows(OUT / "failed_days.csv")
    assert (row["day"], row["node"], row["time"]) == ("2024-01-07", "town", "09:00")
    weekdays = gascap("check", OUT, "--history", "days.csv", "--days", "weekdays", "--json").json
    assert (weekdays["scenarios"], weekdays["failed_days"]) == (15, [])


def test_an_edited_table_is_checked_as_it_stands_and_not_as_the_result():
    write_table(OUT / "capacity.csv", 0.5)
    run = gascap("check", *FEW)
    assert (run.code, latest()["of_solved_result"]) == (1, False)
    assert "capacity.csv has been edited" in run.err
    assert open_result(OUT).checks == ()


def test_a_table_needs_no_result():
    run = gascap("check", write_pipe("other.yaml"), "--capacity", write_table("safe.csv", 0.99), *FEW)
    assert run.code == 0
    assert Path("outputs/other/check.json").exists()


def test_a_changed_scenario_is_said_and_a_comment_is_no_change():
    Path("pipe.yaml").write_text("# a remark\n" + PIPE)
    assert open_result(OUT).warnings == ()
    write_pipe("pipe.yaml", "40 km", "60 km")
    for line, code in (["check", OUT, *FEW], 0), (["check", "pipe.yaml", *FEW], 1), (["report", OUT], 0):
        run = gascap(*line)
        assert (run.code, "has changed since" in run.err) == (code, True)
    assert not latest()["of_solved_result"]


def test_a_new_result_removes_the_old_ones_checks_figures_and_report():
    files = set(OUT.iterdir())
    assert [gascap(*line).code for line in (["check", *FEW], ["plot"], ["report"])] == [0, 0, 0]
    gascap("solve", "pipe.yaml")
    assert set(OUT.iterdir()) == files


@pytest.mark.parametrize(
    ("line", "text"),
    [
        ("nowhere", "No such file or folder"),
        (".", "no result folder"),
        ("outputs/pipe/capacity.csv", "goes after --capacity"),
        ("unsolved.yaml", "Solve it first"),
        ("--months 1", "Add --history"),
        ("--history days.csv --scenarios 9", "Leave out --scenarios"),
    ],
)
def test_refusals(line, text):
    write_pipe("unsolved.yaml")
    run = gascap("check", *line.split())
    assert run.code == 2
    assert text in run.err
