"""Tables as LaTeX, for a document that loads booktabs and longtable."""

from collections.abc import Iterable, Sequence

from gts_core.report.export.files import safe_file_name
from gts_core.report.table import Column, Table

_PREAMBLE = r"% Needs \usepackage[T1]{fontenc} and \usepackage{booktabs,longtable}."
# A column of text wraps once it is this many characters wide.
_LONGEST_TEXT = 28
_LINE_CHARACTERS = 100

_ESCAPES = str.maketrans(
    {character: f"\\{character}" for character in "&%$#_{}"}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "'": r"\textquotesingle{}",
        "`": r"\textasciigrave{}",
        '"': r"\textquotedbl{}",
        # At the start of a row, these would be taken as part of the \\ before it.
        "[": "{[}",
        "*": "{*}",
        "−": "$-$",
        "±": r"$\pm$",
        "×": r"$\times$",
        "→": r"$\rightarrow$",
        "≤": r"$\le$",
        "≥": r"$\ge$",
        "Δ": r"$\Delta$",
        "₂": r"\textsubscript{2}",
    }
)


def to_latex(tables: Sequence[Table], paragraphs: Iterable[str] = ()) -> str:
    return "\n\n".join([_PREAMBLE, *map(_escaped, paragraphs), *map(_table, tables)]) + "\n"


def _table(table: Table) -> str:
    table = table.readable
    rows = table.printed_rows()
    widths = [max((len(row[k]) for row in rows), default=0) for k in range(len(table.columns))]
    layout = "".join(map(_alignment, table.columns, widths))
    heading = _row(map(_heading, table.columns))
    wide = sum(max(min(width, _LONGEST_TEXT), 8) + 2 for width in widths) > _LINE_CHARACTERS
    return "\n".join(
        [
            r"{\scriptsize\setlength{\tabcolsep}{2pt}" if wide else r"{\small",
            rf"\begin{{longtable}}{{@{{}}{layout}@{{}}}}",
            rf"\caption{{{_escaped(table.title)}. {_escaped(table.footnote)}}}",
            rf"\label{{tab:{safe_file_name(table.key)}}}\\",
            rf"\toprule {heading} \midrule \endfirsthead",
            rf"\toprule {heading} \midrule \endhead",
            r"\bottomrule \endfoot",
            *(_row(map(_cell, table.columns, row)) for row in rows),
            r"\end{longtable}}",
        ]
    )


def _alignment(column: Column, width: int) -> str:
    if column.numeric:
        return "r"
    return "l" if width <= _LONGEST_TEXT else rf"p{{{min(width / 500 + 0.15, 0.6):.2f}\linewidth}}"


def _heading(column: Column) -> str:
    if not column.numeric:
        return _escaped(column.heading)
    words = [*column.name.split(), *(f"({column.unit})".split() if column.unit else [])]
    return r"\shortstack[r]{" + r"\\".join(map(_escaped, words)) + "}"


def _cell(column: Column, text: str) -> str:
    negative = column.numeric and text.startswith("-")
    return _escaped("−" + text[1:] if negative else text)


def _row(cells: Iterable[str]) -> str:
    return " & ".join(cells) + r" \\"


def _escaped(text: str) -> str:
    escaped = " ".join(text.split()).translate(_ESCAPES)
    return escaped.replace("--", "-{}-").replace("--", "-{}-")
