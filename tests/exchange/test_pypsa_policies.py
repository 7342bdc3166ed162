"""Policies and aversion to risk have the same optimum here as in PyPSA, going either way."""

import pytest
from pytest import approx

from gts_core.errors import InputError
from gts_core.exchange import export_pypsa, import_pypsa
from gts_core.exchange.pypsa.export import build_network
from gts_core.exchange.pypsa.offline import new_network
from gts_core.exchange.pypsa.solving import solve_network
from gts_core.solve.options import SolveOptions
from gts_core.solve.year import solve_year
from tests.exchange.costs import open_network
from tests.exchange.studies import whole_model
from tests.solve.studies import policy

pytestmark = pytest.mark.long


def ours(case):
    result = solve_year(case.year(case.years[0]), options=SolveOptions(solver="staged"))
    assert result.solver == "staged"
    return result


def written_in_pypsa():
    network = new_network()
    network.set_snapshots(range(4))
    network.snapshot_weightings.loc[:, ["objective", "generators"]] = 2190.0
    network.add("Bus", "A")
    network.add("Carrier", ["AC", "coal", "gas", "wind"], co2_emissions=[0, 0.34, 0.2, 0])
    network.add("Load", "A", bus="A", p_set=[80, 100, 120, 90])
    plant = {"bus": "A", "p_nom": 150}
    network.add("Generator", "coal", carrier="coal", marginal_cost=25, efficiency=0.36, **plant)
    network.add("Generator", "gas", carrier="gas", marginal_cost=60, efficiency=0.55, **plant)
    wind = {"p_max_pu": [0.6, 0.1, 0.3, 0.4], "p_nom_extendable": True, "capital_cost": 250_000}
    network.add("Generator", "wind", bus="A", carrier="wind", **wind)
    return network


@pytest.mark.parametrize(
    ("kind", "subject", "sense", "constant"),
    [
        ("primary_energy", "co2_emissions", "<=", 200_000),
        ("operational_limit", "coal", "<=", 300_000),
        ("operational_limit", "wind", "==", 300_000),
        ("tech_capacity_expansion_limit", "wind", ">=", 70),
    ],
)
def test_a_global_constraint_is_imported_with_its_price(tmp_path, kind, subject, sense, constant):
    network = written_in_pypsa()
    terms = {"carrier_attribute": subject, "sense": sense, "constant": constant}
    network.add("GlobalConstraint", "it", type=kind, **terms)
    network.export_to_netcdf(tmp_path / "it.nc")
    result = ours(import_pypsa(tmp_path / "it.nc").case)
    assert result.objective == approx(solve_network(network), rel=1e-6)
    price = abs(network.global_constraints.loc["it", "mu"])
    prices = [row["price"] for row in result.policies]
    assert price > 1
    assert max(prices) - sum(sorted(prices)[:-1]) == approx(price, rel=1e-4)


def emitting(*scenarios):
    case = whole_model(*scenarios).edit("renewables", set={"curtailment_penalty": 0})
    return case.edit("thermal", set={"must_run": 0})


def halved(case, **more):
    """With a cap at half of what the plan would emit."""
    free = ours(case.with_table("policies", [policy("co2_cap", 1e12, **more)]))
    return case.with_table(
        "policies", [policy("co2_cap", free.policies[0]["achieved"] / 2, **more)]
    )


def test_a_co2_cap_and_a_share_in_every_scenario_and_cvar_are_exported():
    case = halved(emitting(), holds="every_scenario")
    green = policy("min_share", 0.4, name="green", holds="every_scenario")
    green["technologies"] = "|".join(case.table("renewables")["technology"])
    case = case.with_table("policies", [*case.table("policies").to_dict("records"), green])
    case = case.with_settings(risk_weight=0.6, risk_tail=0.4)
    result = ours(case)
    assert result.policies[0]["price"] > 1
    assert result.risk_premium > 1e-3 * result.objective
    assert solve_network(build_network(case.year(2030))) == approx(result.objective, rel=1e-6)


def test_a_cap_and_a_mandate_come_back_from_the_file(tmp_path):
    case = halved(emitting(["only"]).edit("lines", set={"limit": None}))
    case = case.edit("thermal", set={"limit": None})
    case = case.edit("limits", set={"min_new_mw": 400, "max_new_mw": 420})
    export_pypsa(case, 2030, tmp_path / "it.nc")
    cost = ours(case).objective
    assert solve_network(open_network(tmp_path / "it.nc")) == approx(cost, rel=1e-6)
    assert ours(import_pypsa(tmp_path / "it.nc").case).objective == approx(cost, rel=1e-6)


def test_aversion_to_risk_comes_back_from_the_file(tmp_path):
    case = emitting().with_settings(risk_weight=0.6, risk_tail=0.4)
    export_pypsa(case, 2030, tmp_path / "it.nc")
    back = import_pypsa(tmp_path / "it.nc").case
    assert (back.setting("risk_weight"), back.setting("risk_tail")) == (0.6, 0.4)


def test_what_pypsa_has_no_form_for_is_refused_by_name():
    rules = [policy("co2_cap", 5, name="cap"), policy("firm_margin", 0.1, name="margin")]
    with pytest.raises(InputError, match=r"(?s)'cap'.*every_scenario.*'margin', which is a firm"):
        build_network(whole_model().with_table("policies", rules).year(2030))
