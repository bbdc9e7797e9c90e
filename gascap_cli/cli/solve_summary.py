"""What `solve` prints: the answer, why it is no larger, and what would raise it."""

import numpy as np

from gascap_cli.arrays import Floats
from gascap_cli.capacity.inputs import Scenario
from gascap_cli.capacity.records import Solution
from gascap_cli.cli.terminal import Terminal
from gascap_cli.phrases import counted
from gascap_cli.results import words
from gascap_cli.results.stored import CAPACITY
from gascap_cli.units import kwh_per_h

MOST_EXITS = 20  # a longer table would push the answer off the screen
LARGEST_EXITS = 12


def show_solution(terminal: Terminal, scenario: Scenario, solution: Solution) -> None:
    terminal.say(f"{scenario.name}: {counted(len(solution.exits), 'exit')}, {scenario.flow.model} flow", "")
    if solution.capacity is not None:
        _show_capacity(terminal, scenario, solution.capacity)
    terminal.say(words.answer_sentence(scenario, solution), "")
    limits = [words.bottleneck_sentence(scenario, each) for each in words.main_bottlenecks(solution)]
    _show_list(terminal, "What limits it:", limits)
    if solution.capacity is not None:
        levers = [words.lever_sentence(scenario, solution, each) for each in words.main_levers(solution)]
        _show_list(terminal, "What would raise it:", levers)
        if solution.point_cost > 0:
            terminal.say(words.point_cost_sentence(scenario, solution), "")
    terminal.warn(*solution.warnings)


def _show_capacity(terminal: Terminal, scenario: Scenario, capacity: Floats) -> None:
    rows = list(zip(scenario.exits, capacity, strict=True))
    unserved = int((~capacity.any(axis=1)).sum())
    if len(rows) > MOST_EXITS:
        order = np.argsort(-capacity.sum(axis=1), kind="stable")
        shown = min(LARGEST_EXITS, len(rows) - unserved)
        rows = [rows[index] for index in order[:shown]]
        rows.append((f"{len(order) - shown} other exits", capacity[order[shown:]].sum(axis=0)))
    if len(capacity) > 1:
        rows.append(("All exits", capacity.sum(axis=0)))

    decimals = len(words.amount(max(hours.max() for _, hours in rows)).partition(".")[2]) + 1
    if scenario.offer.product == "daily":
        header = ["Capacity", "kg/s, all day"]
        cells = [[name, f"{hours[0]:,.{decimals}f}"] for name, hours in rows]
    else:
        header = ["Capacity", "mean kg/s", "lowest hour", "highest hour"]
        cells = [
            [name, *(f"{value:,.{decimals}f}" for value in (hours.mean(), hours.min(), hours.max()))]
            for name, hours in rows
        ]
    if energy := kwh_per_h(scenario.gas):
        header.append("kWh/h" if scenario.offer.product == "daily" else "mean kWh/h")
        for line, (_, hours) in zip(cells, rows, strict=True):
            line.append(f"{hours.mean() * energy:,.0f}")
    terminal.table(header, cells)
    if len(capacity) > MOST_EXITS:
        none = f" {unserved} of them get nothing." if unserved else ""
        terminal.say(f"  {CAPACITY} lists all {len(capacity)} exits.{none}")
    terminal.say()


def _show_list(terminal: Terminal, title: str, sentences: list[str]) -> None:
    if sentences:
        terminal.say(title, *(f"  - {sentence}" for sentence in sentences), "")
