"""PyPSA's investment periods and our perfect foresight have the same optimum, both ways."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from gts_core.case import save_case
from gts_core.errors import InputError
from gts_core.exchange import UnsupportedError, export_pypsa, import_pypsa
from gts_core.exchange.pypsa.offline import new_network
from gts_core.exchange.pypsa.solving import solve_network
from tests.exchange.costs import open_network, our_present_value
from tests.exchange.studies import whole_model
from tests.solve.studies import by_year, policy

pytestmark = [pytest.mark.long, pytest.mark.usefixtures("workspace")]
YEARS = [2030, 2035, 2045]


def long_study(*scenarios):
    """With closing years, lifetimes, a build rate, a later forced build and a falling cap."""
    study = {"foresight": "perfect", "retire_at_lifetime": True, "study_discount_rate": 0.07}
    case = whole_model(*scenarios, years=YEARS, **study)
    changes = [
        *case.table("by_year").to_dict("records"),
        *by_year("case", "", "carbon_price", y2030=40, y2045=90),
        *by_year("policies", "it", "value", y2030=2e6, y2045=8e5),
        *by_year("storage", "Uncapped", "min_new_mw", y2045=12),
        *by_year("thermal", "Gas", "capacity_mw", y2045=400),
    ]
    return (
        case.edit("renewables", {"name": "Wind"}, {"lifetime_years": 12, "last_year": 2035})
        .edit("renewables", {"name": "Sun"}, {"max_added_mw_per_year": 60})
        .edit("storage", {"name": "Short"}, {"lifetime_years": 10})
        .edit("hydro", {"name": "Dam"}, {"online_year": 2035})
        .with_table("policies", [policy("co2_cap", 2e6, holds="every_scenario")])
        .with_table("by_year", changes)
    )


def test_pypsa_solves_all_years_and_scenarios_to_our_present_value(gts, tmp_path):
    case = long_study()
    done = gts("export-pypsa", save_case(case, tmp_path / "case"), tmp_path / "all.nc")
    assert "multi_investment_periods=True" in done.output
    theirs = solve_network(open_network(tmp_path / "all.nc"))
    assert our_present_value(case, "staged") == approx(theirs, rel=1e-6)


@pytest.mark.parametrize("scenarios", [["only"], ["wet", "dry"]])
def test_the_file_comes_back_with_its_optimum(scenarios, tmp_path):
    case = long_study(scenarios).edit("lines", set={"limit": None})
    for table in ("thermal", "storage"):
        case = case.edit(table, {"limit": "grid"}, {"max_new_mw": np.inf})
    export_pypsa(case, None, tmp_path / "all.nc")
    ours, back = our_present_value(case), import_pypsa(tmp_path / "all.nc").case
    if len(scenarios) == 1:
        assert solve_network(open_network(tmp_path / "all.nc")) == approx(ours, rel=1e-6)
    assert back.setting("study_discount_rate") == approx(0.07)
    assert our_present_value(back) == approx(ours, rel=1e-6)


def test_what_pypsa_cannot_say_is_refused_by_name(tmp_path):
    better = by_year("storage", "Long", "duration_h", y2035=14)
    with pytest.raises(InputError, match="'Long' builds in 2030 changes its duration_h by 2035"):
        export_pypsa(whole_model().with_table("by_year", better), None, tmp_path / "a.nc")
    with pytest.raises(InputError, match="risk of all periods together"):
        export_pypsa(
            whole_model(risk_weight=0.5).edit("renewables", set={"curtailment_penalty": 0}),
            None,
            tmp_path / "a.nc",
        )


def pathway():
    """Written as PyPSA's own users write one: an extendable asset for each period."""
    rng, network = np.random.default_rng(3), new_network()
    network.set_snapshots(pd.date_range("2030", periods=8, freq="3h"))
    network.periods = [2030, 2040, 2050]
    network.snapshot_weightings[:] = [[1095, 3, 1095]] * 24
    network.investment_period_weightings["years"] = 10
    network.investment_period_weightings["objective"] = [1.05**-y for y in (0, 10, 20)]

    def series(low, high):
        return pd.Series(rng.uniform(low, high, 24), network.snapshots)

    network.add("Carrier", ["coal", "gas", "wind"], co2_emissions=[0.34, 0.2, 0])
    network.add("Bus", "A")
    network.add("Load", "town", bus="A", p_set=series(300, 500) * np.repeat([1, 1.3, 1.6], 8))
    coal = {"carrier": "coal", "p_nom": 400, "marginal_cost": 20, "efficiency": 0.4}
    network.add("Generator", "coal", bus="A", build_year=2005, lifetime=40, **coal)
    wind = series(0, 1)
    for place, year in enumerate(network.periods):
        new = {"bus": "A", "build_year": year, "p_nom_extendable": True}
        gas = {"carrier": "gas", "marginal_cost": 70, "efficiency": 0.55, "capital_cost": 6e4}
        network.add("Generator", f"gas {year}", lifetime=30, **gas, **new)
        mill = {"carrier": "wind", "p_max_pu": wind, "capital_cost": 1.6e5 - 4e4 * place}
        network.add("Generator", f"wind {year}", lifetime=20, **mill, **new)
        store = {"max_hours": 6, "efficiency_store": 0.9, "capital_cost": 7e4 - 2e4 * place}
        store["cyclic_state_of_charge_per_period"] = True
        network.add("StorageUnit", f"battery {year}", lifetime=15, **store, **new)
        cap = {"type": "tech_capacity_expansion_limit", "carrier_attribute": "wind", "sense": "<="}
        network.add("GlobalConstraint", f"land {year}", constant=900, investment_period=year, **cap)
    for name, kind, subject, sense, value, year in (
        ("CO2", "primary_energy", "co2_emissions", "<=", 4e6, 2040),
        ("pipe", "operational_limit", "gas", ">=", 2.5e7, 2050),
    ):
        terms = {"type": kind, "carrier_attribute": subject, "sense": sense, "constant": value}
        network.add("GlobalConstraint", name, investment_period=year, **terms)
    return network


@pytest.mark.parametrize("form", ["network.nc", "folder"])
def test_a_pathway_comes_across_with_its_optimum(form, tmp_path):
    network = pathway()
    (network.export_to_csv_folder if form == "folder" else network.export_to_netcdf)(
        tmp_path / form
    )
    case = import_pypsa(tmp_path / form).case
    assert (case.years, case.setting("study_discount_rate")) == ((2030, 2040, 2050), approx(0.05))
    network.export_to_netcdf(tmp_path / "again.nc")
    network = open_network(tmp_path / "again.nc")
    decade = sum(1.05**-year for year in range(10))
    assert our_present_value(case) == approx(decade * solve_network(network), rel=1e-6)
    assert (network.global_constraints["mu"][["CO2", "pipe"]] != 0).all()


@pytest.mark.parametrize(
    ("table", "name", "column", "value", "named"),
    [
        ("global_constraints", "CO2", "investment_period", np.nan, "budget for several periods"),
        ("global_constraints", "land 2030", "investment_period", np.nan, "never stand together"),
        ("storage_units", "battery 2030", "cyclic_state_of_charge_per_period", False, "is off"),
        ("carriers", "wind", "max_growth", 100, "max_growth"),
        ("global_constraints", "land 2040", "constant", 0, "holds back earlier periods"),
    ],
)
def test_what_links_periods_otherwise_is_named(tmp_path, table, name, column, value, named):
    network = pathway()
    getattr(network, table).loc[name, column] = value
    network.export_to_netcdf(tmp_path / "network.nc")
    with pytest.raises(UnsupportedError, match=named):
        import_pypsa(tmp_path / "network.nc")
