import pytest

from gascap_cli import units
from gascap_cli.network import Gas

GAS = Gas(340.0, norm_density=0.8, calorific_value=36e6)  # 10 kWh/m3, so 12.5 kWh/kg


@pytest.mark.parametrize(
    ("dimension", "value", "spellings", "si"),
    [
        ("pressure", 58, ["bar", "BAR", "bara", "bar(a)", "bar abs", "bars"], 5.8e6),
        ("pressure", 58, ["barg", "bar(g)", "bar g", "barü", "bar gauge"], 5_901_325),
        ("pressure", 5.8, ["MPa", "mpa", "MPa(a)"], 5.8e6),
        ("pressure", 5800, ["kPa", "KPA"], 5.8e6),
        ("pressure", 5.8e6, ["Pa", "pa"], 5.8e6),
        ("pressure", 14.695949, ["psi", "psia"], 101_325),
        ("pressure", 0, ["psig", "kPag"], 101_325),
        ("length", 2, ["km", "KM", "kilometres"], 2000),
        ("length", 2, ["m", "meter", "metres"], 2),
        ("length", 12, ["µm", "μm", "um", "micron"], 12e-6),
        ("length", 36, ["in", "inch"], 0.9144),
        ("length", 1, ["mi", "mile"], 1609.344),
        ("temperature", 15, ["°C", "ºC", "℃", "C", "degC", "Celsius"], 288.15),
        ("temperature", 59, ["°F", "Fahrenheit"], 288.15),
        ("temperature", 288, ["K", "kelvin"], 288),
        ("density", 0.8, ["kg/m3", "kg/m³", "kg/Nm3", "kg_per_m_cube", "kg/m^3"], 0.8),
        ("calorific value", 10, ["kWh/m3", "kwh/Nm³", "kWh/m3(n)"], 36e6),
        ("calorific value", 36, ["MJ/m3", "MJ_per_m_cube"], 36e6),
        ("molar mass", 16, ["g/mol", "kg_per_kmol"], 0.016),
        ("speed", 340, ["m/s", "m s-1", "m_per_s"], 340),
    ],
)
def test_spellings(dimension, value, spellings, si):
    for spelling in spellings:
        assert units.to_si(dimension, value, units.unit_of(dimension, spelling)) == pytest.approx(si)


@pytest.mark.parametrize(
    ("value", "spellings"),
    [
        (1, ["kg/s", "KG/S", "kg / s", "kg s-1", "kg_per_s", "kg/sec"]),
        (3600, ["kg/h", "kg/hr"]),
        (3.6, ["t/h", "tonnes per hour"]),
        (4500, ["m3/h", "Nm³/h", "normal m3/h", "m3(n)/h", "m³ i.N./h", "m_cube_per_hour"]),
        (4.5, ["1000 m3/h", "1000m_cube_per_hour", "10^3 m3/h", "10³ Nm³/h", "Tsd. m3/h", "kNm3/h"]),
        (4500 * 288.15 / 273.15, ["Sm3/h", "Smc/ora", "scmh"]),
        (108_000, ["m3/d", "Nm3/day"]),
        (0.108, ["million m3/d", "Mio. m3/Tag"]),
        (45_000, ["kWh/h", "kwh/h", "kW", "kWh_per_h"]),
        (45, ["MW", "mw", "MWh/h", "MJ/s"]),
        (0.045, ["GW"]),
        (1_080_000, ["kWh/d"]),
        (1080, ["MWh/d", "MWh/j"]),
        (1.08, ["GWh/d", "GWh/day"]),
        (45_000 / 29.307107, ["therm/h", "Therms per hour"]),
        (1_080_000 / 293.07107, ["Dth/d", "MMBtu/day", "dekatherms/d"]),
        (4500 * 37.32579, ["scf/h", "SCFH"]),  # 35.31467 ft3 in a cubic metre, and 288.706 K over 273.15 K
        (108 * 37.32579, ["Mcf/d", "Mscf/d", "MCFD"]),
        (0.108 * 37.32579, ["MMcf/d", "MMSCFD"]),
    ],
)
def test_flows_that_are_one_kilogram_a_second(value, spellings):
    for spelling in spellings:
        canonical = units.flow_unit(spelling)
        assert units.flow_unit(canonical) == canonical
        assert value * units.flow_factor(spelling, GAS) == pytest.approx(1)


@pytest.mark.parametrize("text", ["", "kWh", "bar", "m3", "Mm3/d", "mcm/d", "km/h", "tons/h"])
def test_ambiguous_or_foreign_units_are_no_flows(text):
    assert units.flow_unit(text) is None


def test_missing_gas_data_are_named():
    with pytest.raises(ValueError, match=r"needs gas\.norm_density\.$"):
        units.flow_factor("m3/h", Gas(340.0))
    with pytest.raises(ValueError, match=r"needs gas\.calorific_value\.$"):
        units.flow_factor("MW", Gas(340.0, 0.8))
    assert units.kwh_per_h(Gas(340.0, 0.8)) is None
    assert units.kwh_per_h(GAS) == pytest.approx(45_000)


def test_speed_of_sound_of_air_is_newtons():
    assert units.speed_of_sound(273.15, 0.028965, 1.0) == pytest.approx(280.0, abs=0.1)


def test_clock():
    assert [units.parse_clock(text) for text in ("6:00", "06:30", "23:59:00")] == [360, 390, 1439]
    starts = units.hour_starts(360)
    assert (starts[0], starts[18], starts[23]) == ("06:00", "00:00", "05:00")
    for text in ("6", "24:00", "6:60", "noon"):
        with pytest.raises(ValueError, match="time of day"):
            units.parse_clock(text)
