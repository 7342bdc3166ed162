import pytest

from gts_core.case import load_case
from gts_core.case.naming import name_of_edits

BESS, PSH = {"technology": "BESS"}, {"technology": "PSH"}
OFF, COST = {"set": {"enabled": False}}, "annual_cost_per_kw"


@pytest.fixture(scope="module")
def island():
    return load_case("island")


@pytest.mark.parametrize(
    ("edits", "name"),
    [
        ([], ""),
        ([("storage", BESS, {"set": {"note": "A remark"}})], ""),
        ([("storage", PSH, OFF)], "No PSH"),
        (
            [("storage", BESS, {"scale": {COST: 0.5}}), ("storage", {"duration_h": 12}, OFF)],
            "BESS cost × 0.5, no 12 h PSH",
        ),
        ([("storage", {"duration_h": [8, 48]}, OFF)], "No 8 and 48 h PSH"),
        ([("storage", None, {"scale": {COST: 1.25}})], "BESS and PSH cost × 1.25"),
        ([("storage", {"duration_h": 8}, {"set": {COST: 101}})], "8 h PSH cost 101 US$/kW-yr"),
        ([("storage", PSH, {"set": {"round_trip_efficiency": 0.7}})], "PSH efficiency 70%"),
        ([("storage", PSH, {"set": {"first_year": 2040}})], "PSH first year 2040"),
        ([("thermal", None, {"scale": {"variable_cost": 1.5}})], "Fuel × 1.5"),
        ([("zones", None, {"scale": {"demand_scale": 1.1}})], "Demand × 1.1"),
        ([("zones", {"name": "Hills"}, {"scale": {"demand_scale": 2}})], "Hills demand × 2"),
        ([("case", None, {"set": {"carbon_price": 120}})], "Carbon 120 US$/t"),
    ],
)
def test_an_edit_is_named(island, edits, name):
    edited = island
    for table, where, change in edits:
        edited = edited.edit(table, where, **change)
    assert name_of_edits(island, edited) == name


def test_what_comes_back_is_named_too(island):
    assert name_of_edits(load_case("island-no-psh"), island) == "With PSH"


def test_a_long_list_is_cut_short(island):
    edited = (
        island.edit("storage", PSH, **OFF)
        .edit("storage", BESS, scale={COST: 2}, set={"reserve": 0.1})
        .edit("thermal", scale={"variable_cost": 2})
        .with_settings(voll=5000)
    )
    assert name_of_edits(island, edited) == "BESS reserve 10%, BESS cost × 2, no PSH, 2 more edits"
