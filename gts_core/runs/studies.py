"""Which runs belong to which case of the library."""

from collections.abc import Sequence

from gts_core.case import Case, library
from gts_core.case.library import Entry
from gts_core.errors import InputError
from gts_core.runs.replay import run_case
from gts_core.runs.stored import get_run, list_runs, ready_runs
from results_db import Run


def baseline_of(run: Run) -> Run | None:
    """The run that an edit was tried against, if it is still there."""
    try:
        return get_run(run.tags["baseline"]) if "baseline" in run.tags else None
    except InputError:
        return None


def entry_of(run: Run, entries: Sequence[Entry]) -> Entry | None:
    """The case that the run solved, or that it is an edit of."""
    name = (baseline_of(run) or run).case_name
    return next((entry for entry in entries if entry.name == name), None)


def ready_pair(entry: Entry) -> list[Run]:
    """The precomputed runs of a bundled case's variant and of the case itself, in that order."""
    family = {each.name for each in library.entries() if each.bundled and each.base == entry.key}
    found = [run for run in ready_runs() if run.case_name in (entry.name, *family)]
    own = [run for run in found if run.case_name == entry.name]
    others = [run for run in found if run.case_name != entry.name]
    return [others[0], own[0]] if entry.bundled and own and others else []


def run_of(case: Case) -> Run | None:
    """The best stored run of exactly these inputs: the most years, then the most detail."""

    def merit(run: Run) -> tuple[int, bool, bool]:
        return len(run.years), run.detail == "full", not run.request.get("held_plan")

    same = [run for run in list_runs() if run.request.get("case_fingerprint") == case.fingerprint]
    return max((run for run in same if not run.request.get("start_fleet")), key=merit, default=None)


def with_baseline(run: Run) -> list[Run]:
    """The run, after its what-if's baseline or else a like run of the case before the edit."""
    if baseline := baseline_of(run):
        return [baseline, run]
    entries = library.entries()
    entry = entry_of(run, entries)
    bases = {each.name for each in entries if entry and each.key == entry.base}
    # A run of edits has their words as its label, and never is a baseline.
    originals = {run.case_name} if run.request.get("label") else bases
    like = [
        other
        for other in list_runs()
        if other.case_name in originals
        and not other.request.get("label")
        and other.request.get("case_fingerprint") != run.request.get("case_fingerprint")
        and (other.years, other.detail) == (run.years, run.detail)
    ]
    return [*like[:1], run]


def latest_runs(entry: Entry) -> list[Run]:
    """What to show of a case unasked: the user's latest run of it, or else what comes with it."""
    ready = ready_runs()
    listed = [run for run in list_runs() if entry_of(run, [entry])]
    if own := [run for run in listed if not run.precomputed and run not in ready]:
        edits = [run for run in own if (baseline := baseline_of(run)) and own[0] in (run, baseline)]
        return with_baseline((edits or own)[0])
    return ready_pair(entry) or (with_baseline(listed[0]) if listed else [])


def reopened(run: Run) -> tuple[Entry, Case]:
    """The case to edit, and the inputs that the run had. A case that is gone is added again."""
    case, entry = run_case(run), entry_of(run, library.entries())
    if entry is None:
        baseline = baseline_of(run)
        original = run_case(baseline) if baseline else case
        own = (each for each in library.entries() if not each.bundled and not each.problem)
        same = (e for e in own if library.load(e.key)[0].fingerprint == original.fingerprint)
        entry = next(same, None) or library.add(original, library.free_name(original.name))
    return entry, case.with_settings(name=entry.name)
