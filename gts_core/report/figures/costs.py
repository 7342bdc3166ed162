"""What plans cost, and what one saves against another."""

import pandas as pd
import plotly.graph_objects as go

from gts_core.report import units
from gts_core.report.comparison import Comparison
from gts_core.report.figures.bars import stacked_bars
from gts_core.report.figures.panels import against, finish, hover, panels, say
from gts_core.report.figures.series import Fill, technology_fills
from gts_core.report.figures.theme import UNSERVED, label, technology_color
from gts_core.report.tables import COST_ITEMS, TABLES
from gts_core.report.units import Unit

_KINDS = {"CAPEX": Fill("#54708C"), "OPEX": Fill("#A9BCCE")}
_OPERATING = {
    "fuel": "#A9BCCE",
    "carbon": "#55585E",
    "renewable_om": "#44AA99",
    "curtailment": "#C9B458",
    "throughput": "#A99BE8",
    "flow": "#66758F",
    "unserved": UNSERVED,
}
_NO_COMMON_YEAR = "This run has no year in common with the baseline."


def system_cost(comparison: Comparison) -> go.Figure:
    items = comparison.table("cost_items")
    items["series"] = items["category"].map({"investment": "CAPEX", "operating": "OPEX"})
    return _costs(comparison, items, _KINDS, "Annualized system cost")


def cost_items(comparison: Comparison) -> go.Figure:
    items = comparison.table("cost_items")
    invested = items["category"] == "investment"
    items["series"] = (items["item"] + " annuities").where(invested, items["item"].map(COST_ITEMS))
    fills = {f"{n} annuities": f for n, f in technology_fills(items["item"][invested]).items()}
    fills |= {name: Fill(_OPERATING[key], "/") for key, name in COST_ITEMS.items()}
    return _costs(comparison, items, fills, "Cost by item (hatched: operation)")


def savings(comparison: Comparison) -> go.Figure:
    saved, unit = _savings(comparison)
    figure = stacked_bars(
        saved.assign(series=saved["Cost"] + " saving"),
        runs=list(comparison.others),
        x="year",
        y="saving",
        categories=comparison.all_years,
        fills={f"{kind} saving": fill for kind, fill in _KINDS.items()},
        unit=unit,
        empty="Nothing is saved or added." if comparison.years else _NO_COMMON_YEAR,
        net="Net saving",
    )
    return finish(figure, "Savings by year", against(comparison), y=f"{unit.label} a year")


def savings_by_item(comparison: Comparison, year: int) -> go.Figure:
    saved, unit = _savings(comparison)
    saved = saved[saved["year"] == year]
    saved["name"] = saved["Item"].mask(saved["Cost"] == "CAPEX", saved["Item"] + " annuities")
    saved = saved[saved["saving"].round(unit.decimals) != 0]
    order = list(saved.groupby("name")["saving"].sum().sort_values().index)
    colors = {f"{item} annuities": technology_color(item) for item in saved["Item"]}
    figure, cells = panels(list(comparison.others))
    for run, cell in zip(comparison.others, cells, strict=True):
        own = saved[saved["run"] == run]
        if own.empty:
            say(figure, f"There is no difference to show in {year}.", cell)
            continue
        figure.add_bar(
            y=[label(name) for name in own["name"]],
            x=own["saving"].tolist(),
            orientation="h",
            marker_color=[colors.get(name, _KINDS["OPEX"].color) for name in own["name"]],
            text=[unit.number(saving, signed=True) for saving in own["saving"]],
            textposition="outside",
            cliponaxis=False,
            hovertemplate=f"%{{y}}: {hover(unit, 'x')}<extra></extra>",
            showlegend=False,
            **cell,
        )
    if order:
        low, high = min(saved["saving"].min(), 0), max(saved["saving"].max(), 0)
        room = 0.18 * len(cells) ** 0.5 * (high - low)
        figure.update_xaxes(range=[low - room, high + room], zeroline=True, showgrid=True)
    figure.update_yaxes(type="category", categoryarray=[label(n) for n in order], showgrid=False)
    x = f"{unit.label} a year" + " (below 0: extra cost)" * (len(cells) == 1)
    height = max(360, 70 + 20 * len(order))
    return finish(figure, f"Savings by item, {year}", against(comparison), x=x, height=height)


def _costs(
    comparison: Comparison, items: pd.DataFrame, fills: dict[str, Fill], title: str
) -> go.Figure:
    unit = units.money(comparison.table("costs")["total_cost"])
    figure = stacked_bars(
        items,
        runs=comparison.labels,
        x="year",
        y="cost",
        categories=comparison.all_years,
        fills=fills,
        unit=unit,
        empty="Nothing costs anything.",
    )
    return finish(figure, title, comparison.source, y=f"{unit.label} a year")


def _savings(comparison: Comparison) -> tuple[pd.DataFrame, Unit]:
    """The report's table of savings, with a row for each run, item and year, in its unit."""
    table = TABLES["savings"](comparison)
    wide = pd.DataFrame(list(table.rows), columns=["run", "Cost", "Item", *comparison.all_years])
    saved = wide[wide["Cost"] != "Total"].melt(["run", "Cost", "Item"], None, "year", "saving")
    last = table.columns[-1]
    unit = Unit(last.unit, decimals=last.decimals or 0)
    return saved.dropna(subset="saving").astype({"saving": float, "Cost": str, "Item": str}), unit
