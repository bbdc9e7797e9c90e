"""From a scenario file to the frozen records that the numerics take."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from gascap_cli import units
from gascap_cli.capacity.inputs import Scenario, SolverSettings
from gascap_cli.errors import Fault
from gascap_cli.files.names import run_name
from gascap_cli.flow.settings import FlowSettings
from gascap_cli.scenario import demand, pipes
from gascap_cli.scenario.findings import AnySection, Findings
from gascap_cli.scenario.includes import inline_files, top_level
from gascap_cli.scenario.keys import CapacityKeys, FlowKeys, LoadKeys, ScenarioKeys
from gascap_cli.scenario.limits import FORMAT, MAX_SEGMENTS
from gascap_cli.scenario.network_keys import GasKeys, NetworkKeys
from gascap_cli.scenario.topology import canonical_order
from gascap_cli.scenario.values import one_line
from gascap_cli.scenario.yaml_file import Blank, from_python, read_yaml


def load_scenario(path: str | Path) -> Scenario:
    """Reads a scenario file and the files that it names. An `InputError` lists every fault found."""
    faults: list[Fault] = []
    return _resolve(read_yaml(Path(path), faults), Path(path), faults)


def scenario_from_document(document: Mapping[str, Any], source: Path | None = None) -> Scenario:
    """The scenario that a file with these keys would give, if it stood at `source`."""
    return _resolve(from_python(document, str(source or "")), source, [])


def _resolve(content: Any, source: Path | None, faults: list[Fault]) -> Scenario:
    """Each step runs on whatever is sound so far, so that one fault does not hide the next."""
    file = str(source or "")
    findings = Findings(top_level(content, file), file, faults)
    inline_files(findings, source.parent if source else Path())
    keys = findings.validate(ScenarioKeys)
    network_keys = _section(findings, keys, "network", NetworkKeys)
    gas_keys = _section(findings, keys, "gas", GasKeys)
    load_keys = _section(findings, keys, "loads", LoadKeys)
    capacity_keys = _section(findings, keys, "capacity", CapacityKeys)
    flow_keys = _section(findings, keys, "flow", FlowKeys)

    nodes, tree = pipes.node_names(findings), pipes.check_tree(findings)
    gas = pipes.resolve_gas(findings, gas_keys, network_keys) if gas_keys else None
    fixed = pipes.fixed_loads(findings, network_keys, gas) if network_keys else {}
    before = len(faults)
    series = demand.assign_series(findings, load_keys, nodes) if load_keys else {}
    loaded = series if (series and len(faults) == before) or (keys and not keys.loads) else None
    loads = demand.resolve_loads(findings, load_keys, series, gas) if load_keys else None
    exits = demand.resolve_exits(findings, capacity_keys, nodes, loaded, gas) if capacity_keys else {}
    flow = _flow_settings(findings, flow_keys, network_keys) if flow_keys else None
    if faults or not (keys and network_keys and tree and gas and flow):
        raise findings.error()

    data = pipes.node_data(network_keys, tree, gas, fixed)
    signatures = loads.signatures() if loads else {}
    order = canonical_order(
        tree,
        {node: (*data[node].numbers(), *exits.get(node, (0, 0)), *signatures.get(node, ())) for node in data},
    )
    number = {node: index for index, node in enumerate(order)}
    network = pipes.build_network(findings, network_keys, tree, data, order)
    name = keys.name or one_line(run_name(source) if source else "") or "scenario"
    return Scenario(
        name=name,
        probability=keys.probability,
        gas=gas,
        network=network,
        demand=loads.demand(number) if loads else None,
        offer=demand.build_offer(keys.capacity, exits, number),
        flow=flow,
        solver=SolverSettings(
            keys.solver.seed, keys.solver.radial_dimensions, keys.solver.certify_on_finer_grid
        ),
        day_start=units.parse_clock(load_keys.day_start) if load_keys else 0,
        notes=tuple(findings.notes),
        source=source,
        document={"format": FORMAT, "name": name} | keys.model_dump(by_alias=True, exclude_unset=True),
    )


def _section(
    findings: Findings, keys: ScenarioKeys | None, key: str, form: type[AnySection]
) -> AnySection | None:
    """A section that is sound in itself, even if the rest of the file is not."""
    if keys:
        section = getattr(keys, key)
        return section if isinstance(section, form) else None
    content = findings.content.get(key, Blank())
    if not isinstance(content, dict) or (form in (NetworkKeys, LoadKeys) and "file" in content):
        return None
    return findings.validate(form, key)


def _flow_settings(findings: Findings, keys: FlowKeys, network: NetworkKeys | None) -> FlowSettings:
    longest = keys.segment_length.si if keys.segment_length else FlowSettings.segment_length
    if keys.segments and keys.segment_length:
        findings.notes.append("flow.segment_length is not used, because flow.segments is given.")
    unused = keys.given("segment_length", "segments", "scheme", "worst_case", "start")
    if unused and not keys.given("model"):
        findings.notes.append(f"flow.{unused[0]} is not used without `model: transient`.")
    if keys.model == "transient" and network:
        total = sum(keys.segments or math.ceil(pipe.length.si / longest) for pipe in network.pipes)
        if total > MAX_SEGMENTS:
            cause = f"The pipes would have {total:,} segments, and the limit is {MAX_SEGMENTS:,}."
            key = "segments" if keys.segments else "segment_length"
            findings.refuse(("flow", key), cause, "Use fewer, longer segments.")
    settings: dict[str, Any] = {**dict(keys), "segment_length": longest}
    return FlowSettings(**settings)
