"""Strict JSON, which every language's parser accepts."""

import json
import math
from collections.abc import Mapping
from pathlib import PurePath
from typing import Any


def json_text(document: Mapping[str, Any]) -> str:
    """Paths become text, arrays become lists, and NaN or an infinity becomes null."""
    return json.dumps(_plain(document), indent=2, allow_nan=False) + "\n"


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return str(value) if isinstance(value, PurePath) else value
