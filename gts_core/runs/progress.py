"""How far a study has come."""

from collections.abc import Callable
from dataclasses import dataclass, replace


@dataclass(frozen=True)
class RunProgress:
    """`fraction` runs from 0 to 1. `note` names the part of a larger job that is under way.

    A year that has just been finished gives its `total_cost`.
    """

    fraction: float = 0.0
    stage: str = ""
    year: int | None = None
    iteration: int = 0
    gap: float | None = None
    note: str = ""
    total_cost: float | None = None

    def __str__(self) -> str:
        parts = (
            self.note,
            "" if self.year is None else str(self.year),
            self.stage,
            f"iteration {self.iteration}" if self.iteration else "",
            "" if self.gap is None else f"gap {self.gap:.1e}",
        )
        return ", ".join(part for part in parts if part)


# Called as work goes on. It may raise to stop the work.
OnProgress = Callable[[RunProgress], None]


class Cancelled(BaseException):
    """Not an `Exception`, so that no handler on the way up mistakes it for a solver's failure."""


def ignore_progress(progress: RunProgress) -> None:
    pass


def within(on_progress: OnProgress | None, index: int, count: int, note: str = "") -> OnProgress:
    """Reports part `index` (from 0) of `count` equal parts as progress of the whole."""

    def report(part: RunProgress) -> None:
        if on_progress:
            notes = ", ".join(text for text in (note, part.note) if text)
            on_progress(replace(part, fraction=(index + part.fraction) / count, note=notes))

    return report
