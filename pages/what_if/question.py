"""What the levers ask as they stand, what is known of the answer, and the job that seeks it."""

from dataclasses import dataclass
from functools import cached_property

from gts_core import runs
from gts_core.analysis import WhatIf, find_what_if, submit_what_if, what_if_id
from gts_core.case.naming import name_of_edits
from gts_core.editing.draft import Draft
from gts_core.report.difference import Stage
from gts_core.runs import Job, Request, studies
from gts_core.solve.options import SolveOptions
from pages.editor.session import notify
from results_db import Run

# A case whose full detail takes longer than this is first solved as a preview.
_PATIENCE_SECONDS = 60


@dataclass(frozen=True)
class Question:
    """Without edits, the question is the case's own plan. The saved case is always the baseline."""

    draft: Draft

    @cached_property
    def edits(self) -> str:
        return name_of_edits(self.draft.saved, self.draft.case)

    @cached_property
    def original(self) -> Run | None:
        return studies.run_of(self.draft.saved)

    @cached_property
    def years(self) -> list[int]:
        """Those that the edit and the saved case both plan for."""
        return [year for year in self.draft.case.years if year in self.draft.saved.years]

    @property
    def action(self) -> str:
        return "Run the what-if" if self.edits or self.original else "Solve this case"

    def answer(self) -> WhatIf | None:
        if not (self.edits and self.years):
            return None
        return find_what_if(self.draft.saved, self.draft.case, self.years)

    def job(self, listed: list[Job]) -> Job | None:
        """The latest of `listed` that works on it, unless that has ended well."""
        if self.edits:
            own = [job for job in listed if job.tags.get(runs.ANSWERS) == self._id]
        else:
            own = [job for job in listed if not self.original and job.id == self._request.id]
        latest = next((job for job in own if job.active), own[0] if own else None)
        return latest if latest and latest.state != "done" else None

    @property
    def foresight(self) -> bool:
        """Then the stage after the preview is full detail, which waits to be asked for."""
        cases = (self.draft.saved, self.draft.case)
        return len(self.years) > 1 and any(c.setting("foresight") == "perfect" for c in cases)

    def start(self, until: Stage | None = None) -> None:
        draft, until = self.draft, until or ("preview" if self.foresight else "checked")
        if self.edits and self.years:
            submit_what_if(draft.saved, draft.valid_case(), self.years, until=until)
        elif self.edits:
            notify("No planning year is left to compare. Save the edits, and solve the case.")
        elif not self.original:
            runs.submit(self._request)
        else:
            notify("Move a lever first. These are the results without edits.")

    @cached_property
    def _id(self) -> str:
        return what_if_id(self.draft.saved, self.draft.case, self.years or None)

    @cached_property
    def _request(self) -> Request:
        case, scheduler = self.draft.saved, runs.default_scheduler()
        full = Request(case, options=SolveOptions(detail="full", scheduler=scheduler))
        if runs.estimate_run(full).seconds < _PATIENCE_SECONDS:
            return full
        return Request(case, options=SolveOptions(detail="preview", scheduler=scheduler))
