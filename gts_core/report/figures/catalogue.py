"""The figures of a report, by the names of their files."""

from collections.abc import Iterator

import plotly.graph_objects as go

from gts_core.report.comparison import Comparison
from gts_core.report.figures import costs, daily, operations, plan, prices, reservoirs
from gts_core.report.figures.measures import BY_MONTH, BY_SCENARIO, BY_YEAR, MEASURES
from gts_core.report.figures.policies import policy_charts
from gts_core.report.figures.traces import WeekCharts
from gts_core.report.figures.weeks import Weeks


def report_figures(comparison: Comparison) -> dict[str, go.Figure]:
    """Every figure that has something to show. Those of one year are of the last common one."""
    year = (comparison.years or comparison.all_years)[-1]
    figures = [*_figures(comparison, year)]
    return {f"{number:02}-{name}": figure for number, (name, figure) in enumerate(figures, 1)}


def has_storage(comparison: Comparison) -> bool:
    return bool((comparison.table("storage_fleet")["total_mw"] > 0).any())


def has_lines(comparison: Comparison) -> bool:
    return bool((comparison.table("capacity")["kind"] == "lines").any())


def has_policies(comparison: Comparison) -> bool:
    """Or aversion to risk. The manifests tell, so no table is read."""
    return any(
        year["policies"] or year["mandates"] or year["risk_adjusted_cost"] != year["total_cost"]
        for run in comparison.runs
        for year in run.totals
    )


def has_reservoirs(comparison: Comparison) -> bool:
    return bool((comparison.table("capacity")["kind"] == "hydro").any())


def _figures(comparison: Comparison, year: int) -> Iterator[tuple[str, go.Figure]]:
    storage = has_storage(comparison)
    yield "new-capacity", plan.new_capacity(comparison)
    yield "installed-capacity", plan.installed_capacity(comparison)
    if comparison.others and comparison.years:
        yield "capacity-difference", plan.capacity_difference(comparison)
    yield "projects", plan.projects(comparison, year)
    if storage:
        yield "storage-trajectory", plan.storage_trajectory(comparison)
        yield "storage-power", plan.storage_by_zone(comparison, year)
        yield "storage-energy", plan.storage_by_zone(comparison, year, "usable_mwh")
    yield "system-cost", costs.system_cost(comparison)
    yield "cost-items", costs.cost_items(comparison)
    if comparison.others and comparison.years:
        yield "cost-difference", costs.cost_difference(comparison)
        yield "savings-by-item", costs.savings_by_item(comparison, year)

    for chart in policy_charts(comparison) if has_policies(comparison) else ():
        yield "policy", chart

    yield "generation", operations.generation(comparison)
    for column in BY_YEAR:
        yield MEASURES[column].stem, operations.by_year(comparison, column)
    yield "daily-net-load", daily.daily_net_load(comparison, year)
    if storage:
        yield "daily-storage", daily.daily_injection(comparison, year)
    weeks = Weeks(comparison, year)
    if weeks.held:
        yield "week-dispatch", WeekCharts(weeks, weeks.first_look("most_stressed")).dispatch()
    if weeks.held and storage:
        charts = WeekCharts(weeks, weeks.first_look("deepest_cycle"))
        yield "week-storage-injection", charts.injection()
        yield "week-state-of-charge", charts.state_of_charge()
    for column in BY_MONTH:
        yield f"monthly-{MEASURES[column].stem}", operations.by_month(comparison, year, column)
    if has_reservoirs(comparison):
        yield "reservoirs", reservoirs.reservoir_levels(comparison, year)

    yield "lrmc-by-zone", prices.lrmc_by_zone(comparison, year)
    yield "price-duration", prices.price_duration(comparison, year)
    yield "price-by-hour-and-month", prices.price_map(comparison, year)
    for column in BY_SCENARIO:
        yield f"scenario-{MEASURES[column].stem}", operations.by_scenario(comparison, year, column)
    if has_lines(comparison):
        for number, run in enumerate(comparison.runs, 1):
            if year in run.years:
                yield f"network-{number}", plan.network(comparison, run, year)
