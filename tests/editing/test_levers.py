import pytest
from pytest import approx

from gts_core.case import build_case, load_case
from gts_core.case.naming import name_of_edits
from gts_core.editing.levers import lever_groups

ZONES = [f"Z{number}" for number in range(1, 15)]


@pytest.fixture(scope="module")
def own():
    """Fourteen zones, costs given both ways and by year, and a plant that can be enlarged."""
    flow = {"technology": "Flow", "round_trip_efficiency": 0.7, "max_new_mw": 50}
    capital = {"capex_per_kw": 1000, "lifetime_years": 10, "discount_rate": 0, "fixed_om_per_kw": 8}
    storage = [
        flow | capital | {"name": f"Flow {hours} {zone}", "zone": zone, "duration_h": hours}
        for zone in ZONES
        for hours in (6, 10)
    ]
    storage[0] |= {"capacity_mw": 20}
    storage[3] |= {"enabled": False}
    gas = {"zone": "Z1", "technology": "Gas", "capacity_mw": 90, "variable_cost": 70}
    changes = [
        ("storage", "Flow 6 Z1", "capex_per_kw", 2040, 700),
        ("zones", "Z1", "demand_scale", 2040, 1.3),
        ("case", None, "carbon_price", 2040, 90),
    ]
    tables = {
        "zones": [{"name": zone, "demand_mw": 5} for zone in ZONES],
        "storage": storage,
        "thermal": [
            gas | {"name": "Gas", "co2_t_per_mwh": 0.4},
            gas | {"name": "Smelter", "technology": "Demand response", "variable_cost": 400},
        ],
        "by_year": [
            dict(zip(("table", "name", "column", "year", "value"), change, strict=True))
            for change in changes
        ],
    }
    return build_case({"years": [2030, 2040], "carbon_price": 10}, tables)


def levers(original, case):
    groups = lever_groups(original, case)
    listed = [lever for g in groups for lever in (g.switch, *g.dials, *g.choices) if lever]
    assert len({lever.key for lever in listed}) == len(listed)
    return {lever.label: lever for lever in listed}


def moved(original, *moves):
    case = original
    for label, position in moves:
        case = levers(original, case)[label].move(case, position)
    return case


def cell(case, table, name, column, year):
    return case.table_in(table, year).set_index("name").at[name, column]


def test_factors_hold_in_every_year_and_do_not_compound(own):
    moves = ("Flow cost", 0.7), ("Flow cost", 0.5), ("Fuel", 1.5), ("Demand", 1.1)
    case = moved(own, *moves, ("Carbon price", 2))
    assert cell(case, "storage", "Flow 6 Z1", "annual_cost_per_kw", 2030) == approx(108 / 2)
    assert cell(case, "storage", "Flow 6 Z1", "annual_cost_per_kw", 2040) == approx(78 / 2)
    assert case.table_in("thermal", 2030)["variable_cost"].tolist() == [105, 400]
    assert cell(case, "zones", "Z1", "demand_scale", 2040) == approx(1.43)
    assert [case.rows_in("case", year)[0]["carbon_price"] for year in case.years] == [20, 180]
    assert levers(own, case)["Flow cost"].position == 0.5
    name = "Flow cost × 0.5, demand × 1.1, fossil fuel × 1.5, carbon × 2"
    assert name_of_edits(own, case) == name


@pytest.mark.parametrize(
    ("label", "away"),
    [
        ("Flow", False),
        ("Flow cost", 0.35),
        ("Durations", ["10 h"]),
        ("Zones", ZONES[4:]),
        ("Fuel", 0.7),
        ("Demand", 1.075),
        ("Carbon price", 0),
    ],
)
def test_a_lever_that_is_moved_back_gives_the_original(own, label, away):
    case = moved(own, (label, away))
    position = levers(own, case)[label].position
    assert position == (sorted(away) if isinstance(away, list) else away)
    back = levers(own, case)[label].move(case, levers(own, own)[label].position)
    assert case.fingerprint != own.fingerprint == back.fingerprint


def test_switching_off_keeps_the_plant_that_stands(own):
    case = moved(own, ("Flow", False))
    rows = case.table_in("storage", 2030)
    assert rows.loc[rows["enabled"], "capacity_mw"].tolist() == [20]
    assert name_of_edits(own, case) == "No Flow"


def test_a_duration_comes_back_only_in_the_zones_that_are_on(own):
    moves = ("Durations", ["10 h"]), ("Zones", ["Z5"]), ("Durations", ["6 h", "10 h"])
    rows = moved(own, *moves).table_in("storage", 2030)
    offered = rows.loc[rows["enabled"] & rows["max_new_mw"].notna(), "name"]
    assert offered.tolist() == ["Flow 6 Z5", "Flow 10 Z5"]


def test_costs_edited_one_by_one_have_no_position(own):
    case = own.edit("storage", {"name": "Flow 6 Z2"}, scale={"annual_cost_per_kw": 2})
    assert levers(own, case)["Flow cost"].position is None


def test_the_switch_gives_the_bundled_variants_inputs():
    with_it, without = load_case("island"), load_case("island-no-psh")
    assert moved(with_it, ("PSH", False)).fingerprint == without.fingerprint
    assert moved(without, ("PSH", True)).fingerprint == with_it.fingerprint
