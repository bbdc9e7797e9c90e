"""Scenario files times levels: the cases of a sweep, each with a folder of its own."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from gascap_cli.errors import InputError
from gascap_cli.files.names import run_name, safe_name
from gascap_cli.results.origin import Origin, relative_path
from gascap_cli.results.stored import digest
from gascap_cli.scenario.load import load_scenario
from gascap_cli.sweep.jobs import Failure, Job, failure_of
from gascap_cli.version import __version__


@dataclass(frozen=True, eq=False)
class Case:
    name: str
    source: Path
    level: float | None  # None only for an unreadable scenario, when no levels were given
    folder: Path
    job: Job | Failure  # a Failure when the scenario cannot be read


def plan_sweep(
    files: Sequence[Path], levels: Sequence[float], seed: int | None, folder: Path
) -> tuple[list[Case], list[str]]:
    """The cases, and the notes from reading the files. With no levels, each scenario keeps its own."""
    cases: list[Case] = []
    notes: list[str] = []
    errors: list[InputError] = []
    names = distinct_names(files)
    for source, name in names.items():
        try:
            scenario = load_scenario(source)
        except InputError as error:
            errors.append(error)
            asked: Sequence[float | None] = levels or (None,)
            cases += [Case(name, source, level, folder, failure_of(error)) for level in asked]
            continue
        notes += [f"{name}: {note}" for note in scenario.notes]
        for level in levels or [scenario.probability]:
            place = folder / f"{safe_name(name)}_p{level}"
            origin = Origin(relative_path(source, place), level if levels else None, seed)
            job = Job(origin.apply(scenario.document), origin, __version__)
            cases.append(Case(name, source, level, place, job))
    if len(errors) == len(names):
        raise InputError(*(fault for error in errors for fault in error.faults))
    return cases, notes


def distinct_names(files: Sequence[Path]) -> dict[Path, str]:
    """A name for each different file. Order does not matter, so a resumed sweep finds its folders."""
    unique = {file.resolve(): file for file in files}.values()
    names = {file: run_name(file) for file in unique}
    for file in _clashing(names):
        place = file.resolve().parent
        names[file] = f"{(place if names[file] == file.stem else place.parent).name}-{names[file]}"
    for file in _clashing(names):
        names[file] = f"{digest(str(file.resolve()))[:6]}-{run_name(file)}"
    return names


def _clashing(names: dict[Path, str]) -> list[Path]:
    """Folder names that differ only in case are one folder on Windows and macOS."""
    folders = {file: safe_name(name).casefold() for file, name in names.items()}
    counts = Counter(folders.values())
    return [file for file, folder in folders.items() if counts[folder] > 1]
