"""Small cases written in a few lines, and their rolling horizon."""

from dataclasses import dataclass

import pandas as pd

from gts_core.case import build_case
from gts_core.solve.fleet import Fleet
from gts_core.solve.options import SolveOptions
from gts_core.solve.results import Operation, YearResult
from gts_core.solve.year import solve_year

INF = float("inf")


def zone(demand, name="A"):
    return {"name": name, "demand_mw": demand}


def plant(name, mw, cost, **more):
    return {"name": name, "capacity_mw": mw, "variable_cost": cost} | more


def offer(potential, cost):
    return {"max_new_mw": potential, "annual_cost_per_kw": cost}


def battery(mw, hours, efficiency, **more):
    row = {"capacity_mw": mw, "duration_h": hours, "round_trip_efficiency": efficiency}
    return {"name": "battery"} | row | more


def policy(kind, value, **more):
    return {"name": "it", "kind": kind, "value": value} | more


def by_year(table, name, column, **values):
    return [
        {"table": table, "name": name, "column": column, "year": int(year[1:]), "value": value}
        for year, value in values.items()
    ]


def make_case(series=None, settings=None, **tables):
    """One year, with each step counted once. Assets lie in zone A unless they say otherwise."""
    frames = series if isinstance(series, list) else [by_step(**(series or {"flat": [1.0]}))]
    settings = {"format": 1, "name": "test", "years": [2030]} | (settings or {})
    settings.setdefault("hours_per_year", frames[0]["step"].max() * settings.get("step_hours", 1))
    for table in ("renewables", "thermal", "storage"):
        if table in tables:
            tables[table] = [{"zone": "A", "technology": table} | row for row in tables[table]]
    if "hydro" in tables:
        tables["hydro"] = [{"zone": "A"} | row for row in tables["hydro"]]
    return build_case(settings, tables, frames)


def by_step(scenario=None, **columns):
    frame = pd.DataFrame(columns)
    frame.insert(0, "step", range(1, len(frame) + 1))
    return frame if scenario is None else frame.assign(scenario=scenario)


@dataclass
class Year:
    result: YearResult
    fleet: Fleet
    operations: list[Operation]

    @property
    def total_cost(self):
        return self.fleet.investment_cost + self.result.operating_cost

    def trace(self, table, quantity, name, scenario=0):
        trace = self.operations[scenario].traces[table, quantity]
        return trace.values[trace.names.index(name)]

    def cost(self, component):
        return sum(
            each.probability * each.costs.loc[each.costs["component"] == component, "cost"].sum()
            for each in self.operations
        )


def solve_all(case, solver, **options):
    """Every year in turn. A fall-back would hide a fault of the solver asked for."""
    fleet, years = Fleet(), []
    for year in case.years:
        inputs, operations = case.year(year), []
        result = solve_year(
            inputs, fleet, SolveOptions(solver=solver, **options), on_operation=operations.append
        )
        assert result.solver == solver, result.warnings
        fleet = fleet.after(inputs, result.added_mw)
        years.append(Year(result, fleet, operations))
    return years


def solve_one(case, solver, **options):
    return solve_all(case, solver, **options)[0]
