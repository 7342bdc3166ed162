"""Exports hold the store's figures, and users' text stays text in each."""

import csv
import errno
import io
import json
import math
import re
import shutil
import subprocess
import zipfile
from html.parser import HTMLParser
from pathlib import Path

import duckdb
import openpyxl
import pandas as pd
import plotly.graph_objects as go
import pytest
from markdown_it import MarkdownIt
from pytest import approx
from typer.testing import CliRunner

from gts_core.cli import build_app
from gts_core.errors import GtsError, InputError
from gts_core.report import export
from gts_core.report.comparison import Comparison
from gts_core.report.table import Column, Table
from gts_core.runs import open_store
from tests.results_db.handmade import make_case, record

NAMES = ["=cmd|x", "<b>a</b>", "a'b", "50%_&", "../x", "[*]\\{ã}--$#", "</script>"]
AWKWARD = Table(
    "a/b:c",
    NAMES[1],
    [Column(NAMES[0]), Column("Power", "GW", 1)],
    [*((name, -1234.56) for name in NAMES), ("open", math.inf)],
    source=NAMES[3],
)
TOTAL_COSTS = [13_500_750, 8_500_750]


@pytest.fixture(scope="module")
def pair(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("GTS_WORKSPACE", str(tmp_path_factory.mktemp("workspace")))
        store = open_store()
        case = make_case("../x </script><b>a'b</b> 50%_&")
        case = case.edit("storage", where={"name": "cell"}, set={"technology": "=cmd|x"})
        dear = record(store, "dear", make_case("=cmd|x"))
        yield Comparison([dear, record(store, "cheap", case, added={"cell": 50.0, "lake": 10.0})])


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, text):
        self.texts.append(text)


def gts(*arguments):
    return CliRunner().invoke(build_app(), list(map(str, arguments)))


def test_csv_cells_cannot_run():
    heading, *rows = csv.reader(io.StringIO(export.to_csv(AWKWARD)))
    assert heading == ["'=cmd|x", "Power (GW)", "Source"]
    assert [row[0] for row in rows[:-1]] == ["'=cmd|x", *NAMES[1:]]
    assert rows[0][1:] == ["-1234.56", "50%_&"]


def test_workbook_cells_are_text_or_formatted_numbers():
    book = openpyxl.load_workbook(io.BytesIO(export.to_excel([AWKWARD, AWKWARD], NAMES)))
    assert book.sheetnames == ["About", "A b c", "A b c-2"]
    assert not [c for sheet in book for row in sheet.rows for c in row if c.data_type == "f"]
    assert set(NAMES) <= {cell.value for cell in book["About"]["A"]}
    sheet = book["A b c"]
    assert [cell.value for cell in sheet["A"][4:-1]] == NAMES
    assert (sheet["B5"].value, sheet["B5"].number_format) == (-1234.56, "#,##0.0")
    assert sheet["B"][-1].value == "no limit"


@pytest.mark.parametrize("kind", ["html", "markdown"])
def test_text_reads_the_same_in_a_browser(kind):
    paragraphs = ["- one", "1. two"]
    if kind == "html":
        html = export.to_html(NAMES[1], [AWKWARD], paragraphs=paragraphs)
    else:
        html = MarkdownIt().enable("table").render(export.to_markdown([AWKWARD], paragraphs))
    page = Page(html)
    assert {*NAMES, *paragraphs, "-1,234.6"} <= set(page.texts)
    assert not {"b", "script", "li"} & {tag for tag, _ in page.tags}


def test_latex_escapes():
    latex = export.to_latex([AWKWARD])
    assert r"50\%\_\& & $-$1,234.6 \\" in latex
    assert r"=cmd\textbar{}x &" in latex
    assert r"{[}{*}]\textbackslash{}\{ã\}-{}-\$\# &" in latex


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_latex_compiles(pair, tmp_path):
    tables = export.export_bytes(pair, "latex").decode() + export.to_latex([AWKWARD])
    packages = r"\usepackage[T1]{fontenc}\usepackage{lmodern,booktabs,longtable}"
    document = f"\\documentclass{{article}}{packages}\\begin{{document}}\n{tables}\\end{{document}}"
    (tmp_path / "paper.tex").write_text(document, encoding="utf-8")
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "paper.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, check=False)
    assert done.returncode == 0, done.stdout[-2000:]


@pytest.mark.parametrize("text", [*NAMES, "", "..", "NUL", "é" * 300, "C:\\x"])
def test_file_names_are_plain(text):
    name = export.safe_file_name(text)
    assert re.fullmatch(r"\w[\w-]*", name)
    assert len(name.encode()) <= 120
    assert name != "NUL"


def test_exported_tables_equal_the_store(pair):
    assert list(pair.table("costs")["total_cost"]) == approx(TOTAL_COSTS)
    archive = zipfile.ZipFile(io.BytesIO(export.export_bytes(pair, "csv")))
    workbook = io.BytesIO(export.export_bytes(pair, "excel"))
    book = pd.read_excel(workbook, None, header=3, engine="openpyxl")
    assert len(book) == len(archive.namelist()) + 1
    for key, heading, view, column, size in [
        ("costs", "Total (million US$)", "costs", "total_cost", 1e6),
        ("monthly", "Thermal generation (GWh)", "monthly", "thermal_mwh", 1e3),
        ("monthly", "LRMC (US$/MWh)", "monthly", "lrmc", 1),
        ("scenarios", "CO2 emissions (kt)", "scenario_results", "emissions_t", 1e3),
        ("flows", "Losses (MWh)", "flows", "loss_mwh", 1),
    ]:
        stored = approx(list(pair.table(view)[column] / size), rel=1e-14)
        assert list(pd.read_csv(archive.open(f"{key}.csv"))[heading]) == stored
        assert list(book[key.capitalize()][heading]) == stored


def test_hourly_files_and_the_database_stand_alone(pair, tmp_path):
    folder = export.write_export(pair, "parquet", tmp_path / "it's hourly")
    gas = pd.read_parquet(folder / "thermal_steps.parquet").merge(
        pd.read_parquet(folder / "steps.parquet")
    )
    energy = (gas["generation_mw"] * gas["weight"] * gas["probability"]).groupby(gas["run"]).sum()
    assert energy.to_dict() == approx({"dear": 16_650, "cheap": 16_650})

    path = export.write_export(pair, "duckdb", tmp_path / "a'b.duckdb")
    with duckdb.connect(str(path), read_only=True) as database:
        sql = "SELECT name, total_cost FROM costs JOIN runs USING (run) ORDER BY 2 DESC"
        assert database.execute(sql).fetchall() == list(zip(pair.labels, TOTAL_COSTS, strict=True))
        sql = "SELECT max(net_load_mw) FROM system_steps"
        assert database.execute(sql).fetchall() == [(250,)]
        sql = "SELECT count(*) FROM duckdb_views() WHERE NOT internal AND sql LIKE '%parquet%'"
        assert database.execute(sql).fetchall() == [(0,)]


def test_the_input_sheet_holds_numbers(pair):
    case = make_case("Edited").edit("thermal", set={"variable_cost": 45.125})
    case = case.edit("storage", where={"name": "cell"}, set={"technology": "007"})
    edited = record(open_store(), "edited", case.with_settings(carbon_price=2500), keys="edited")
    workbook = export.export_bytes(Comparison([pair.runs[0], edited]), "excel")
    sheet = openpyxl.load_workbook(io.BytesIO(workbook))["Inputs"]
    found = {row[3]: row[5:] for row in sheet.iter_rows(min_row=5, values_only=True)}
    assert found == {
        "Carbon price (US$/t)": (0, 2500),
        "Variable cost (US$/MWh)": (40, 45.125),
        "Technology": ("BESS", "007"),
    }


@pytest.mark.parametrize(("key", "charts"), [("html", range(4, 5)), ("appendix", range(20, 60))])
def test_the_brief_and_the_appendix_are_self_contained(pair, key, charts):
    page = Page(export.export_bytes(pair, key).decode())
    assert not [tag for tag, attributes in page.tags if {"src", "href"} & set(attributes)]
    tags = [tag for tag, _ in page.tags]
    assert "b" not in tags
    assert tags.count("script") == tags.count("figure") + 1
    assert tags.count("figure") in charts
    assert {pair.labels[1], "Main assumptions"} <= set(page.texts)
    assert "-5.00 ± 0.01 million US$" in page.texts


def test_a_figure_as_an_image():
    if not any(map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))):
        pytest.skip("neither Chrome nor Chromium is on the PATH")
    figure = go.Figure(go.Bar(y=[1, 2]), {"title": {"text": "Two bars"}, "template": "none"})
    assert b">Two bars<" in export.to_image(figure, "svg")


def test_images_without_a_browser_say_what_to_do(monkeypatch, tmp_path):
    monkeypatch.setenv("BROWSER_PATH", str(tmp_path / "absent"))
    with pytest.raises(GtsError, match="Chrome, Chromium or Edge"):
        export.to_image(go.Figure(), "png")


def test_a_failed_export_leaves_the_old_file(pair, tmp_path, monkeypatch):
    def half(path, data):
        path.write_text("half")
        raise OSError(errno.ENOSPC, "No space left on device")

    (tmp_path / "tables.md").write_text("old")
    monkeypatch.setattr(Path, "write_bytes", half)
    assert "disk is full" in gts("export", "dear", "-o", tmp_path / "tables.md").output
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"tables.md": "old"}


def test_any_tables_go_to_the_format_of_the_suffix(tmp_path):
    export.write_tables([AWKWARD, AWKWARD], tmp_path / "sweep.csv")
    assert {path.name for path in tmp_path.iterdir()} == {"sweep.csv", "sweep-a-b-c-2.csv"}
    with pytest.raises(InputError, match=r"\.xlsx"):
        export.write_tables([AWKWARD], tmp_path / "sweep.pdf")


def test_gts_compare(pair):
    printed = gts("compare", "dear", "cheap").output
    for part in (
        *pair.labels,
        "saves 5.00 ± 0.01 million US$ a year in 2030 (37%)",
        "Mind this",
        "CAPEX",
        "LRMC",
    ):
        assert part in printed
    answer = json.loads(gts("compare", "dear", "cheap", "--json", "--table", "all").output)
    assert [1e6 * row[4] for row in answer["tables"]["costs"]["rows"]] == approx(TOTAL_COSTS)


def test_gts_export_names_its_file_and_keeps_the_last(pair, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = [gts("export", "dear", "cheap", "--table", "costs").output.strip() for _ in range(2)]
    stem = "x-script-b-a-b-b-50-_-vs-cmd-x"
    assert names == [f"{stem}.xlsx", f"{stem}-2.xlsx"]
    assert {path.name for path in tmp_path.iterdir()} == set(names)
    gts("export", "dear", "--table", "costs", "-o", "costs.csv")
    assert list(pd.read_csv("costs.csv")["CAPEX (million US$)"]) == [12]


@pytest.mark.parametrize(
    ("arguments", "remedy"),
    [
        ("compare dear nothing", "gts runs"),
        ("compare dear dear", "different runs"),
        ("compare dear cheap --table cost", "costs"),
        ("export dear -o x.pdf", "--format"),
        ("export dear -o x.csv", ".zip"),
        ("export dear -f excel -o x.md", ".xlsx"),
        ("export dear -f appendix -o x.md", ".html"),
        ("export dear -f duckdb --table costs", "Leave it out"),
    ],
)
def test_bad_arguments_get_a_remedy(pair, tmp_path, monkeypatch, arguments, remedy):
    monkeypatch.chdir(tmp_path)
    result = gts(*arguments.split())
    assert (result.exit_code, list(tmp_path.iterdir())) == (2, [])
    assert remedy in result.output
