"""The starter, values by year, demand against capacity, and the level of an uploaded demand."""

import pandas as pd
import pytest

from gts_core.case import build_case, library
from gts_core.editing import by_year, demand, series_upload
from gts_core.editing.balance import balance, balance_doubts
from gts_core.editing.new_system import new_system, template_workbook
from gts_core.editing.series import invented_in_use
from gts_core.errors import InputError
from gts_core.report.units import Unit

MWH = Unit("MWh")


def typed(sheet, row, column, text):
    after = sheet.copy()
    after.loc[row, column] = text
    return sheet, after


def plant(name, zone, **cells):
    return {"name": name, "zone": zone, "technology": name, **cells}


@pytest.fixture
def system():
    """A peaks at 100 MW by night and B at 40 MW by day. A's demand doubles by 2040."""
    hours = {"step": [1, 2], "a": [6, 10], "b": [40, 20], "sun": [0.5, 0]}
    growth = {"table": "zones", "name": "A", "column": "demand_scale"}
    return build_case(
        {"years": [2030, 2035, 2040]},
        {
            "zones": [
                {"name": "A", "demand_mw": "a", "demand_scale": 10},
                {"name": "B", "demand_mw": "b"},
            ],
            "renewables": [
                plant("Solar", "A", capacity_mw=80, capacity_factor="sun")
                | {"max_new_mw": "inf", "annual_cost_per_kw": 50}
            ],
            "thermal": [plant("Gas", "A", capacity_mw=100, availability=0.9, variable_cost=50)],
            "hydro": [plant("Dam", "B", capacity_mw=70, inflow_mw=25, storage_max_mwh=100)],
            "lines": [{"name": "Tie", "from_zone": "A", "to_zone": "B", "backward_mw": 30}],
            "by_year": [growth | {"year": 2030, "value": 10}, growth | {"year": 2040, "value": 20}],
        },
        [pd.DataFrame(hours)],
    )


def test_a_starter_has_the_demand_asked_for_and_says_which_series_are_invented():
    case = new_system("X", "Norte; São Paulo", "2030, 2032", 8, 0.1, ["Solar PV", "Gas CC"])
    twh = demand.demand_mwh(case) / 1e6
    assert twh.to_numpy().ravel().tolist() == pytest.approx([4, 4.84] * 2)
    assert balance_doubts(case) == []
    names = ["demand_norte", "demand_são_paulo", "solar_pv_norte", "solar_pv_são_paulo"]
    assert sorted(invented_in_use(case)) == names

    own = pd.DataFrame({"step": range(1, 8761)} | dict.fromkeys(names[1:], 0.5))
    (warning,) = case.replace(series=[own]).warnings
    assert warning.message.endswith(': "demand_norte".')
    assert not case.replace(series=[own.assign(demand_norte=5)]).warnings


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"zones": " , "}, "at least one zone"),
        ({"zones": "A, a"}, "a name of its own"),
        ({"years": "soon"}, "like 2030, 2040"),
        ({"demand_twh": 0}, "above zero"),
    ],
)
def test_a_starter_refuses_what_it_cannot_build(given, message):
    with pytest.raises(InputError, match=message):
        new_system(**given)


@pytest.mark.long
def test_the_template_uploads_as_it_is_and_no_year_overrides_its_costs():
    case = library.upload("new-system.xlsx", template_workbook())
    assert set(case.table("by_year")["column"]) == {"demand_scale"}
    assert case.table("renewables").at[0, "capex_per_kw"] == 1044
    assert len(invented_in_use(case)) == 6 and not case.notices


def test_demand_stands_against_capacity_and_energy(system):
    found = balance(system)
    assert found.zones.loc[2030].to_dict("list") == {
        "demand_mwh": [80 * 8760, 30 * 8760],
        "peak_mw": [100, 40],
        "existing_mw": [180, 70],
        "dispatchable_mw": [100, 70],
        "potential_mw": [float("inf"), 0],
        "import_mw": [30, 0],
        "short_mw": [0, 0],
    }
    assert list(found.system["peak_mw"]) == [120, 170, 220]
    mean_mw = found.plants.query("year == 2030").set_index("technology")["available_mwh"] / 8760
    assert mean_mw.to_dict() == {"Gas": 90, "Solar": 20, "Dam": 25}


def test_a_night_that_no_build_can_serve_is_named_before_the_solve(system):
    (doubt,) = balance_doubts(system)
    assert doubt.startswith("A is up to 30.0 MW short in 2035")


def test_capacity_in_kw_is_noticed(system):
    slipped = system.edit("thermal", scale={"capacity_mw": 1000})
    assert balance_doubts(slipped) == [
        "Existing capacity is 835 times peak demand. Are both in MW?"
    ]


def test_a_year_is_edited_alone_even_where_its_neighbours_are_interpolated(system):
    sheet = by_year.year_sheet(system, "zones")
    assert sheet.to_numpy().tolist() == [["A", "Demand scale", "10", "15", "20"]]
    case = by_year.edit_year_sheet(system, "zones", *typed(sheet, 0, "2030", "12,5"))
    assert [case.year(year).zones.at["A", "demand_scale"] for year in case.years] == [12.5, 15, 20]
    assert case.table("zones").at[0, "demand_scale"] == 12.5
    with pytest.raises(InputError, match="Demand scale of “A” in 2040"):
        by_year.edit_year_sheet(system, "zones", *typed(sheet, 0, "2040", "-1"))


@pytest.mark.parametrize(
    ("table", "cell", "text", "values"),
    [
        ("case", ("", "carbon_price"), "60", [0, 60, 0]),
        ("thermal", ("Gas", "capacity_mw"), "0", [100, 0, 100]),
        ("thermal", ("Gas", "enabled"), "no", [True, False, True]),
        ("renewables", ("Solar", "capacity_factor"), "30%", ["sun", 0.3, "sun"]),
    ],
)
def test_any_kind_of_cell_can_be_made_to_vary(system, table, cell, text, values):
    case = by_year.start_varying(system, table, cell)
    sheet = by_year.year_sheet(case, table)
    case = by_year.edit_year_sheet(case, table, *typed(sheet, 0, "2035", text))
    assert [case.rows_in(table, year)[0][cell[1]] for year in case.years] == values


def test_demand_is_typed_as_energy_for_a_zone_or_for_all(system):
    sheet = demand.demand_sheet(system, MWH)
    case = demand.edit_demand_sheet(system, MWH, *typed(sheet, 1, "2035", str(60 * 8760)))
    case = demand.edit_demand_sheet(case, MWH, *typed(sheet, 2, "2040", str(95 * 8760)))
    mean_mw = demand.demand_mwh(case) / 8760
    assert mean_mw.to_numpy().ravel().tolist() == pytest.approx([80, 120, 80, 30, 60, 15])


def test_an_uploaded_demand_is_not_multiplied_by_the_old_shapes_scale(system):
    uploaded = system.replace(series=[pd.DataFrame({"step": [1, 2], "a": [100, 300]})])
    as_given = series_upload.at_own_level(uploaded, "A", "a")
    as_shape = series_upload.at_level_of(uploaded, system, ["A"])
    for case, means in ((as_given, [200, 300, 400]), (as_shape, [80, 120, 160])):
        assert list(demand.demand_mwh(case).loc["A"] / 8760) == pytest.approx(means)


def test_a_scenario_in_another_unit_is_noticed(case):
    assert series_upload.unlike_scenarios(case, "load") == ""
    mixed = {"scenario": ["dry", "dry", "wet", "wet"], "step": [1, 2, 1, 2], "load": [1, 1, 20, 60]}
    warning = series_upload.unlike_scenarios(case.replace(series=[pd.DataFrame(mixed)]), "load")
    assert warning.startswith("Its mean is 40 in the scenario wet, and 1 in dry.")
