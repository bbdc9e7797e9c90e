"""How the time of `gascap fit` grows with the rows: python benchmarks/fit_scaling.py

Each size is timed as a whole process, and beside the time that Python needs to split the same file.
"""

import csv
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

SIZES = [(0.5, 1), (5, 1), (50, 1), (5, 10)]  # years, exits


def write_history(path, years, exits):
    """A synthetic long table of hourly loads. Returns its number of rows."""
    rng = np.random.default_rng(0)
    days = round(365 * years)
    times = np.datetime_as_string(np.datetime64("1975-01-01T00:00") + 60 * np.arange(24 * days))
    shape = (
        1 + 0.3 * np.exp(-(((np.arange(24) - 8) / 3) ** 2)) + 0.2 * np.exp(-(((np.arange(24) - 18) / 3) ** 2))
    )
    with path.open("w") as file:
        file.write("time,exit,load [MW]\n")
        for number in range(exits):
            loads = rng.normal(100, 10, (days, 1)) * shape + rng.normal(0, 2, (days, 24))
            file.writelines(
                f"{at},e{number},{load:.4f}\n" for at, load in zip(times, loads.ravel(), strict=True)
            )
    return exits * len(times)


def seconds(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def measure(folder, years, exits):
    path = folder / "history.csv"
    rows = write_history(path, years, exits)
    command = [sys.executable, "-m", "gascap_cli", "fit", str(path), "-q", "-o", str(folder / "out")]
    with path.open() as file:
        split = seconds(lambda: list(csv.reader(file)))
    hourly = seconds(lambda: subprocess.run(command, check=True, capture_output=True))
    two_peak = seconds(
        lambda: subprocess.run([*command, "--model", "two-peak"], check=True, capture_output=True)
    )
    print(f"{years:>6}{exits:>6}{rows:>9,}{hourly:>9.1f} s{two_peak:>9.1f} s{hourly / split:>16.0f}")


def main():
    print(f"{'years':>6}{'exits':>6}{'rows':>9}{'hourly':>11}{'two-peak':>11}{'hourly / split':>16}")
    with tempfile.TemporaryDirectory() as folder:
        for years, exits in SIZES:
            measure(Path(folder), years, exits)


if __name__ == "__main__":
    main()
