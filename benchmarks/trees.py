"""Synthetic scenarios on random trees, for benchmarks and tests."""

from pathlib import Path
from typing import Any

import numpy as np
import yaml

from gascap_cli.capacity.inputs import Scenario
from gascap_cli.scenario.load import scenario_from_document

PAPER_LOADS = yaml.safe_load((Path(__file__).parent.parent / "configs/loads/paper.yaml").read_text("utf-8"))
_SOUND, _FRICTION = 340.0, 0.011
_HIGH_LOAD, _LOW_LOAD = 21.0, 7.0  # the paper's curve is rarely outside these


def random_tree(
    exits: int,
    seed: int,
    *,
    kilometres: tuple[float, float] = (5.0, 60.0),
    entry_range: float = 2.0,
    supply: bool = False,
    tight: float = 0.4,
    **sections: Any,
) -> Scenario:
    """A tree whose pipes are sized for their loads, so that bounds on several branches can bind.

    The share `tight` of the upper bounds is tight, and from four exits on one exit is idle. With
    `supply`, one exit feeds gas in, so the flow in its pipe changes direction during the day.
    """
    rng = np.random.default_rng([seed, exits])
    parent, height, depth = [-1], [0.0], [0]
    for node in range(1, exits + max(1, exits // 2) + 1):
        parent.append(int(rng.integers(node // 3, node)) if rng.random() < 0.85 else 0)
        height.append(height[parent[-1]] + rng.normal(0, 40))
        depth.append(depth[parent[-1]] + 1)
    size = len(parent)
    inner = sorted(set(parent[1:]) - {0})
    leaves = [node for node in range(1, size) if node not in parent]
    chosen = [*leaves, *rng.permutation(inner).tolist()][:exits]
    scale = np.zeros(size)
    scale[chosen] = np.exp(rng.uniform(np.log(0.3), np.log(4.0), exits)) * min(1.0, 10 / exits)
    served = np.maximum(scale, 0.02)
    for node in range(size - 1, 0, -1):
        served[parent[node]] += served[node]
    if exits >= 4:
        scale[chosen[-1]] = 0.0

    top, pipes = 70.0, []
    nodes: dict[str, dict[str, Any]] = {
        "n0": {"min_pressure": f"{top - entry_range} bar", "max_pressure": f"{top} bar"}
    }
    drop = np.zeros(size)  # bar² at high load
    for node in range(1, size):
        length = 1e3 * np.exp(rng.uniform(*np.log(kilometres)))
        loss = rng.uniform(0.4, 1.6) * 1000 / max(depth)
        resistance = loss * 1e10 / (_HIGH_LOAD * served[node]) ** 2
        diameter = (16 * _FRICTION * _SOUND**2 * length / (np.pi**2 * resistance)) ** 0.2
        drop[node] = drop[parent[node]] + loss
        lift = np.exp(-9.81 * height[node] / _SOUND**2)
        low = lift * np.sqrt(top**2 - drop[node] * rng.uniform(1.3, 2.0) - 30)
        high = top + 5
        if rng.random() < tight:
            quiet = drop[node] * (_LOW_LOAD / _HIGH_LOAD) ** 2 * (not supply) * 0.6
            high = lift * np.sqrt((top - min(entry_range, 2.0)) ** 2 - quiet) + rng.uniform(0.2, 0.5) + supply
        nodes[f"n{node}"] = {
            "min_pressure": f"{min(low, high - 3):.3f} bar",
            "max_pressure": f"{high:.3f} bar",
            "height": f"{height[node]:.1f} m",
        }
        ends = {"from": f"n{parent[node]}", "to": f"n{node}"}
        pipes.append(
            ends | {"length": f"{length:.0f} m", "diameter": f"{diameter:.4f} m", "friction": _FRICTION}
        )
    if supply:
        nodes[f"n{chosen[0]}"]["fixed_load"] = f"{-14 * scale[chosen[0]]:.3f} kg/s"

    loads = PAPER_LOADS | {"scale": {f"n{node}": round(float(scale[node]), 4) for node in chosen}}
    document = {
        "name": f"Synthetic tree of {exits} exits",
        "probability": 0.9,
        "gas": {"speed_of_sound": f"{_SOUND} m/s"},
        "network": {"entry": "n0", "nodes": nodes, "pipes": pipes},
        "loads": {key: value for key, value in loads.items() if key != "format"}
        | {"correlation": round(rng.uniform(0, 0.9), 2)},
        "flow": {"model": "quasi-static"},
    }
    return scenario_from_document(document | sections)
