"""Solves scenario.yaml with pandapipes, and records its pressures: make compare-pandapipes"""

import json
from pathlib import Path

import pandapipes as pp
import yaml
from pandapipes.component_models.component_toolbox import p_correction_height_air
from pandapipes.properties.fluids import Fluid, FluidPropertyConstant

HERE = Path(__file__).parent
scenario = yaml.safe_load((HERE / "scenario.yaml").read_text())


def number(text):
    return float(str(text).split()[0])


gas = {key: number(value) for key, value in scenario["gas"].items()}
properties = {
    # pandapipes scales this density with p / (Z T), so it must be that of the ideal gas.
    "density": 101_325 * gas["molar_mass"] / (8314.462618 * 273.15),
    "viscosity": 1e-12,  # removes the laminar term, which leaves Nikuradse's law for rough pipes
    "heat_capacity": 2200.0,
    "molar_mass": gas["molar_mass"],
    "compressibility": gas["compressibility"],
    "der_compressibility": 0.0,
}
net = pp.create_empty_network(
    fluid=Fluid("gas", "gas", **{key: FluidPropertyConstant(value) for key, value in properties.items()})
)

nodes, junction, air = scenario["network"]["nodes"], {}, {}
for name, node in nodes.items():
    junction[name] = pp.create_junction(net, 65.0, gas["temperature"], height_m=number(node["height"]))
    air[name] = float(p_correction_height_air(number(node["height"])))  # pandapipes' pressures are gauge
    pp.create_sink(net, junction[name], number(node.get("fixed_load", 0)))
pp.create_ext_grid(
    net, junction["entry"], number(nodes["entry"]["max_pressure"]) - air["entry"], gas["temperature"]
)
for pipe in scenario["network"]["pipes"]:
    ends = junction[pipe["from"]], junction[pipe["to"]]
    size = {"inner_diameter_mm": 1000 * number(pipe["diameter"]), "k_mm": number(pipe["roughness"])}
    pp.create_pipe_from_parameters(net, *ends, number(pipe["length"]), sections=20, **size)
pp.pipeflow(net, friction_model="nikuradse", iter=100, tol_p=1e-8, tol_m=1e-8)

pressures = {
    name: round(float(net.res_junction.p_bar[index]) + air[name], 5) for name, index in junction.items()
}
text = json.dumps({"pandapipes": pp.__version__, "pressure_bar": pressures}, indent=2)
(HERE / "recorded.json").write_text(text + "\n")
print(text)
