"""YAML to nested text that remembers its lines.

Every scalar stays text until its key gives it a type. YAML's own guesses would turn `no` into False,
`010` into 8 and `6:00` into 360, and would leave `1e-3` as text.
"""

import unicodedata
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import yaml

from gascap_cli.errors import Fault, InputError
from gascap_cli.files.text import read_text
from gascap_cli.scenario.limits import MAX_DEPTH, MAX_EXITS, MAX_LIST, MAX_NODES, MAX_REPEATED

Place = tuple[str, int | None]  # file and line

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_HARMLESS_TAGS = {None, "!"} | {f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "map", "seq")}
_TOO_DEEP = f"Values are nested more than {MAX_DEPTH} levels deep.", "Check the brackets and the indentation."


class Keys(dict[str, Any]):
    """A mapping, with the place of each key."""

    def __init__(self) -> None:
        super().__init__()
        self.places: dict[str, Place] = {}

    def put(self, key: str, value: Any, place: Place) -> None:
        self[key] = value
        self.places[key] = place

    def fill_from(self, other: "Keys") -> None:
        """Takes over those keys of `other` that are not here yet."""
        for key, value in other.items():
            if key not in self:
                self.put(key, value, other.places[key])


class Items(list[Any]):
    """A list, with the place of each item."""

    def __init__(self) -> None:
        super().__init__()
        self.places: list[Place] = []


class Blank(str):
    """Nothing, `~` or `null`. It leaves an optional key unset, yet a node may be called `null`."""


def read_yaml(path: Path, faults: list[Fault]) -> Any:
    """The file's content. Faults that do not stop the reading, such as a repeated key, go to `faults`."""
    text = read_text(path).replace("\u00a0", " ")  # text copied from a web page is indented with these
    try:
        return _Builder(yaml.parse(text, _LOADER), str(path), faults).document()
    except yaml.YAMLError as error:
        raise InputError(_syntax_fault(error, text, str(path))) from error


def from_python(value: Any, file: str, depth: int = 0) -> Any:
    """Python data as `read_yaml` would give them, so that both are validated in one way."""
    if depth > MAX_DEPTH:
        raise InputError(Fault(*_TOO_DEEP, file))
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        keys = Keys()
        for key, item in value.items():
            keys.put(_tidy(str(key)), from_python(item, file, depth + 1), (file, None))
        return keys
    if isinstance(value, list | tuple):
        items = Items()
        items.extend(from_python(item, file, depth + 1) for item in value)
        items.places = [(file, None)] * len(items)
        return items
    return Blank() if value is None else _tidy(str(value))


def _tidy(text: str) -> str:
    """One spelling for text that looks the same: `ö` can be one character or two."""
    return (text if text.isascii() else unicodedata.normalize("NFC", text).replace("\u00a0", " ")).strip()


class _Builder:
    """Builds from the parser's events, so that a hostile file is stopped before it is all in memory."""

    def __init__(self, events: Iterator[Any], file: str, faults: list[Fault]) -> None:
        self.events = events
        self.file = file
        self.faults = faults
        self.anchors: dict[str, tuple[Any, int]] = {}  # the value, and its size with aliases expanded
        self.size = 0
        self.repeated = 0

    def document(self) -> Any:
        content: Any = Blank()
        for event in self.events:
            if isinstance(event, yaml.NodeEvent):
                value = self.value(event, "", 0)
                if isinstance(content, Blank):
                    content = value
                elif not isinstance(value, Blank):
                    raise self.refusal(event, "", "A second document starts here.", "Remove the line `---`.")
        return content

    def value(self, event: Any, key: str, depth: int) -> Any:
        if isinstance(event, yaml.AliasEvent):
            return self.alias(event, key)
        if event.tag not in _HARMLESS_TAGS:
            cause = f"The YAML tag {event.tag!r} is not allowed."
            raise self.refusal(event, key, cause, "Remove it, or put the text in quotes.")
        if depth > MAX_DEPTH:
            raise self.refusal(event, key, *_TOO_DEEP)
        before = self.size
        self.size += 1
        value: Any
        if isinstance(event, yaml.ScalarEvent):
            self.size += len(event.value)
            blank = not event.style and event.value in ("", "~", "null")
            value = Blank(event.value) if blank else _tidy(event.value)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = self.items(key, depth + 1)
        else:
            value = self.keys(key, depth + 1)
        if event.anchor:
            self.anchors[event.anchor] = value, self.size - before
        return value

    def alias(self, event: Any, key: str) -> Any:
        if event.anchor not in self.anchors:
            cause = f"The alias *{event.anchor} refers to nothing that is complete before it."
            raise self.refusal(event, key, cause, f"Define &{event.anchor} above, or put the text in quotes.")
        value, size = self.anchors[event.anchor]
        self.size += size
        self.repeated += size
        if self.repeated > MAX_REPEATED:
            cause = f"YAML aliases expand to more than {MAX_REPEATED:,} characters."
            raise self.refusal(event, key, cause, "Write the values out in place of the aliases.")
        return value

    def items(self, key: str, depth: int) -> Items:
        items = Items()
        while not isinstance(event := next(self.events), yaml.SequenceEndEvent):
            items.append(self.value(event, key, depth))
            items.places.append(self.place(event))
            if len(items) > MAX_LIST:
                raise self.too_long(event, key, MAX_LIST)
        return items

    def keys(self, parent: str, depth: int) -> Keys:
        keys = Keys()
        while not isinstance(event := next(self.events), yaml.MappingEndEvent):
            key = self.value(event, parent, depth)
            if not isinstance(key, str):
                raise self.refusal(event, parent, "A key is in brackets.", "Put the name in quotes.")
            value = self.value(next(self.events), key, depth)
            if key in keys:
                cause = f"The key is given twice, on lines {keys.places[key][1]} and {self.place(event)[1]}."
                self.faults.append(Fault(cause, "Remove or rename one.", *self.place(event), key))
            else:
                keys.put(str(key), value, self.place(event))
            if len(keys) > MAX_NODES:
                raise self.too_long(event, parent, MAX_NODES)
        merged = keys.get("<<")
        sources: list[Any] = merged if isinstance(merged, list) else [merged]
        if all(isinstance(source, Keys) for source in sources):
            del keys["<<"]
            for source in sources:
                keys.fill_from(source)
        return keys

    def place(self, event: Any) -> Place:
        return self.file, event.start_mark.line + 1

    def refusal(self, event: Any, key: str, cause: str, remedy: str) -> InputError:
        return InputError(Fault(cause, remedy, *self.place(event), key))

    def too_long(self, event: Any, key: str, limit: int) -> InputError:
        remedy = f"The limits are {MAX_NODES:,} nodes and {MAX_EXITS} exits: split the network."
        return self.refusal(event, key, f"There are more than {limit:,} entries.", remedy)


def _syntax_fault(error: yaml.YAMLError, text: str, file: str) -> Fault:
    if not isinstance(error, yaml.MarkedYAMLError) or error.problem_mark is None:
        odd = yaml.reader.Reader.NON_PRINTABLE.search(text)
        line = text.count("\n", 0, odd.start()) + 1 if odd else None
        return Fault("The file holds a control character.", "Save it as plain YAML text.", file, line)
    lines = text.split("\n")
    at = min(error.problem_mark.line, len(lines) - 1)
    cause = f"This is not valid YAML: {error.problem}"
    if error.context_mark is not None and error.context_mark.line != at:
        cause += f" ({error.context} that starts on line {error.context_mark.line + 1})"
    remedy = "Check the indentation, brackets and colons; put text with special characters in quotes."
    if "\t" in lines[at]:
        remedy = "Use spaces in place of tabs."
    elif lines[at].startswith("```"):
        remedy = "Remove the lines of backticks."
    return Fault(f"{cause}.", remedy, file, at + 1)
