"""A run says when it is not to be believed, and each remedy that it gives works."""

import pytest
from pytest import approx

from gts_core import runs
from gts_core.case import build_case
from gts_core.report.comparison import Comparison
from tests.solve.studies import INF, battery, by_step, by_year, make_case, offer, plant, zone

YEAR = {"hours_per_year": 8760}


def solve(case, years=None):
    return runs.solve(runs.Request(case, years))


def test_much_shedding_is_warned_of_until_voll_is_raised(workspace):
    """A peak of 87.6 hours is worth 146 US$/kW at a voll of 1,666, and 438 at 5,000."""
    case = make_case(
        {"load": [100.0] * 99 + [150.0]},
        YEAR,
        zones=[zone("load")],
        thermal=[plant("base", 100, 10), plant("peaker", 0, 10, **offer(INF, 200))],
    )
    (warning,) = solve(case).warnings
    assert "4,380 MWh a year go unserved, 0.5% of demand, in 88 hours" in warning
    assert "Raise voll" in warning
    assert solve(case.with_settings(voll=5000)).warnings == ()
    (warning,) = solve(case.edit("thermal", {"name": "peaker"}, {"first_year": 2040})).warnings
    assert "Nothing more may be built" in warning


def test_a_plant_past_its_lifetime_is_warned_of(workspace):
    life = {"max_new_mw": INF, "capex_per_kw": 1000, "lifetime_years": 10, "discount_rate": 0}
    case = make_case(
        settings={"years": [2030, 2039, 2040]},
        zones=[zone(100)],
        thermal=[plant("unit", 0, 0, **life)],
        by_year=by_year("thermal", "unit", "capex_per_kw", y2030=1000, y2040=400),
    ).with_settings(**YEAR)
    (warning,) = solve(case).warnings
    assert warning.startswith("2040: 100 MW of 'unit', built in 2030, still run past their life")
    assert "retire_at_lifetime = true" in warning
    alone = solve(case, [2040])
    assert (alone.warnings, alone.totals[0]["total_cost"]) == ((), approx(100_000 * 400 / 10))


@pytest.mark.parametrize(
    ("table", "row", "cause", "safe", "cost"),
    [
        ("renewables", plant("p", 100, -25, capacity_factor=0.5), "negative variable", 2.78, 0),
        ("thermal", plant("p", 100, 50, co2_t_per_mwh=-1), "negative emissions", 16.67, 200),
    ],
)
def test_what_pays_for_burning_is_named(workspace, table, row, cause, safe, cost):
    """Each MWh through a store of 80% loses (1 − 0.8) / (1 + 0.8) MWh, worth 25 or 150 each."""
    case = make_case(
        settings={"carbon_price": 200},
        zones=[zone(10)],
        storage=[battery(100, 4, 0.8)],
        **{table: [row]},
    )
    (warning,) = case.warnings
    assert cause in warning.message
    assert f'({safe} will do), or raise the variable_cost of "p" to {cost}.' in warning.remedy
    assert "burnt" in solve(case).warnings[-1]
    assert solve(case.edit("storage", set={"throughput_cost": safe})).warnings == ()
    assert case.edit(table, set={"variable_cost": cost}).warnings == ()


def test_a_typed_cell_that_no_year_uses_is_warned_of():
    def warnings(typed, **values):
        return make_case(
            zones=[zone(1) | {"demand_scale": typed}],
            thermal=[plant("gas", 900, 10)],
            by_year=by_year("zones", "A", "demand_scale", **values),
        ).warnings

    (warning,) = warnings(1, y2030=500, y2040=650)
    assert (warning.column, "it is 500 in 2030" in warning.message) == ("demand_scale", True)
    assert warnings(500, y2030=500) == warnings(1, y2031=500) == warnings(None, y2030=500) == ()


def test_a_fortnight_gives_january_its_own_hours_and_other_demand_is_warned_of(workspace):
    case = make_case(
        {"load": [100.0] * 14},
        YEAR | {"step_hours": 24},
        zones=[zone("load")],
        thermal=[plant("gas", 90, 50)],
    )
    run = solve(case)
    (january,) = run.table("monthly").itertuples()
    assert (january.demand_mwh, january.shedding_hours) == approx((74_400, 744))
    assert run.table("operations")["demand_mwh"][0] == approx(876_000)
    half = solve(case.edit("zones", set={"demand_scale": 0.5}).with_settings(name="half"))
    (warning,) = Comparison([run, half]).warnings
    assert "different demand: in 2030, 438" in warning


def test_refitted_statistics_give_a_run_that_holds_them(workspace):
    def with_statistics(text):
        tables = {"zones": [zone(0)]}
        return solve(build_case({"years": [2030]}, tables, [by_step(flat=[1.0])], text))

    with_statistics('{"fit": 1}')
    again = with_statistics('{"fit": 2}')
    assert runs.run_case(again).statistics == '{"fit": 2}'
    assert runs.run_request(again).key == again.key
    assert again.table("years")["reused"].all()
