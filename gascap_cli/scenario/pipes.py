"""From the `gas` and `network` sections to a checked tree in SI units."""

import math
from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from gascap_cli import units
from gascap_cli.arrays import HOURS
from gascap_cli.network import Gas, Network
from gascap_cli.phrases import listing
from gascap_cli.scenario.findings import MAX_FAULTS, Findings
from gascap_cli.scenario.network_keys import GasKeys, LinkKeys, NetworkKeys, PipeKeys
from gascap_cli.scenario.section import KeyPath
from gascap_cli.scenario.topology import Walk, walk


def node_names(findings: Findings) -> dict[str, Any] | None:
    """The nodes as the file lists them, whether or not their values are sound."""
    network = findings.content.get("network")
    nodes = network.get("nodes") if isinstance(network, dict) else None
    return nodes if isinstance(nodes, dict) else None


def check_tree(findings: Findings) -> Walk | None:
    """Links are numbered pipes first. It reads the bare text, so a bad value does not hide a loop."""
    nodes = node_names(findings)
    if nodes is None:
        return None
    network = findings.content["network"]
    links: list[tuple[str, str]] = []
    paths: list[KeyPath] = []
    whole = isinstance(network.get("pipes"), list) and network.keys() <= NetworkKeys.fields_by_key().keys()
    for kind in ("pipes", "connections"):
        for index, link in enumerate(network[kind] if isinstance(network.get(kind), list) else []):
            path = ("network", kind, index)
            sound = [_names_node(findings, link, path, key) for key in ("from", "to")]
            if all(sound):
                links.append((link["from"], link["to"]))
                paths.append(path)
            whole &= all(sound)
    if not _names_node(findings, network, ("network",), "entry"):
        return None
    tree = walk(network["entry"], links)
    for index in tree.closing[:MAX_FAULTS]:
        findings.refuse(paths[index], *loop_fault(tree.loop(*links[index])))
    # A link that could not be read may be the very one that joins an island.
    if whole and (island := [node for node in nodes if node not in tree.parent]):
        cause = f"These nodes form an island, not connected to the entry: {listing(island)}."
        findings.refuse(("network", "nodes", island[0]), cause, "Add the missing pipe, or remove them.")
    return tree


def _names_node(findings: Findings, keys: Any, path: KeyPath, key: str) -> bool:
    name = keys.get(key) if isinstance(keys, dict) else None
    return isinstance(name, str) and name != "" and findings.is_node((*path, key), name, node_names(findings))


def loop_fault(nodes: list[str]) -> tuple[str, str]:
    if len(nodes) == 1:
        return f"It is a loop from {nodes[0]} to itself.", "Correct one end, or remove it."
    if len(nodes) == 2:
        cause = f"There are parallel links between {nodes[0]} and {nodes[1]}, which form a loop."
        return cause, "The network must be a tree: replace them by one equivalent pipe."
    return f"It closes a loop through {listing(nodes)}.", "The network must be a tree: open the loop."


def resolve_gas(findings: Findings, keys: GasKeys, network: NetworkKeys | None) -> Gas:
    if keys.speed_of_sound:
        speed = keys.speed_of_sound.si
    elif keys.temperature and keys.molar_mass and keys.compressibility:
        speed = units.speed_of_sound(keys.temperature.si, keys.molar_mass.si, keys.compressibility)
    else:
        pipes = network.pipes if network else []
        speeds = [math.sqrt(pipe.alpha * pipe.beta) for pipe in pipes if pipe.alpha and pipe.beta]
        speed = max(speeds, default=math.nan)
        if len(speeds) < len(pipes):
            remedy = "Give `speed_of_sound`, or else `temperature`, `molar_mass` and `compressibility`."
            findings.refuse(("gas",), "The speed of sound is missing.", remedy)
    density, energy = keys.norm_density, keys.calorific_value
    if energy and not density:
        findings.notes.append("gas.calorific_value is not used without gas.norm_density.")
    return Gas(speed, density.si if density else None, energy.si if energy else None)


@dataclass(frozen=True)
class NodeData:
    """A node and the link to its parent, in the units of `Network`."""

    length: float
    alpha: float
    beta: float
    gamma: float
    min_pressure: float
    max_pressure: float
    height: float
    fixed_load: tuple[float, ...]

    def numbers(self) -> tuple[float, ...]:
        *single, hourly = vars(self).values()
        return (*single, *hourly)


def fixed_loads(findings: Findings, keys: NetworkKeys, gas: Gas | None) -> dict[str, tuple[float, ...]]:
    """Each node's 24 fixed loads in kg/s."""
    loads = dict.fromkeys(keys.nodes, (0.0,) * HOURS)
    for name, node in keys.nodes.items():
        if node.fixed_load:
            path = ("network", "nodes", name, "fixed_load")
            flows = node.fixed_load if isinstance(node.fixed_load, list) else [node.fixed_load] * HOURS
            factors = {unit: findings.to_kg_per_s(path, unit, gas) for unit in {flow.unit for flow in flows}}
            loads[name] = tuple(flow.amount * factors[flow.unit] for flow in flows)
    return loads


def node_data(
    keys: NetworkKeys, tree: Walk, gas: Gas, fixed: dict[str, tuple[float, ...]]
) -> dict[str, NodeData]:
    links = _links(keys, tree)
    return {
        name: NodeData(
            *_coefficients(links.get(name), gas),
            min_pressure=min(node.min_pressure.si, node.max_pressure.si),
            max_pressure=node.max_pressure.si,
            height=node.height.si if node.height else 0.0,
            fixed_load=fixed[name],
        )
        for name, node in keys.nodes.items()
    }


def _links(keys: NetworkKeys, tree: Walk) -> dict[str, LinkKeys]:
    links = [*keys.pipes, *keys.connections]
    return {node: links[index] for node, index in tree.link.items()}


def _coefficients(link: LinkKeys | None, gas: Gas) -> tuple[float, float, float, float]:
    """Length, alpha, beta and gamma."""
    if not isinstance(link, PipeKeys):
        return 0.0, 0.0, 0.0, 0.0
    if link.diameter is None:
        assert link.alpha and link.beta and link.gamma
        return link.length.si, link.alpha, link.beta, link.gamma
    diameter = link.diameter.si
    friction = (
        (2 * math.log10(diameter / link.roughness.si) + 1.138) ** -2 if link.roughness else link.friction
    )
    assert friction
    area = math.pi * diameter**2 / 4
    alpha = gas.speed_of_sound**2 / area
    return link.length.si, alpha, area, friction * alpha / (2 * diameter)


def build_network(
    findings: Findings, keys: NetworkKeys, tree: Walk, data: dict[str, NodeData], order: list[str]
) -> Network:
    number = {name: index for index, name in enumerate(order)}
    placed = [keys.nodes[name].coordinates for name in order]
    if any(placed) and not all(placed):
        missing = listing((name for name in keys.nodes if not keys.nodes[name].coordinates), 5)
        findings.notes.append(f"The coordinates are not used, because some nodes have none: {missing}.")
    network = Network(
        names=tuple(order),
        parent=np.array([number.get(tree.parent[name] or "", -1) for name in order], dtype=np.int64),
        link_names=_link_names(keys, tree, order),
        coordinates=np.array(placed) if all(placed) else None,
        **{key: np.array([getattr(data[name], key) for name in order]) for key in vars(data[order[0]])},
    )
    _note_heights(findings, network)
    return network


def _link_names(keys: NetworkKeys, tree: Walk, order: list[str]) -> tuple[str, ...]:
    """Results must tell links apart, also where several sections of one line bear its name."""
    links = _links(keys, tree)
    count = Counter(link.name for link in links.values())
    names = [""]
    for node in order[1:]:
        name, ends = links[node].name, f"{tree.parent[node]}-{node}"
        names.append(ends if name is None else name if count[name] == 1 else f"{name} ({ends})")
    return tuple(names)


def _note_heights(findings: Findings, network: Network) -> None:
    """Most often a node's height was forgotten, so that it lies at 0 m."""
    rise = np.abs(network.height - network.height[network.parent])
    steep = (rise > network.length + 1) & (network.parent >= 0)
    for links, text in [
        (steep & network.is_pipe, "These pipes rise by more than their length, so check the heights"),
        (steep & ~network.is_pipe, "The difference in height across these connections has no effect"),
    ]:
        if links.any():
            findings.notes.append(
                f"{text}: {listing((network.link_names[i] for i in np.flatnonzero(links)), 5)}."
            )
