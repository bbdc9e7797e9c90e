import shutil
from pathlib import Path

import numpy as np
import pytest
from run_cli import gascap

from gascap_cli.figures import gallery
from gascap_cli.results.folder import open_result

CONFIGS = Path(__file__).parents[2] / "configs"
PAPER_FIGURES = {"loads.png", "complete_scenarios.png", "worst_case.png", "pressure_profiles.png"}


@pytest.fixture(scope="module")
def solved_once(tmp_path_factory):
    home = tmp_path_factory.mktemp("solved")
    shutil.copytree(CONFIGS, home / "configs")
    pipe = home / "configs/pipe_quasistatic.yaml"
    greedy = pipe.with_name("greedy.yaml")
    greedy.write_text(pipe.read_text("utf-8").replace("probability: 0.9", "probability: 0.99"), "utf-8")
    assert gascap("solve", greedy, "-o", home / "outputs/greedy").code == 1
    assert gascap("solve", pipe, "-o", home / "outputs/pipe").code == 0
    return home


@pytest.fixture
def home(solved_once, tmp_path, monkeypatch):
    shutil.copytree(solved_once, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def figures(monkeypatch):
    """The figures that are turned into files."""
    seen, png = [], gallery.png
    monkeypatch.setattr(gallery, "png", lambda figure: seen.append(figure) or png(figure))
    return seen


def pictures(folder):
    return {path.name for path in Path(folder).glob("*.png") if path.read_bytes().startswith(b"\x89PNG")}


def test_plot_draws_the_newest_result_and_says_which(home, figures):
    run = gascap("plot")
    assert (run.code, "Warning" in run.err) == (0, False)
    assert f"newest result, {Path('outputs/pipe')}" in run.out
    assert pictures("outputs/pipe") == {"capacity.png", *PAPER_FIGURES}

    _, complete, worst_case, profiles = figures
    # Weymouth's equation ties the loads of one picture to the pressures of the other, day by day.
    loads, entry, outlet = (
        np.array([line.get_ydata() for line in axes.lines[:20]]) for axes in (*complete.axes, *profiles.axes)
    )
    resistance = 0.010541 * 50e3 * 340.29**2 / (np.pi / 4) ** 2 / 1e10
    np.testing.assert_allclose(entry**2 - outlet**2, resistance * loads**2, rtol=1e-3)

    _, total, existing, threshold = (line.get_ydata() for line in worst_case.axes[0].lines)
    assert list(total > existing) == list(existing > threshold)
    assert 0 < (total > existing).mean() < 1


def test_a_level_out_of_reach_is_drawn_and_reported_with_nothing_sold(home):
    run = gascap("plot", "outputs/greedy", "-o", "elsewhere")
    assert run.code == 0 and "out of reach" in run.err
    assert pictures("elsewhere") == {"loads.png", "pressure_profiles.png"}
    assert gascap("report", "outputs/greedy").code == 0
    assert "No capacity can be sold" in Path("outputs/greedy/report.html").read_text("utf-8")


def test_results_of_one_name_are_told_apart_in_a_comparison(home, figures):
    shutil.copytree("outputs/pipe", "outputs/copy")
    run = gascap("plot", "outputs/pipe", "outputs/copy", "outputs/greedy", home / "outputs/pipe", "--json")
    assert [Path(file) for file in run.json["files"]] == [Path("outputs/comparison/comparison.png")]
    labels = [text.get_text() for text in figures[0].legends[0].get_texts()]
    assert labels == ["pipe, 90%", "copy, 90%", "greedy, 99%: out of reach"]
    drawn = figures[0].axes[0].lines[0].get_ydata()[:24]
    assert list(drawn) == list(open_result(Path("outputs/pipe")).solution.capacity[0])


def test_a_changed_scenario_is_pointed_out(home):
    source = Path("configs/pipe_quasistatic.yaml")
    source.write_text(source.read_text("utf-8").replace("probability: 0.9", "probability: 0.8"), "utf-8")
    assert "has changed" in gascap("plot", "outputs/pipe", "outputs/greedy").err
    assert "has changed" in gascap("report", "outputs/pipe", "--quiet").err
    assert "has changed since it was solved" in Path("outputs/pipe/report.html").read_text("utf-8")


def test_the_report_shows_the_check_that_was_run(home):
    held = gascap("check", "outputs/pipe", "--scenarios", 500, "--json").json["feasible"]
    assert gascap("report").code == 0
    assert f"{held} of 500 random days" in Path("outputs/pipe/report.html").read_text("utf-8")


@pytest.mark.parametrize("command", ["plot", "report"])
def test_a_folder_without_a_result_is_refused(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for run in (gascap(command), gascap(command, tmp_path)):
        assert run.code == 2 and "gascap solve" in run.err
    assert not list(tmp_path.iterdir())
