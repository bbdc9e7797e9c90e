"""Reads `--probability`."""

import re

from gascap_cli.errors import Fault, InputError


def parse_levels(text: str) -> list[float]:
    """Levels with commas between them, ascending and without repeats."""
    if re.search(r"(^|[,;\s])0,\d", text):
        raise InputError(_fault(f"'{text}' has a decimal comma.", "Write 0.9, or 0.8,0.9 for several."))
    parts = re.split(r"[,;\s]+", text.strip(",; \t"))
    if faults := [fault for fault in map(_fault_of, parts) if fault]:
        raise InputError(*faults)
    return sorted(set(map(float, parts)))


def parse_level(text: str) -> float:
    levels = parse_levels(text)
    if len(levels) > 1:
        raise InputError(_fault("A solve takes one level.", "Use 'gascap sweep' for several."))
    return levels[0]


def _fault_of(part: str) -> Fault | None:
    try:
        value = float(part.removesuffix("%"))
    except ValueError:
        return _fault(f"'{part}' is not a number.", "Write a level such as 0.9.")
    if 1 < value < 100 or (part.endswith("%") and 0 < value < 100):
        return _fault(f"A level lies between 0 and 1, not at {part}.", f"Did you mean {value / 100:.10g}?")
    if value in (1, 100):
        return _fault("No capacity holds with certainty under random loads.", "Did you mean 0.999?")
    if not 0 < value < 1:
        return _fault(f"A level lies between 0 and 1, not at {part}.", "Write a level such as 0.9.")
    return None


def _fault(cause: str, remedy: str) -> Fault:
    return Fault(cause, remedy, key="--probability")
