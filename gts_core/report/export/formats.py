"""The formats that a comparison can be exported in, and the files that each makes."""

import zipfile
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

import results_db
from gts_core.errors import InputError
from gts_core.report.comparison import Comparison
from gts_core.report.export.brief import to_brief
from gts_core.report.export.excel import to_excel
from gts_core.report.export.files import put_in_place, safe_file_name, scratch_beside
from gts_core.report.export.images import to_images
from gts_core.report.export.latex import to_latex
from gts_core.report.export.text import csv_files, csv_zip, to_markdown
from gts_core.report.export.web import to_html
from gts_core.report.headline import headline
from gts_core.report.provenance import detail_words
from gts_core.report.table import Table
from gts_core.report.tables import PAPER_TABLES, all_tables
from gts_core.report.tables.differences import input_cells

if TYPE_CHECKING:
    from plotly.graph_objects import Figure


@dataclass(frozen=True)
class Format:
    """A format whose suffix is .zip makes several files."""

    title: str
    help: str
    suffix: str
    mime: str


_HTML = (".html", "text/html")
_ZIP = (".zip", "application/zip")
_XLSX = (".xlsx", "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet")

FORMATS = {
    "excel": Format("Excel workbook", "Every table, with units and provenance.", *_XLSX),
    "html": Format("Brief", "The finding, plan and assumptions, to print on 2 to 4 pages.", *_HTML),
    "appendix": Format("Appendix", "Every chart and table, in one file.", *_HTML),
    "csv": Format("CSV files", "Every table, unrounded.", *_ZIP),
    "markdown": Format("Markdown", "Every table, rounded for a report.", ".md", "text/markdown"),
    "latex": Format("LaTeX", "Every table, rounded for a paper.", ".tex", "application/x-tex"),
    "png": Format("Figures as PNG", "For slides and documents.", *_ZIP),
    "svg": Format("Figures as SVG", "Sharp at any size, and editable.", *_ZIP),
    "parquet": Format("Hourly results", "Every step and scenario, as Parquet files.", *_ZIP),
    "duckdb": Format(
        "DuckDB database", "All results, for your own SQL.", ".duckdb", "application/octet-stream"
    ),
}

_TABLE_SUFFIXES = (".xlsx", ".csv", ".zip", ".md", ".tex", ".html")
_LEADING_TABLES = ("runs", "inputs", "assumptions", "candidates", *PAPER_TABLES)


def export_file_name(comparison: Comparison, key: str) -> str:
    stem = safe_file_name(" vs ".join([*comparison.others, comparison.baseline_label]))
    suffix = _format(key).suffix
    return f"{stem}-{key}{suffix}" if suffix == ".zip" or key == "appendix" else f"{stem}{suffix}"


def export_bytes(comparison: Comparison, key: str, tables: Sequence[Table] | None = None) -> bytes:
    """The contents of the file that `export_file_name` names."""
    with TemporaryDirectory() as folder:
        path = Path(folder) / f"export{_format(key).suffix}"
        return write_export(comparison, key, path, tables).read_bytes()


def write_export(
    comparison: Comparison, key: str, path: Path | str, tables: Sequence[Table] | None = None
) -> Path:
    """Writes a comparison in one of FORMATS, with all its tables unless some are given.

    A format that makes several files puts them in a zip file if `path` ends in .zip, and
    otherwise in the folder `path`. Each file appears whole or not at all. The brief has tables
    of its own, which any that are given follow.
    """
    target, several = Path(path), _format(key).suffix == ".zip"
    with scratch_beside(target) as scratch:
        files = _write_files(comparison, key, tables, scratch)
        if not several or (len(files) == 1 and files[0].suffix == target.suffix.lower()):
            return put_in_place(files[0], target)
        if target.suffix.lower() == ".zip":
            packing = zipfile.ZIP_STORED if key in ("parquet", "png") else zipfile.ZIP_DEFLATED
            with zipfile.ZipFile(scratch / "all.zip", "w", packing) as archive:
                for file in files:
                    archive.write(file, file.name)
            return put_in_place(scratch / "all.zip", target)
        if target.is_file() or target.suffix.lower() == f".{key}":
            raise InputError(
                f"This export has {len(files)} files, and {target} can hold only one. Give a "
                "folder, or a name that ends in .zip."
            )
        target.mkdir(exist_ok=True)
        for file in files:
            put_in_place(file, target / file.name)
    return target


def write_tables(tables: Sequence[Table], path: Path | str, provenance: Iterable[str] = ()) -> Path:
    """Writes any tables in the format that the suffix of `path` names.

    For .csv, tables after the first go into files beside it, named for their keys.
    """
    target = Path(path)
    suffix = target.suffix.lower()
    if suffix not in _TABLE_SUFFIXES:
        raise InputError(
            f"The format of {target.name} is unknown. End its name in one of "
            f"{', '.join(_TABLE_SUFFIXES)}."
        )
    if suffix == ".csv":
        contents = {
            f"{target.stem}-{name}" if index else target.name: data
            for index, (name, data) in enumerate(csv_files(tables).items())
        }
    else:
        contents = {target.name: _document(tables, suffix, list(provenance))}
    with scratch_beside(target) as scratch:
        for file in _save(contents, scratch):
            put_in_place(file, target.with_name(file.name))
    return target


def _format(key: str) -> Format:
    if key not in FORMATS:
        raise InputError(f"There is no format {key!r}. Choose among {', '.join(FORMATS)}.")
    return FORMATS[key]


def _document(tables: Sequence[Table], suffix: str, paragraphs: Sequence[str]) -> bytes:
    match suffix:
        case ".xlsx":
            return to_excel(tables, paragraphs)
        case ".zip":
            return csv_zip(tables)
        case ".md":
            return to_markdown(tables, paragraphs).encode()
        case ".tex":
            return to_latex(tables, paragraphs).encode()
    return to_html(tables[0].title if tables else "", tables, paragraphs=paragraphs).encode()


def _write_files(
    comparison: Comparison, key: str, tables: Sequence[Table] | None, folder: Path
) -> list[Path]:
    suffix = FORMATS[key].suffix
    if key == "parquet":
        return results_db.write_hourly(comparison.runs, folder)
    if key == "duckdb":
        results_db.write_database(comparison.runs, folder / "results.duckdb")
        return [folder / "results.duckdb"]
    if key in ("png", "svg"):
        figures = _figures(comparison)
        names = [f"{safe_file_name(stem)}.{key}" for stem in figures]
        return _save(dict(zip(names, to_images([*figures.values()], key), strict=True)), folder)
    if key == "html":
        return _save({"brief.html": to_brief(comparison, tables or ()).encode()}, folder)
    tables = all_tables(comparison) if tables is None else tables
    if key == "csv":
        return _save(csv_files(tables), folder)
    if key == "appendix":
        return _save({"appendix.html": _appendix(comparison, tables).encode()}, folder)
    paragraphs = [*headline(comparison).sentences, *comparison.all_warnings]
    if key == "excel":
        paragraphs += map(_origin, comparison.labels, comparison.runs)
        tables = [input_cells(comparison) if table.key == "inputs" else table for table in tables]
    return _save({f"tables{suffix}": _document(tables, suffix, paragraphs)}, folder)


def _save(contents: Mapping[str, bytes], folder: Path) -> list[Path]:
    for name, data in contents.items():
        (folder / name).write_bytes(data)
    return [folder / name for name in contents]


def _figures(comparison: Comparison) -> dict[str, "Figure"]:
    from gts_core.report.figures import report_figures

    return report_figures(comparison)


def _appendix(comparison: Comparison, tables: Sequence[Table]) -> str:
    return to_html(
        comparison.title,
        [table for table in tables if table.key not in (*_LEADING_TABLES, "warnings")],
        _figures(comparison).values(),
        [" ".join(headline(comparison).sentences)],
        warnings=comparison.all_warnings,
        leading=[table for table in tables if table.key in _LEADING_TABLES],
    )


def _origin(label: str, run: results_db.Run) -> str:
    versions = ", ".join(f"{name} {version}" for name, version in run.versions.items())
    return (
        f"“{label}” is run {run.id} of the case “{run.case_name}”, solved on "
        f"{run.created:%Y-%m-%d %H:%M} UTC with {versions}. {detail_words(run)}."
    )
