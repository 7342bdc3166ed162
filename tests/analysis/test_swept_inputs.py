"""What each kind of input does to a case, and how sweeps are read. Nothing is solved."""

import re

import pytest
from pytest import approx

from gts_core import InputError, load_case
from gts_core.analysis import Sweep, SweptInput, load_sweep
from gts_core.analysis.sweeps.files import example_sweeps
from gts_core.analysis.sweeps.running import prepare
from tests.analysis.systems import night_and_day, store

FILE = """
case = "island"
[[input]]
table = "storage"
column = "annual_cost_per_kw"
where = { technology = "PSH" }
scale = [0.8, 1.5]
"""


@pytest.fixture(scope="module")
def case():
    by_capex = {"capex_per_kw": 1000, "lifetime_years": 10, "discount_rate": 0}
    two_ways = {"charge_efficiency": 0.9, "discharge_efficiency": 0.8}
    other_ways = store("B", None, None, duration_h=2, fixed_om_per_kw=20, **by_capex, **two_ways)
    standing = store("old", None, max_new_mw=None, capacity_mw=5, technology="A")
    rising = {"table": "case", "column": "carbon_price", "year": 2030, "value": 40}
    return night_and_day([store("A", 200, capacity_mw=1), other_ways, standing], by_year=[rising])


def at(case, point, *place, **given):
    return SweptInput(*place, **given).applied(case, point).year(2030)


def test_costs_and_efficiencies_change_however_a_row_states_them(case):
    cost = at(case, 0.5, "storage", "annual_cost_per_kw", scale=[0.5, 1]).storage
    assert cost["annual_cost_per_kw"].dropna().tolist() == approx([100, 60])
    units = at(case, 0.9, "storage", "round_trip_efficiency", scale=[0.9, 1]).storage
    both_ways = units["charge_efficiency"] * units["discharge_efficiency"]
    assert both_ways.tolist() == approx([0.72, 0.648, 0.72])
    with pytest.raises(InputError, match="'A' has no capex_per_kw"):
        at(case, 0.5, "storage", "capex_per_kw", scale=[0.5, 1])


def test_a_potential_makes_no_candidate_of_what_only_exists(case):
    units = at(case, 7, "storage", "max_new_mw", {"technology": "A"}, values=[0, 7]).storage
    assert units["max_new_mw"].fillna(-1).tolist() == [7, float("inf"), -1]


def test_a_longer_battery_pays_for_its_energy(case):
    units = at(case, 8, "storage", "duration_h", values=[2, 8], energy_share=0.75).storage
    assert units["duration_h"].to_dict() == {"A": 8, "B": 8, "old": 4, "A (existing)": 4}
    assert units["capacity_mw"].tolist() == [0, 0, 5, 1]
    assert units["annual_cost_per_kw"].dropna().tolist() == approx([50 + 2 * 150, 30 + 4 * 90])


def test_what_stands_of_a_candidate_keeps_its_duration_and_its_changes_by_year():
    changes = {"capacity_mw": 7, "annual_cost_per_kw": 100, "throughput_cost": 3}
    place = {"table": "storage", "name": "A", "year": 2030}
    by_year = [place | {"column": column, "value": value} for column, value in changes.items()]
    case = night_and_day([store("A", 200)], by_year=by_year)
    swept = SweptInput("storage", "duration_h", scale=[1, 2], energy_share=1)
    units = swept.applied(case, 2).year(2030).storage.fillna({"annual_cost_per_kw": 0})
    assert units[["duration_h", *changes]].to_numpy().tolist() == [[8, 0, 200, 3], [4, 7, 0, 3]]
    assert swept.applied(case, 1).fingerprint == case.fingerprint


def test_prices_and_demand(case):
    assert at(case, 5, "case", "carbon_price", values=[0, 5]).carbon_price == 5
    assert at(case, 2, "case", "carbon_price", scale=[1, 2]).carbon_price == 80
    grown = at(case, 1.1, "zones", "demand_mw", scale=[1, 1.1])
    assert grown.scenarios[0].demand_mw(grown.zones)[0] == approx([55, 165])
    fuel = at(case, 2, "thermal", "variable_cost", {"name": "gas"}, scale=[1, 2]).thermal
    assert fuel["variable_cost"].tolist() == [10, 220]


def test_going_without_a_technology_keeps_what_exists_of_it(case):
    swept = [SweptInput("case", "voll", values=[1, 2])]
    units = Sweep("x", case, swept, value_of="A").without(case).year(2030).storage
    assert units.loc["A", ["capacity_mw", "max_new_mw"]].tolist() == [1, 0]
    assert units.loc["B", "max_new_mw"] > 0


def test_the_examples_suit_the_brazilian_case():
    brazil = load_case("brazil")
    assert set(example_sweeps()) == {"psh-cost", "battery-duration", "carbon-price", "co2-cap"}
    bases = {name: prepare(load_sweep(name), case=brazil).basis for name in example_sweeps()}
    # These three share a tornado chart.
    assert bases["psh-cost"] == bases["battery-duration"] == bases["carbon-price"]
    batteries = load_sweep("battery-duration").case_at(brazil, (12,)).year(2050).storage
    cost = batteries.loc["BESS 4h SE", "annual_cost_per_kw"]
    assert cost == approx(131.2 * (0.18 + 0.82 * 3))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("scale =", "scales =", "my.toml: Input 1: There is no key 'scales' here. Did you mean"),
        ('"storage"', '"storag"', "There is no table 'storag'"),
        ("annual_cost_per_kw", "zone", "no column of numbers 'zone'"),
        ("annual_cost_per_kw", "duration_h", "needs energy_share"),
        ("annual_cost_per_kw", "round_trip_efficiency", "Round-trip efficiency +50%"),
        ("annual_cost_per_kw", "min_new_mw", "no factor changes it"),
        ("[0.8, 1.5]", "[1, 1]", "two or more different numbers"),
        ("[0.8, 1.5]", "[-40, 40]", "For 20% less, write 0.8"),
        ("[0.8, 1.5]", '["a", 1]', "two or more different numbers"),
        ("[0.8, 1.5]", "0.8", "a list in [brackets]"),
        ('"PSH"', '"PHS"', "No row of storage has technology"),
        ('case = "island"', "", "case is missing"),
        ('case = "island"', 'case = "island"\nyears = [2031]', "not a planning year"),
        ('case = "island"', 'case = "island"\nyears = ["x"]', "whole years"),
        ('case = "island"', 'case = "island"\nvalue_of = "psh"', "Did you mean"),
        ('case = "island"', 'case = "island"\ndetail = "fine"', "preview, checked or full"),
        ('case = "island"', "format = 2", "Install a newer"),
        ("[[input]]", "[input]", "written [[input]]"),
        ("[[input]]", "[[input", "not valid TOML"),
    ],
)
def test_a_faulty_file_is_refused_before_any_solve(tmp_path, old, new, message):
    (tmp_path / "my.toml").write_text(FILE.replace(old, new))
    with pytest.raises(InputError, match=re.escape(message)):
        prepare(load_sweep(tmp_path / "my.toml"))
