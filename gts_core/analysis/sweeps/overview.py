"""A sweep at a glance: which storage leads where, and what moves a technology's value."""

import plotly.graph_objects as go

from gts_core.analysis.sweeps.points import NO_STORAGE, SolvedPoints, leader_words, source
from gts_core.report import units
from gts_core.report.figures.panels import finish, hover, wrapped
from gts_core.report.figures.theme import (
    NEUTRAL,
    label,
    new_figure,
    run_color,
    technology_color,
)

_NO_STORAGE_COLOR = "#D9DCE1"
_MOST_LABELLED_COLUMNS = 9


def leader_map(result: SolvedPoints, year: int) -> go.Figure:
    across, up = result.sweep.inputs
    rows = result.points[result.points["year"] == year].dropna(subset=["input_1", "input_2"])
    unit = units.power(rows["leader_mw"])
    sizes = [f"<br>{unit.text(mw)}" if mw > 0 else "" for mw in rows["leader_mw"]]
    texts = [label(words) + size for words, size in zip(leader_words(rows), sizes, strict=True)]
    rows = rows.assign(leader=rows["leader"].fillna(NO_STORAGE), text=texts)
    figure = new_figure()
    for leader, own in rows.groupby("leader"):
        color = _NO_STORAGE_COLOR if leader == NO_STORAGE else technology_color(leader)
        known = own.set_index(["input_1", "input_2"])["text"].to_dict()
        cells = [[known.get((x, y), "") for x in across.points] for y in up.points]
        figure.add_heatmap(
            x=[label(across.words(x)) for x in across.points],
            y=[label(up.words(y)) for y in up.points],
            z=[[1 if text else None for text in line] for line in cells],
            text=cells,
            texttemplate="%{text}" if len(across.points) <= _MOST_LABELLED_COLUMNS else None,
            hovertemplate="%{x}, %{y}<br>%{text}<extra></extra>",
            hoverongaps=False,
            colorscale=[color, color],
            showscale=False,
            showlegend=True,
            name=label(leader),
            xgap=3,
            ygap=3,
        )
    figure.update_xaxes(type="category")
    figure.update_yaxes(type="category", showgrid=False)
    title = f"Leading storage technology, {year}"
    return finish(figure, title, source(result), x=label(across.name), y=label(up.name))


def tornado(result: SolvedPoints, year: int) -> go.Figure:
    bars, points = result.tornado(year), result.points
    unchanged = points.loc[(points["point"] == 0) & (points["year"] == year), "value"].dropna()
    centre = unchanged.iloc[0] if len(unchanged) else 0.0
    unit = units.money([centre, *bars["value_at_low"], *bars["value_at_high"]])
    figure = new_figure()
    for position, end in enumerate(("low", "high")):
        values, doubts = bars[f"value_at_{end}"], bars[f"uncertainty_at_{end}"]
        figure.add_bar(
            y=list(range(len(bars))),
            x=unit.of(values - centre).tolist(),
            base=unit.of(centre),
            error_x={"array": unit.of(doubts).tolist(), "thickness": 1.2, "color": NEUTRAL},
            orientation="h",
            name=f"{end.capitalize()} end",
            marker_color=run_color(position),
            text=[
                f"{label(words)}: {unit.number(value)}"
                for words, value in zip(bars[end], values, strict=True)
            ],
            textposition="outside",
            constraintext="none",
            cliponaxis=False,
            customdata=unit.of(values).tolist(),
            hovertemplate=hover(unit, "customdata"),
        )
    figure.add_vline(unit.of(centre), line={"color": NEUTRAL, "width": 1.5})
    ends = unit.of(bars[["value_at_low", "value_at_high"]].assign(centre=centre).to_numpy())
    # The labels stand outside the bars.
    room = 0.45 * (ends.max() - ends.min()) or 1.0
    figure.update_xaxes(range=[ends.min() - room, ends.max() + room], showgrid=True)
    names = [wrapped(name, 18) for name in bars["input"]]
    figure.update_yaxes(tickvals=list(range(len(bars))), ticktext=names, autorange="reversed")
    figure.update_yaxes(showgrid=False, zeroline=False)
    figure.update_layout(barmode="group", bargap=0.3)
    at_centre = f"The line is the unchanged case: {unit.text(centre)}. " * len(unchanged)
    return finish(
        figure,
        f"What moves the value of {result.sweep.value_of}, {year}",
        at_centre + source(result),
        x=label(f"Value of {result.sweep.value_of} ({unit.label} a year)"),
        height=130 + 70 * len(bars),
    )
