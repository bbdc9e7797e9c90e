"""Where output goes when the user does not say."""

import re
from pathlib import Path

OUTPUTS = Path("outputs")
RESOLVED_SCENARIO = "resolved.yaml"


def run_name(source: Path) -> str:
    """The input file's stem, or its folder's name when the stem says nothing about it."""
    if source.name.lower() in ("scenario.yaml", "scenario.yml", RESOLVED_SCENARIO):
        return source.resolve().parent.name or source.stem
    return source.stem if source.stem.strip(".") else "result"


def safe_name(name: str) -> str:
    """Any text as a part of a file name that stays in its folder, on every system."""
    return re.sub(r"[^\w.-]+", "_", name)[:60].strip("._-") or "_"
