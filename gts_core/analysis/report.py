"""What an analysis has to say, in the one form that pages, the terminal and exports share."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

from gts_core.errors import InputError
from gts_core.report.export import to_html, write_tables
from gts_core.report.export.files import put_in_place, scratch_beside
from gts_core.report.provenance import year_words
from gts_core.report.table import Column, Table

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

STAGE_SENTENCES = {
    "preview": "These figures are a preview, on longer steps than the case's own.",
    "checked": "These figures are checked: a preview's plan, dispatched at full detail.",
    "full": "These figures are at full detail: the optimum over every step and scenario.",
}


@dataclass(frozen=True)
class Report:
    """All text is plain. The figures are drawn only when they are called for."""

    title: str
    sentences: Sequence[str]
    warnings: Sequence[str]
    tables: Sequence[Table]
    figures: Callable[[], Sequence["Figure"]]

    def export(self, path: Path | str) -> Path:
        """Writes the format that the suffix names. A web page has the figures too."""
        target = Path(path)
        if target.suffix.lower() != ".html":
            cautions = [f"Warning: {warning}" for warning in self.warnings]
            return write_tables(self.tables, target, [self.title, *self.sentences, *cautions])
        page = to_html(
            self.title, self.tables, self.figures(), self.sentences, warnings=self.warnings
        )
        with scratch_beside(target) as scratch:
            (scratch / "page").write_text(page, encoding="utf-8")
            return put_in_place(scratch / "page", target)

    def as_bytes(self, suffix: str) -> bytes:
        with TemporaryDirectory() as folder:
            return self.export(Path(folder) / f"report{suffix}").read_bytes()


def table_of(
    key: str,
    title: str,
    cells: Mapping[Column, Iterable[Any]],
    note: str,
    source: str,
    grouped: bool = False,
) -> Table:
    return Table(key, title, cells, zip(*cells.values(), strict=True), note, source, grouped)


def chosen_year(years: Sequence[int], year: int | None) -> int:
    """`year` if it is among `years`, and by default the last of them."""
    if not years:
        raise InputError("These runs have no year in common. Solve them for the same years.")
    if year is not None and year not in years:
        raise InputError(f"There are no results for {year}. Choose among {year_words(years)}.")
    return int(years[-1] if year is None else year)
