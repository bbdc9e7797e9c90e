"""The keys of the `gas` and `network` sections."""

from typing import Annotated, Self

from pydantic import Discriminator, Field, Tag, model_validator

from gascap_cli.arrays import HOURS
from gascap_cli.scenario.limits import FORMAT, MAX_NODES
from gascap_cli.scenario.section import MANY, ONE, Section
from gascap_cli.scenario.values import (
    Measure,
    Name,
    Number,
    Pressure,
    Refusal,
    SignedFlow,
    measure,
    whole,
    within,
)

Format = Annotated[int, whole(1, FORMAT)]
Coefficient = Annotated[float, within(1e-12, 1e18)]
FixedLoad = Annotated[
    Annotated[SignedFlow, Tag(ONE)]
    | Annotated[list[SignedFlow], Field(min_length=HOURS, max_length=HOURS), Tag(MANY)],
    Discriminator(lambda value: MANY if isinstance(value, list) else ONE),
]


class GasKeys(Section, title="gas"):
    """The gas. Give `speed_of_sound`, or else `temperature`, `molar_mass` and `compressibility`."""

    speed_of_sound: Annotated[Measure, measure("speed", 50, 3000, "m/s")] | None = Field(
        default=None, description="The isothermal speed of sound, such as `340 m/s`."
    )
    temperature: Annotated[Measure, measure("temperature", 150, 600, "K")] | None = Field(
        default=None, description="The temperature in all pipes, such as `10 °C`."
    )
    molar_mass: Annotated[Measure, measure("molar mass", 1, 100, "g/mol")] | None = Field(
        default=None, description="The molar mass, such as `16.8 g/mol`."
    )
    compressibility: Annotated[float, within(0.1, 2)] | None = Field(
        default=None, description="The constant compressibility factor z, such as `0.9`."
    )
    norm_density: Annotated[Measure, measure("density", 0.05, 5, "kg/m3")] | None = Field(
        default=None, description="The density at 0 °C and 1.01325 bar. Needed for flows in volume or energy."
    )
    calorific_value: Annotated[Measure, measure("calorific value", 0.1, 50, "kWh/m3")] | None = Field(
        default=None,
        description="The gross calorific value of a normal cubic metre. Needed for flows in energy.",
    )

    @model_validator(mode="after")
    def _one_speed_of_sound(self) -> Self:
        state = ("temperature", "molar_mass", "compressibility")
        remedy = "Give `speed_of_sound`, or else `temperature`, `molar_mass` and `compressibility`."
        if given := self.given(*state):
            if self.speed_of_sound:
                raise Refusal("`speed_of_sound` is given too.", remedy, given[0])
            self.require(*state, remedy=remedy)
        return self


class NodeKeys(Section, title="network.nodes"):
    """One node, under its name."""

    min_pressure: Pressure = Field(description="The lowest pressure allowed, such as `40 bar`.")
    max_pressure: Pressure = Field(description="The highest pressure allowed, such as `70 bar`.")
    height: Annotated[Measure, measure("length", -10_000, 10_000, "m")] | None = Field(
        default=None, description="The height above a common level. Without it, 0 m."
    )
    fixed_load: FixedLoad | None = Field(
        default=None,
        description="A known flow on top of the random load: one value, or one for each of the gas day's "
        "24 hours. Positive takes gas out; negative feeds it in.",
    )
    coordinates: Annotated[list[Number], Field(min_length=2, max_length=2)] | None = Field(
        default=None, description="`[x, y]` in any one scale, for drawing only. Used if every node has them."
    )

    @model_validator(mode="after")
    def _bounds_in_order(self) -> Self:
        if self.max_pressure.si <= 0:
            raise Refusal(f"It is {self.max_pressure}, but must be above zero.", "Raise it.", "max_pressure")
        if self.min_pressure.si > self.max_pressure.si * (1 + 1e-12):  # equal bounds may differ in unit
            cause = f"min_pressure ({self.min_pressure}) is above max_pressure ({self.max_pressure})."
            raise Refusal(cause, "Swap them, or check their units.", "min_pressure")
        return self


class LinkKeys(Section, title="network.connections"):
    """A link without length or pressure loss: both ends have one pressure, whatever their heights."""

    start: Name = Field(alias="from", description="The node at one end. The direction does not matter.")
    end: Name = Field(alias="to", description="The node at the other end.")
    name: Name | None = Field(
        default=None, description="A name for results. Without it, the names of both ends."
    )


class PipeKeys(LinkKeys, title="network.pipes"):
    """One pipe. Give `diameter` with `friction` or `roughness`, or else `alpha`, `beta` and `gamma`."""

    length: Annotated[
        Measure, measure("length", 1e-6, 20_000, "km", "For a link without length, use `connections`.")
    ] = Field(description="The length, such as `50 km`.")
    diameter: Annotated[Measure, measure("length", 1, 10_000, "mm")] | None = Field(
        default=None, description="The inner diameter D, such as `600 mm`."
    )
    friction: Annotated[float, within(1e-9, 1)] | None = Field(
        default=None, description="The Darcy friction factor λ, such as `0.01`."
    )
    roughness: Annotated[Measure, measure("length", 1e-9, 1000, "mm")] | None = Field(
        default=None,
        description="The wall roughness k, such as `0.05 mm`. Then λ = (2 log₁₀(D/k) + 1.138)⁻².",
    )
    alpha: Coefficient | None = Field(
        default=None, description="a²/A in SI, for speed of sound a and area A."
    )
    beta: Coefficient | None = Field(default=None, description="A in SI.")
    gamma: Coefficient | None = Field(default=None, description="λa²/(2DA) in SI.")

    @model_validator(mode="after")
    def _one_description(self) -> Self:
        remedy = "Give `diameter` with `friction` or `roughness`, or else `alpha`, `beta` and `gamma`."
        physical = self.given("diameter", "friction", "roughness")
        if coefficients := self.given("alpha", "beta", "gamma"):
            if physical:
                raise Refusal(f"`{coefficients[0]}` is given too.", remedy, physical[0])
            self.require("alpha", "beta", "gamma", remedy=remedy)
            return self
        if self.friction and self.roughness:
            raise Refusal("`friction` is given too.", "Keep one of the two.", "roughness")
        if not self.friction and not self.roughness:
            raise Refusal("It has neither friction nor roughness.", remedy)
        self.require("diameter", remedy=remedy)
        if self.roughness and self.diameter and self.roughness.si >= self.diameter.si:
            cause = f"It is {self.roughness}, which is not below the diameter ({self.diameter})."
            raise Refusal(cause, "Check their units.", "roughness")
        return self


class NetworkKeys(Section, title="network"):
    """A tree of pipes with one entry. A network file holds these same keys."""

    format: Format | None = Field(
        default=None, description="The version of the format, in a file of its own."
    )
    entry: Name = Field(description="The node that feeds the network, and whose pressure the operator sets.")
    nodes: dict[Name, NodeKeys] = Field(
        max_length=MAX_NODES, description="Every node, the entry too, as `name: {keys}`."
    )
    pipes: list[PipeKeys] = Field(min_length=1, description="The list of pipes.")
    connections: list[LinkKeys] = Field(default=[], description="The list of links without pressure loss.")


class NetworkFile(Section, title="network, from a file"):
    """In place of the network's keys."""

    file: Name = Field(description="A YAML file with the network, relative to the file that names it.")
