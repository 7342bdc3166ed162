"""Runs side by side, against one of them."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from gts_core.errors import InputError
from gts_core.report.currency import in_currency
from gts_core.report.difference import YearDifference, cost_differences, refuse_other_currency
from gts_core.report.provenance import detail_name, detail_words, listed, year_words
from gts_core.report.units import PRICE, energy
from results_db import Run

MOST_RUNS = 6
# The share by which demand counts as different. A preview's fewer scenarios move it a little.
_OTHER_DEMAND, _OTHER_DEMAND_IN_PREVIEWS = 0.001, 0.005


@dataclass(frozen=True, init=False)
class Comparison:
    """One to six runs. `baseline` is the position of the run that the others are held against."""

    runs: tuple[Run, ...]
    baseline: int

    def __init__(self, runs: Iterable[Run], baseline: int = 0) -> None:
        runs = tuple(runs)
        if not 1 <= len(runs) <= MOST_RUNS:
            raise InputError(f"Choose from one to {MOST_RUNS} runs, not {len(runs)}.")
        if twice := [name for name, count in Counter(run.id for run in runs).items() if count > 1]:
            raise InputError(f"Run {twice[0]} is chosen twice. Choose different runs.")
        if not 0 <= baseline < len(runs):
            raise InputError("The baseline must be one of the runs that are compared.")
        refuse_other_currency(run.currency for run in runs)
        vars(self).update(runs=runs, baseline=baseline, _tables={})

    @cached_property
    def labels(self) -> tuple[str, ...]:
        """The runs' names, with as little added as tells them apart."""
        labels = [run.name for run in self.runs]
        additions: list[Callable[[Run], str]] = [
            detail_name,
            lambda run: year_words(run.years),
            lambda run: run.id[:6],
        ]
        for addition in additions:
            added = [addition(run) for run in self.runs]
            pairs = set(zip(labels, added, strict=True))
            variety = Counter(label for label, _ in pairs)
            labels = [
                f"{label} ({more})" if variety[label] > 1 else label
                for label, more in zip(labels, added, strict=True)
            ]
        if len(set(labels)) < len(labels):
            return tuple(f"{run.name} ({run.id})" for run in self.runs)
        return tuple(labels)

    @property
    def currency(self) -> str:
        return self.baseline_run.currency

    @property
    def baseline_run(self) -> Run:
        return self.runs[self.baseline]

    @property
    def baseline_label(self) -> str:
        return self.labels[self.baseline]

    @property
    def others(self) -> dict[str, Run]:
        """The runs that are not the baseline, by label."""
        labelled = zip(self.labels, self.runs, strict=True)
        return {label: run for label, run in labelled if label != self.baseline_label}

    @property
    def title(self) -> str:
        if not self.others:
            return self.baseline_label
        names = [f"“{label}”" for label in self.others]
        others = listed(names) if len(names) <= 2 else f"{len(names)} plans"
        return f"{others} against “{self.baseline_label}”"

    @property
    def years(self) -> tuple[int, ...]:
        """The years that every run has."""
        return tuple(y for y in self.all_years if all(y in run.years for run in self.runs))

    @property
    def all_years(self) -> tuple[int, ...]:
        return tuple(sorted({year for run in self.runs for year in run.years}))

    @cached_property
    def cost_differences(self) -> dict[tuple[str, int], YearDifference]:
        """By the label of each other run, and each year that it shares with the baseline."""
        return {
            (label, found.year): found
            for label, run in self.others.items()
            for found in cost_differences(self.baseline_run, run)
        }

    def like_for_like(self, label: str) -> bool:
        """False of an unchecked preview beside full detail, whose differences would mislead."""
        return self.others[label].detail == self.baseline_run.detail

    @cached_property
    def source(self) -> str:
        """Which detail the figures came from."""
        short = len(set(map(detail_words, self.runs))) > 1
        return self._each(lambda run: detail_words(run, short))

    @property
    def warnings(self) -> tuple[str, ...]:
        """Why the runs may differ for reasons other than their inputs."""
        return in_currency(tuple(self._warnings()), self.currency)

    @property
    def all_warnings(self) -> tuple[str, ...]:
        """`warnings`, and then each run's own."""
        labelled = zip(self.labels, self.runs, strict=True)
        own = (f"{label}: {warning}" for label, run in labelled for warning in run.warnings)
        return (*self.warnings, *own)

    def table(self, view: str, **equal: Any) -> pd.DataFrame:
        """A view of every run, with the run's label in the first column, `run`."""
        tables: dict[object, pd.DataFrame] = vars(self)["_tables"]
        key = (view, *equal.items())
        if key not in tables:
            parts = [run.table(view, **equal) for run in self.runs]
            for label, part in zip(self.labels, parts, strict=True):
                part.insert(0, "run", label)
            tables[key] = pd.concat(parts, ignore_index=True)
        return tables[key].copy()

    def _each(self, words: Callable[[Run], str]) -> str:
        """What holds for each run. The runs of the largest group go unnamed."""
        groups: dict[str, list[str]] = {}
        for label, run in zip(self.labels, self.runs, strict=True):
            groups.setdefault(words(run), []).append(f"“{label}”")
        usual = max(groups, key=lambda text: len(groups[text]))
        named = {text: f"{listed(labels)} – {text}" for text, labels in groups.items()}
        if len(groups) > 1 and len(groups[usual]) == 1:
            return "; ".join(named.values())
        del named[usual]
        return f"{usual}, except {'; '.join(named.values())}" if named else usual

    def _warnings(self) -> Iterator[str]:
        def differ(words: Callable[[Run], str]) -> bool:
            return len(set(map(words, self.runs))) > 1

        def years(run: Run) -> str:
            return year_words(run.years)

        def release(run: Run) -> str:
            return run.versions.get("gts-explorer", "unknown")

        if differ(_detail_asked):
            yield (
                f"The runs differ in detail ({self._each(_detail_asked)}), so part of every "
                "difference comes from that. Solve them at the same detail."
            )
        if not self.years:
            yield (
                f"The runs have no year in common ({self._each(years)}), so no difference is "
                "shown. Solve them for the same years."
            )
        elif differ(years):
            yield (
                f"The runs cover different years ({self._each(years)}). Each year builds on "
                "those before it, so even a common year may differ for that reason alone."
            )
        yield from self._other_demand()
        if len({run.study.get("price_year") for run in self.runs} - {None}) > 1:
            yield "The runs' money is of different years, so part of every difference is inflation."
        if differ(release):
            yield f"The runs were solved by different releases ({self._each(release)})."

    def _other_demand(self) -> Iterator[str]:
        totals = self.table("operations").merge(self.table("costs")).set_index(["run", "year"])
        demand, baseline = totals["demand_mwh"].unstack(0), self.baseline_label
        exact = all(run.detail == "full" for run in self.runs)
        for label in self.others:
            apart = (demand[label] - demand[baseline]).abs() / demand[baseline].clip(lower=1.0)
            if not (apart > (_OTHER_DEMAND if exact else _OTHER_DEMAND_IN_PREVIEWS)).any():
                continue
            year = apart.dropna().idxmax()
            both = totals.loc[[(label, year), (baseline, year)]]
            now, was = map(energy(both["demand_mwh"]).text, both["demand_mwh"])
            text = (
                f"The runs serve different demand: in {year}, {now} in {label}, against {was} in "
                f"{baseline}. The difference in cost is not a saving on the same service."
            )
            if both["demand_mwh"].all():
                now, was = both["total_cost"] / both["demand_mwh"]
                text += f" Demand costs {PRICE.text(now)}, against {PRICE.number(was)}."
            yield text


def _detail_asked(run: Run) -> str:
    options = run.request.get("options")
    if run.detail != "preview" or not options:
        return detail_name(run)
    return (
        f"preview with {options['steps_per_day']} steps a day and at most "
        f"{options['scenarios']} scenarios"
    )
