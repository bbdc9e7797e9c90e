"""CSV text in which a name such as `=A1` stays a name when a spreadsheet opens it."""

import csv
import io
import math
import re
from collections.abc import Iterable, Sequence

# Apostrophes before the sign are matched too, so that `unguard` restores every text exactly.
_FORMULA = re.compile(r"'*\s*[=+\-@]|'*[\t\r]")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")


def csv_text(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Floats keep all their digits, so round them first. None and NaN give an empty cell."""
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    writer.writerow(map(_cell, header))
    writer.writerows(map(_cell, row) for row in rows)
    return buffer.getvalue()


def unguard(cell: str) -> str:
    """The text that `csv_text` was given for this cell."""
    return cell[1:] if cell.startswith("'") and _looks_like_formula(cell[1:]) else cell


def _cell(value: object) -> object:
    if isinstance(value, str):
        return f"'{value}" if _looks_like_formula(value) else value
    if isinstance(value, float):
        return "" if math.isnan(value) else repr(float(value) + 0.0)  # adding zero turns -0.0 into 0.0
    return value


def _looks_like_formula(text: str) -> bool:
    return bool(_FORMULA.match(text)) and not _NUMBER.fullmatch(text)
