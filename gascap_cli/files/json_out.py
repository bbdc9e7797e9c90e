"""Strict JSON, which every language's parser accepts."""

import json
import math
from collections.abc import Mapping
from pathlib import PurePath
from typing import Any


def json_text(document: Mapping[str, Any]) -> str:
    """Paths become text, arrays become lists, and NaN or an infinity becomes null."""
    return _lay_out(_plain(document), "") + "\n"


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return str(value) if isinstance(value, PurePath) else value


def _lay_out(value: Any, indent: str) -> str:
    """Indents as usual, but keeps a row of numbers on one line, so that a table reads as a table."""
    inner = indent + "  "
    if isinstance(value, dict) and value:
        lines = [f"{inner}{json.dumps(key)}: {_lay_out(item, inner)}" for key, item in value.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(value, list) and any(isinstance(item, dict | list) for item in value):
        return "[\n" + ",\n".join(inner + _lay_out(item, inner) for item in value) + f"\n{indent}]"
    return json.dumps(value, allow_nan=False)
