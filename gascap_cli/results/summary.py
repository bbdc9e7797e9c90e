"""`summary.json`: a whole `Solution`, out and back. Keys are spelt out here because they are a promise."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from gascap_cli.arrays import HOURS
from gascap_cli.capacity.inputs import Scenario
from gascap_cli.capacity.records import Bottleneck, Lever, Probability, Solution


def solution_keys(scenario: Scenario, solution: Solution) -> dict[str, Any]:
    probability, capacity = solution.probability, solution.capacity
    return {
        "status": solution.status,
        "name": scenario.name,
        "probability": {key: getattr(probability, key) for key in ("target", "estimate", "lower", "upper")},
        "objective": None if capacity is None else solution.objective,
        "objective_kind": scenario.offer.objective,
        "converged": solution.converged,
        "point_cost": None if capacity is None else solution.point_cost,
        "seed": solution.seed,
        "warnings": solution.warnings,
        "exits": solution.exits,
        "capacity_kg_per_s": None if capacity is None else dict(zip(solution.exits, capacity, strict=True)),
        "bottlenecks": [
            {key: getattr(bottleneck, key) for key in ("node", "bound", "share", "against", "hour_shares")}
            for bottleneck in solution.bottlenecks
        ],
        "levers": [
            {"change": each.change, "name": each.name, "marginal_gain": each.marginal_gain, "gain": each.gain}
            for each in solution.levers
        ],
        "patterns": solution.patterns,
        "timings": solution.timings,
    }


def read_solution(keys: Mapping[str, Any]) -> Solution:
    exits = tuple(map(str, keys["exits"]))
    solved = {"solved": True, "out-of-reach": False}[keys["status"]]
    rows = [_hourly(keys["capacity_kg_per_s"][name]) for name in exits] if solved else None
    probability = keys["probability"]
    return Solution(
        status=keys["status"],
        exits=exits,
        capacity=None if rows is None else np.array(rows),
        probability=Probability(*(float(probability[k]) for k in ("target", "estimate", "lower", "upper"))),
        objective=float(keys["objective"]) if solved else 0.0,
        converged=bool(keys["converged"]),
        bottlenecks=tuple(
            Bottleneck(b["node"], b["bound"], float(b["share"]), _hourly(b["hour_shares"]), b["against"])
            for b in keys["bottlenecks"]
        ),
        levers=tuple(
            Lever(each["change"], each["name"], _number(each["marginal_gain"]), each["gain"])
            for each in keys["levers"]
        ),
        point_cost=_number(keys["point_cost"]) if solved else 0.0,
        patterns=tuple(keys["patterns"]),
        warnings=tuple(keys["warnings"]),
        seed=int(keys["seed"]),
        timings={task: float(seconds) for task, seconds in keys["timings"].items()},
    )


def _hourly(values: Any) -> tuple[float, ...]:
    if len(values) != HOURS:
        raise ValueError(f"a row has {len(values)} hours")
    return tuple(map(float, values))


def _number(value: Any) -> float:
    return math.nan if value is None else float(value)
