"""The figures that Klausner and Kelman publish for Brazil, beside those of a run."""

import pandas as pd

from gts_core.paths import bundled_cases
from gts_core.report.comparison import Comparison
from gts_core.report.table import Column, Table
from results_db import Run

CREDIT = (
    'Paper: Klausner and Kelman, "Co-Optimized Generation, Transmission, and Storage Expansion". '
    "Most of its inputs are unpublished, so the figures are not expected to be equal."
)
TITLES = {
    "capacity": "New capacity",
    "psh_duration": "PSH by duration",
    "costs": "Annualized system cost",
    "operations": "Operation",
    "zone_lrmc": "Mean LRMC by zone",
}
ZONES = {"SE", "S", "NE", "N", "NI"}

# For a published metric and unit: the view, its column, and the size of the unit.
_TOTALS = {
    ("CAPEX", "billion US$/yr"): ("costs", "investment_cost", 1e9),
    ("OPEX", "billion US$/yr"): ("costs", "operating_cost", 1e9),
    ("Total", "billion US$/yr"): ("costs", "total_cost", 1e9),
    ("Curtailment", "TWh"): ("operations", "curtailment_mwh", 1e6),
    ("Curtailment", "% of available"): ("operations", "curtailment_share", 0.01),
    ("Thermal generation", "TWh"): ("operations", "thermal_mwh", 1e6),
    ("Energy not served", "GWh"): ("operations", "unserved_mwh", 1e3),
    ("LRMC", "US$/MWh"): ("operations", "lrmc", 1.0),
}
_DURATIONS = {
    "4 to 8 h": (4, 8),
    "12 h": (12, 12),
    "24 h": (24, 24),
    "48 h": (48, 48),
    "72 h": (72, 72),
    "100 to 144 h": (100, 144),
}


def published_figures() -> pd.DataFrame:
    """Columns `case` ("With PSH" or "No PSH"), `table`, `metric`, `unit`, `year` and `value`."""
    wide = pd.read_csv(bundled_cases() / "brazil" / "reference" / "published.csv")
    figures = wide.set_index(["case", "table", "metric", "unit"]).rename_axis(columns="year")
    return figures.stack().dropna().reset_index(name="value").astype({"year": int})


def beside_published(run: Run) -> pd.DataFrame:
    """The published figures of the run's years, as `published`, and the run's own as `ours`.

    The paper's case is the one with PSH if the run may build any. A run of another system gives
    no rows, and a technology that the run cannot build gives no figure.
    """
    capacity = run.table("capacity")
    candidates = capacity[capacity["candidate"]]
    psh = candidates[candidates["technology"] == "PSH"]
    zones = run.table("zone_results")
    figures = published_figures().rename(columns={"value": "published"})
    figures = figures[
        (figures["case"] == ("No PSH" if psh.empty else "With PSH"))
        & figures["year"].isin(run.years if set(zones["zone"].dropna()) == ZONES else ())
    ]
    built = candidates.groupby(["technology", "year"])["new_mw"].sum() / 1e3
    prices = zones.set_index(["zone", "year"])["mean_price"]
    totals = {view: run.table(view).set_index("year") for view in ("costs", "operations")}

    def ours(table: str, metric: str, unit: str, year: int) -> float | None:
        if table == "capacity":
            return built.get((metric, year))
        if table == "zone_lrmc":
            return prices.get((metric, year))
        if table == "psh_duration":
            chosen = (psh["year"] == year) & psh["duration_h"].between(*_DURATIONS[metric])
            return psh.loc[chosen, "new_mw"].sum() / 1e3
        view, column, size = _TOTALS[metric, unit]
        return totals[view].at[year, column] / size

    keys = figures[["table", "metric", "unit", "year"]].itertuples(index=False)
    figures["ours"] = pd.Series([ours(*key) for key in keys], index=figures.index, dtype=float)
    return figures.reset_index(drop=True)


def paper_note(comparison: Comparison, year: int) -> str:
    """What the paper finds, if the runs are of Brazil with and without PSH. Otherwise empty."""
    if len(comparison.runs) != 2 or set(comparison.table("zone_results")["zone"]) != ZONES:
        return ""
    assets = comparison.table("capacity", year=year)
    if assets.loc[assets["candidate"] & (assets["technology"] == "PSH"), "run"].nunique() != 1:
        return ""
    totals = published_figures().query("metric == 'Total' and year == @year")
    costs = totals.set_index("case")["value"]
    if costs.empty or (saving := costs["No PSH"] - costs["With PSH"]) <= 0:
        return ""
    return (
        f"Klausner and Kelman's paper finds that PSH saves {saving:.1f} billion US$ a year in "
        f"{year}. Most of its inputs are unpublished, so ours come from public data. The saving "
        "rests chiefly on what gas plants and their fuel cost: doubling their fixed costs takes "
        "ours past the paper's for 2050."
    )


def published_tables(comparison: Comparison) -> list[Table]:
    """The paper's tables with each run beside them, if any run is of the Brazilian system."""
    labelled = zip(comparison.labels, comparison.runs, strict=True)
    figures = pd.concat([beside_published(run).assign(run=label) for label, run in labelled])
    tables = []
    for key, title in TITLES.items():
        part = figures[figures["table"] == key]
        if part.empty:
            continue
        years = sorted(set(part["year"]))
        rows = []
        for (metric, unit), of_metric in part.groupby(["metric", "unit"], sort=False):
            for label, of_run in of_metric.groupby("run", sort=False):
                pairs = of_run.set_index("year").reindex(years)[["published", "ours"]]
                rows.append([f"{metric} ({unit})", label, *pairs.to_numpy().ravel()])
        columns = [Column("Figure"), Column("Run")]
        columns += [Column(f"{y} {whose}", decimals=1) for y in years for whose in ("paper", "run")]
        title = f"{title}, beside the paper"
        tables.append(
            Table(f"published_{key}", title, columns, rows, CREDIT, comparison.source, grouped=True)
        )
    return tables
