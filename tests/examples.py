"""The scenarios in configs/, with changes."""

import copy
from functools import cache
from pathlib import Path

import numpy as np

from gascap_cli import load_scenario, solve
from gascap_cli.scenario.load import scenario_from_document

CONFIGS = Path(__file__).parent.parent / "configs"


def changed(scenario, changes):
    """`changes` maps dotted keys to values."""
    document = copy.deepcopy(dict(scenario.document))
    for key, value in changes.items():
        *path, last = key.split(".")
        section = document
        for step in path:
            section = section[int(step)] if isinstance(section, list) else section.setdefault(step, {})
        section[last] = value
    return scenario_from_document(document)


def example(name, changes=None):
    return changed(load_scenario(CONFIGS / f"{name}.yaml"), changes or {})


@cache
def solved(name):
    scenario = example(name)
    return scenario, solve(scenario)


def sampling_error(level, days):
    return np.sqrt(level * (1 - level) / days)
