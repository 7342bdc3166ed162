"""What is known of a what-if, as the workspace keeps it."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

from gts_core import runs
from gts_core.analysis.records import Record, Shelf, record_id
from gts_core.analysis.what_ifs.baselines import optimum_of
from gts_core.case import Case
from gts_core.case.format.currency import USD
from gts_core.errors import InputError
from gts_core.report.difference import STAGES, Stage, YearDifference, cost_differences, stage_of
from results_db import Run

# `pairs` lists each finished stage's baseline and run, and `arriving` the years of the next.
SHELF = Shelf("what-ifs", "what-if", ("created", "label", "part_of", "pairs", "arriving"))


@dataclass(frozen=True)
class WhatIf:
    """The best answer so far. `stage`, `baseline` and `run` are None until a stage has ended.

    While a stage is under way, the `years` that it has finished are ahead of `stage`.
    """

    id: str
    label: str
    stage: Stage | None
    baseline: Run | None
    run: Run | None
    years: list[YearDifference] = field(default_factory=list)

    def reached(self, stage: Stage) -> bool:
        return self.stage is not None and STAGES.index(self.stage) >= STAGES.index(stage)

    @property
    def currency(self) -> str:
        return self.baseline.currency if self.baseline else USD

    def record(self) -> dict[str, Any]:
        """As `gts what-if --json` prints it."""
        return {
            "what_if": self.id,
            "name": self.label,
            "baseline": self.baseline and self.baseline.id,
            "run": self.run and self.run.id,
            "stage": self.stage,
            "years": [asdict(year) | {"too_close": year.too_close} for year in self.years],
        }


def what_if_id(base: Case, edited: Case, years: Sequence[int] | None = None) -> str:
    return record_id(base.fingerprint, edited.fingerprint, runs.Request(edited, years).horizon)


def find_what_if(base: Case, edited: Case, years: Sequence[int] | None = None) -> WhatIf | None:
    """What is known already, whatever the cases are called and however their runs came about."""
    name, horizon = what_if_id(base, edited, years), runs.Request(edited, years).horizon
    record = SHELF.resumable(name)
    found = answer_in(record) if record else None
    if found and found.stage == "full":
        return found
    listed = runs.list_runs(parts=True)
    baseline, run = optimum_of(base, horizon, listed), optimum_of(edited, horizon, listed)
    if baseline and run and run.years == horizon:
        return WhatIf(name, run.name, "full", baseline, run, cost_differences(baseline, run))
    return found


def get_what_if(name: str) -> WhatIf:
    return answer_in(SHELF.get(name))


def answer_in(record: Record) -> WhatIf:
    """The last stage whose runs are both still there."""
    arriving = {year["year"]: YearDifference(**year) for year in record["arriving"]}
    for pair in reversed(record["pairs"]):
        try:
            baseline, run = map(runs.get_run, pair)
        except InputError:
            continue
        years = [arriving.get(year.year, year) for year in cost_differences(baseline, run)]
        return WhatIf(record["id"], record["label"], stage_of(run), baseline, run, years)
    return WhatIf(record["id"], record["label"], None, None, None, list(arriving.values()))
