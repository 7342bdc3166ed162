"""Each policy's outcome against its target, and its price, by year."""

from collections.abc import Iterator

import plotly.graph_objects as go

from gts_core.report.comparison import Comparison
from gts_core.report.currency import in_its_currency
from gts_core.report.figures.bars import bars_by_run
from gts_core.report.figures.colors import UNSERVED
from gts_core.report.figures.panels import finish, hover
from gts_core.report.figures.theme import label
from gts_core.report.tables.policies import outcomes, price_unit, value_unit


@in_its_currency
def policy_charts(comparison: Comparison) -> list[go.Figure]:
    """A policy that never binds has no chart of prices."""
    return list(_charts(comparison))


def _charts(comparison: Comparison) -> Iterator[go.Figure]:
    years = [str(year) for year in comparison.all_years]
    for (name, kind), rows in outcomes(comparison).groupby(["name", "kind"], sort=False):
        rows = rows.assign(x=rows["year"].astype(str))
        unit = value_unit(str(kind), rows[["target", "achieved"]])
        figure = bars_by_run(comparison, rows, "achieved", years, unit)
        targets = rows.drop_duplicates(["year", "target"])
        figure.add_scatter(
            x=targets["x"].tolist(),
            y=unit.of(targets["target"]).tolist(),
            name="Target",
            mode="markers",
            marker={"symbol": "line-ew", "size": 44, "line": {"width": 3, "color": UNSERVED}},
            cliponaxis=False,
            showlegend=True,
            hovertemplate=hover(unit),
        )
        # A target is no solver's noise, however small, so the axis fits it.
        if rows["target"].any():
            figure.update_layout(yaxis_range=None)
        title = f"{name}: outcome and target"
        yield finish(figure, title, comparison.source, y=label(unit.label), height=270)
        if (rows["price"] > 0).any():
            unit = price_unit(str(kind))
            figure = bars_by_run(comparison, rows.dropna(subset="price"), "price", years, unit)
            yield finish(
                figure, f"{name}: price", comparison.source, y=label(unit.label), height=270
            )
