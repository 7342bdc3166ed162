"""The schema and the limits as Markdown, for the manual and for a new case's own guide.

`python -m gts_core.case.format.reference docs/case-format.md` brings the manual up to date.
"""

import re
import sys
from collections.abc import Iterable, Sequence
from dataclasses import fields
from pathlib import Path

from gts_core.case.format.columns import Column
from gts_core.case.format.schema import (
    CANDIDATE_COLUMNS,
    COMMON_COLUMNS,
    GENERATE,
    SCHEMA,
    SERVICE_COLUMNS,
    SETTINGS,
)
from gts_core.tabular import LIMITS

_TAKES = {
    "text": "text",
    "number": "number",
    "integer": "whole number",
    "boolean": "true or false",
    "profile": "number or series",
    "any": "as that column",
}
_BLOCK = re.compile(r"(<!-- generated: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)


def settings_reference() -> str:
    return _columns(SETTINGS.values(), "Key")


def tables_reference() -> str:
    parts, shared = [], (*CANDIDATE_COLUMNS, *SERVICE_COLUMNS, *COMMON_COLUMNS)
    for table in SCHEMA.values():
        columns = list(table.columns.values())
        builds = " Its rows can be candidates." if CANDIDATE_COLUMNS[0] in columns else ""
        own = [each for each in columns if each not in shared]
        parts.append(f"### {table.name}\n\n{table.help}{builds}\n\n{_columns(own)}")
    parts.append(f"### In every table of assets\n\n{_columns(SERVICE_COLUMNS)}")
    parts.append(f"### Candidates\n\n{_columns(CANDIDATE_COLUMNS)}")
    parts.append(f"### In every table\n\n`by_year` has no `enabled`.\n\n{_columns(COMMON_COLUMNS)}")
    return "\n".join(parts)


def refreshed(manual: str) -> str:
    """The manual, with each generated block written anew."""
    limits = [(each.metadata["of"], f"{getattr(LIMITS, each.name):,}") for each in fields(LIMITS)]
    blocks = {
        "settings": settings_reference(),
        "tables": tables_reference(),
        "generate": _columns(GENERATE.values(), "Key"),
        "limits": _table(("Limit on", "At most"), limits),
    }
    return _BLOCK.sub(lambda found: found[1] + blocks[found[2]] + found[3], manual)


def _columns(columns: Iterable[Column], first: str = "Column") -> str:
    rows = [
        (f"`{each.name}`", each.unit, _takes(each), _default(each), each.help) for each in columns
    ]
    return _table((first, "Unit", "Takes", "If blank", "Meaning"), rows)


def _takes(column: Column) -> str:
    kind = f"a name from `{column.refers_to}`" if column.refers_to else _TAKES[column.kind]
    if column.choices:
        kind = " or ".join(f"`{choice}`" for choice in column.choices)
    elif column.listing:
        kind = "names, joined by a vertical bar"
    return ", ".join(filter(None, (kind, column.range, "or `inf`" if column.infinite else "")))


def _default(column: Column) -> str:
    if column.default is None:
        return "required" if column.required else ""
    if isinstance(column.default, str):
        return column.default
    return str(column.default).lower() if column.kind == "boolean" else f"{column.default:g}"


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = (header, ["---"] * len(header), *rows)
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


if __name__ == "__main__":
    page = Path(sys.argv[1])
    page.write_text(refreshed(page.read_text("utf-8")), "utf-8", newline="\n")
