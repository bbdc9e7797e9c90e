"""Builds the wheel, installs it in an empty environment, and uses it outside the checkout."""

import json
import os
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, check=False, **options)
    if done.returncode:
        sys.exit(f"{' '.join(map(str, command))} exited with {done.returncode}\n{done.stdout}{done.stderr}")
    return done


with tempfile.TemporaryDirectory() as name:
    folder = Path(name)
    run(sys.executable, "-m", "build", "--wheel", "--outdir", folder, ROOT)
    venv.create(folder / "env", with_pip=True)
    run(folder / "env/bin/pip", "install", *folder.glob("*.whl"))
    installed = set((folder / "env").rglob("*"))

    def gascap(*arguments):
        variables = os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache")}
        return run(folder / "env/bin/gascap", *arguments, cwd=folder, env=variables)

    gascap("new", "grid")
    assert "ompiling" in gascap("solve", "grid/scenario.yaml").stderr, (
        "the first run must say that it compiles"
    )
    assert "ompiling" not in gascap("solve", "grid/scenario.yaml").stderr, "the second must use the cache"
    assert json.loads(gascap("check", "--json").stdout)["passed"]
    gascap("report")
    assert "<html" in (folder / "outputs/grid/report.html").read_text("utf-8")
    assert set((folder / "env").rglob("*")) == installed, "the installation must be able to be read-only"
print("The wheel works outside the checkout.")
