"""Replaces `network: {file: ...}` and `loads: {file: ...}` by the content of those files."""

import os
from pathlib import Path
from typing import Any

from gascap_cli.errors import Fault, InputError
from gascap_cli.scenario.findings import Findings
from gascap_cli.scenario.keys import LoadKeys, LoadsFile
from gascap_cli.scenario.limits import FORMAT
from gascap_cli.scenario.network_keys import NetworkFile, NetworkKeys
from gascap_cli.scenario.values import Refusal, number, shown
from gascap_cli.scenario.yaml_file import Keys, read_yaml

_SECTIONS: dict[str, type[NetworkKeys | LoadKeys]] = {"network": NetworkKeys, "loads": LoadKeys}


def top_level(content: Any, file: str) -> Keys:
    """A file's keys, unless it has none or is of a newer format, whose keys we could only misjudge."""
    if not isinstance(content, Keys):
        cause = f"Expected YAML keys and values, but found {shown(content)}."
        raise InputError(Fault(cause, "Check the path. `gascap new DIR` writes an example.", file))
    try:
        newer = number(content.get("format", "1")) > FORMAT
    except Refusal:
        newer = False  # validation reports it, together with the other faults
    if newer:
        cause = f"The file has format {content['format']}, but this gascap reads up to format {FORMAT}."
        raise InputError(Fault(cause, "Upgrade to a newer gascap.", *content.places["format"], "format"))
    return content


def inline_files(findings: Findings, folder: Path) -> None:
    """A reference that cannot be followed stays in `findings.content`, and its fault is recorded."""
    _inline(findings, "network", NetworkFile, folder)
    _inline(findings, "loads", LoadsFile, folder)


def _inline(findings: Findings, key: str, form: type[NetworkFile | LoadsFile], folder: Path) -> None:
    seen: set[Path] = set()
    while isinstance(beside := findings.content.get(key), Keys) and "file" in beside:
        reference = findings.validate(form, key)
        if reference is None:
            return
        path = folder / reference.file.replace("\\", "/")  # a scenario written on Windows works elsewhere
        included = _read(findings, key, path, seen)
        if included is None:
            return
        merged = Keys()
        merged.fill_from(included)
        for name in _SECTIONS[key].fields_by_key().keys() - form.fields_by_key().keys():
            merged.places.setdefault(name, (str(path), None))  # if it is missing, it is missing there
        for name, value in beside.items():
            if name != "file":
                merged.put(name, value, beside.places[name])
        findings.content[key] = merged
        folder = path.parent


def _read(findings: Findings, key: str, path: Path, seen: set[Path]) -> Keys | None:
    if not os.path.isfile(path):  # noqa: PTH113 (Path.is_file raises for a name that is too long)
        remedy = "The path is relative to the file that names it."
        findings.refuse((key, "file"), f"There is no file {path}.", remedy)
        return None
    if path.resolve() in seen:
        findings.refuse((key, "file"), f"{path} refers back to itself.", "Name another file.")
        return None
    seen.add(path.resolve())
    try:
        content = top_level(read_yaml(path, findings.faults), str(path))
    except InputError as error:
        findings.faults.extend(error.faults)
        return None
    # The section may stand under its own heading, as it does in another scenario.
    return content[key] if isinstance(content.get(key), Keys) else content
