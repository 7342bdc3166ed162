"""A report as one HTML file, which loads nothing from anywhere."""

from collections.abc import Iterable, Sequence
from html import escape
from typing import TYPE_CHECKING

from gts_core.report.table import Column, Table
from gts_core.version import VERSION

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

# A table with more rows starts folded.
_LONGEST_UNBROKEN = 20
_LONGEST_OPEN_TABLE = 45
_POLICY = (
    "default-src 'none'; script-src 'unsafe-inline' 'unsafe-eval'; style-src 'unsafe-inline'; "
    "img-src data: blob:"
)
_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1c2630; background: #fff;
       max-width: 1100px; margin: 2rem auto; padding: 0 1rem; }
h1 { font-size: 1.7rem; line-height: 1.25; }
h2 { margin-top: 2.5rem; border-bottom: 1px solid #c9d2db; }
summary { font-weight: 600; font-size: 1.1rem; margin: 1.5rem 0 .4rem; cursor: pointer; }
.scroll { overflow-x: auto; }
table { border-collapse: collapse; font-size: 14px; font-variant-numeric: tabular-nums; }
th, td { padding: .25rem .6rem; text-align: left; vertical-align: top; }
th { border-bottom: 2px solid #1c2630; vertical-align: bottom; }
tr.first td { border-top: 1px solid #dde3e9; }
.number { text-align: right; }
.unit { display: block; font-weight: 400; }
th.number { width: 6em; }
td.number { white-space: nowrap; }
.note, footer { color: #55616d; font-size: 13px; }
.warning { background: #fff4dc; border-left: 4px solid #e69f00; padding: .5rem .8rem; }
figure { margin: 2rem 0; break-inside: avoid; }
footer { margin-top: 3rem; }
"""


def to_html(
    title: str,
    tables: Sequence[Table],
    figures: Iterable["Figure"] = (),
    paragraphs: Iterable[str] = (),
    *,
    warnings: Iterable[str] = (),
    leading: Sequence[Table] = (),
) -> str:
    """The paragraphs, warnings and `leading` tables come first, then the figures, then `tables`."""
    body = [f"<h1>{escape(title)}</h1>"]
    body += [f"<p>{escape(text)}</p>" for text in paragraphs]
    body += [f'<p class="warning">{escape(text)}</p>' for text in warnings]
    body += map(_table, leading)
    if charts := list(figures):
        body += ["<h2>Figures</h2>", figures_html(charts)]
        body += ["<h2>Tables</h2>"] if tables else []
    return document(title, [*body, *map(_table, tables)])


def document(title: str, body: Iterable[str], style: str = "") -> str:
    return "\n".join(
        [
            '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
            f"<title>{escape(title)}</title>\n<style>{_STYLE}{style}</style>\n</head>\n<body>",
            *body,
            f"<footer>Made with GTS Explorer {VERSION}.</footer>\n</body>\n</html>\n",
        ]
    )


def figures_html(figures: Sequence["Figure"], static: bool = False) -> str:
    """The figures, after the script that draws them."""
    from plotly.offline import get_plotlyjs

    config = {"displaylogo": False, "responsive": not static, "staticPlot": static}
    charts = (
        figure.to_html(full_html=False, include_plotlyjs=False, div_id=f"figure-{k}", config=config)
        for k, figure in enumerate(figures)
    )
    return "\n".join(
        [f"<script>{get_plotlyjs()}</script>", *map("<figure>{}</figure>".format, charts)]
    )


def table_html(table: Table) -> str:
    """Numbers have the class `number`, short texts `short`, and a group's first row `first`."""
    table = table.readable
    printed = list(table.printed_rows())

    def look_of(place: int, column: Column) -> str:
        short = all(len(row[place]) <= _LONGEST_UNBROKEN for row in printed)
        return ' class="number"' if column.numeric else ' class="short"' * short

    looks = [look_of(place, column) for place, column in enumerate(table.columns)]

    def cells(tag: str, contents: Iterable[str]) -> str:
        pairs = zip(looks, contents, strict=True)
        return "".join(f"<{tag}{look}>{content}</{tag}>" for look, content in pairs)

    rows = [
        ('<tr class="first">' if row[0] else "<tr>") + cells("td", map(escape, row)) + "</tr>"
        for row in printed
    ]
    head = f"<thead><tr>{cells('th', map(_heading, table.columns))}</tr></thead>"
    return "\n".join([f"<table>{head}<tbody>", *rows, "</tbody></table>"])


def _heading(column: Column) -> str:
    unit = f' <span class="unit">({escape(column.unit)})</span>' if column.unit else ""
    return escape(column.name) + unit


def _table(table: Table) -> str:
    return "\n".join(
        [
            "<details open>" if len(table.rows) <= _LONGEST_OPEN_TABLE else "<details>",
            f"<summary>{escape(table.title)}</summary>",
            f'<div class="scroll">{table_html(table)}</div>',
            f'<p class="note">{escape(table.readable.footnote)}</p>\n</details>',
        ]
    )
