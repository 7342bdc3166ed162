"""A swept policy's outcome and price at each point. For a CO2 cap, the abatement-cost curve."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import pandas as pd

from gts_core import runs
from gts_core.analysis.sweeps.points import SolvedPoints, source
from gts_core.errors import InputError
from gts_core.report.table import Column, Table
from gts_core.report.tables.policies import firm_prices, planned_price, price_unit, value_unit

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

_COLUMNS = ["point", "year", "name", "kind", "target", "achieved", "missed", "price"]


def policy_prices(result: SolvedPoints) -> pd.DataFrame:
    """A row for each point, year and policy or mandate, unless the sweep varies none of them.

    A checked point held its plan fixed, so its price is that of the preview which made the plan.
    """
    swept = any(each.table in ("policies", "limits") for each in result.sweep.inputs)
    rows = []
    for point, year, run_id in result.points[["point", "year", "run"]].to_numpy() if swept else ():
        try:
            run = runs.get_run(run_id)
        except InputError:
            continue
        found = run.totals[run.years.index(year)]
        for name, outcome in (*found["policies"].items(), *found["mandates"].items()):
            price = planned_price(run, year, name, outcome["kind"])
            rows.append(outcome | {"point": point, "year": year, "name": name, "price": price})
    frame = pd.DataFrame(rows, columns=_COLUMNS).astype({"price": float})
    return frame.assign(price=firm_prices(frame))


def price_tables(result: SolvedPoints) -> Iterator[Table]:
    points, policies = (
        result.sweep.points,
        policy_prices(result).groupby(["name", "kind"], sort=False),
    )
    for number, ((name, kind), rows) in enumerate(policies, 1):
        unit, priced = value_unit(str(kind), rows[["target", "achieved"]]), price_unit(str(kind))
        shown = {
            Column("Year"): rows["year"],
            Column("Point"): pd.Series([result.sweep.words(points[at]) for at in rows["point"]]),
            unit.column("Target"): unit.of(rows["target"]),
            unit.column("Outcome"): unit.of(rows["achieved"]),
            priced.column("Price"): priced.of(rows["price"]),
        }
        note = "The price is what a unit of tightening would cost there. A limit of zero has none."
        body = zip(*shown.values(), strict=True)
        yield Table(
            f"sweep_policy_{number}", f"{name} at each point", shown, body, note, source(result)
        )


def price_curves(result: SolvedPoints, year: int) -> Iterator["Figure"]:
    from gts_core.report.figures.panels import finish, hover
    from gts_core.report.figures.series import run_line
    from gts_core.report.figures.theme import label, new_figure

    rows = policy_prices(result).query("year == @year").dropna(subset=["achieved", "price"])
    for (name, kind), own in rows.groupby(["name", "kind"], sort=False):
        if own["target"].nunique() < 2:
            continue
        own, figure = own.sort_values("achieved"), new_figure()
        unit, priced = value_unit(str(kind), own["achieved"]), price_unit(str(kind))
        figure.add_scatter(
            x=unit.of(own["achieved"]).tolist(),
            y=priced.of(own["price"]).tolist(),
            # With a second input, the points lie on no one curve.
            mode="lines+markers" if len(result.sweep.inputs) == 1 else "markers",
            line=run_line(1),
            hovertemplate=f"{hover(priced)} at {hover(unit, 'x')}<extra></extra>",
        )
        figure.update_yaxes(rangemode="tozero")
        title = "Marginal abatement cost" if kind == "co2_cap" else f"Price of {name}"
        x = label(f"{name}: outcome ({unit.label})")
        yield finish(figure, f"{title}, {year}", source(result), x=x, y=label(priced.label))
