"""A network's CSV folder, read as tolerantly as a case's own tables.

PyPSA's reader takes a bus named NA for a blank, and fails on what a spreadsheet has saved.
"""

from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gts_core.errors import InputError
from gts_core.exchange.phrases import counted, joined
from gts_core.exchange.pypsa.offline import kinds_of, new_network
from gts_core.exchange.pypsa.source import PIECEWISE, Source, results_of
from gts_core.inputs import Floats
from gts_core.tabular import Sheet, read_sheet
from gts_core.tabular.cells import CellError, as_boolean, header_key

WEIGHTS = ("objective", "stores", "generators")
TIMES = ("snapshot", "timestep", "name")
DATED = r"\d+[-/.]\d+[-/.]\d+"
WITHOUT_EFFECT = {"meta.json", "crs.json", "investment_periods.csv", "shapes.csv"}
WITHOUT_EFFECT |= {"sub_networks.csv", "line_types.csv", "transformer_types.csv"}


def read_csv_folder(files: dict[str, Path], name: str) -> Source:
    """`files` are by name in lower case, and `name` serves where the network has none."""
    unread = {file: path for file, path in files.items() if file not in WITHOUT_EFFECT}
    if "network.csv" in unread:
        about = read_sheet(unread.pop("network.csv"), expected=("name", "pypsa_version"))
        given = about.text("name").tolist() if about.find("name") else []
        name = next((each for each in given if each not in ("", "Unnamed Network")), name)
    snapshots = _Snapshots(unread.pop("snapshots.csv", None))
    kinds = _kinds()
    source = Source(name, snapshots.weights, {kind: each.defaults for kind, each in kinds.items()})
    for kind, table in kinds.items():
        if path := unread.pop(f"{table.list_name}.csv", None):
            sheet = read_sheet(path, expected=table.defaults.index)
            source.notices += map(str, sheet.notices)
            rows = _static(sheet, table.defaults)
            own = [file for file in unread if file.startswith(f"{table.list_name}-")]
            series = {file.partition("-")[2].removesuffix(".csv"): unread.pop(file) for file in own}
            _add_components(source, kind, rows, series, snapshots)
    if unread:
        names = joined(path.name for path in unread.values())
        source.notices.append(f"Not read, here or by PyPSA: {names}.")
    return source


@cache
def _kinds() -> dict[str, Any]:
    return kinds_of(new_network())


class _Snapshots:
    def __init__(self, path: Path | None) -> None:
        self.labels = pd.Index([0])
        self.weights = pd.DataFrame(1.0, self.labels, WEIGHTS)
        if path is None:
            return
        sheet = read_sheet(path, expected=(*TIMES, *WEIGHTS, "weightings"))
        if sheet.cells.empty:
            raise InputError(sheet.fault("It lists no snapshot.", "Add one row for each."))
        labels = _labels(sheet)
        self.labels = pd.Index(labels)
        columns = {name: sheet.find(name) or sheet.find("weightings") for name in WEIGHTS}
        if sheet.find("period"):
            columns["period"] = "period"
        numbers = {name: sheet.numbers(each) if each else 1.0 for name, each in columns.items()}
        table = pd.DataFrame(numbers, labels.index)
        for name, bad in (~np.isfinite(table)).items():
            if bad.any():
                raise InputError(
                    sheet.fault("A number is needed.", "Fill it in.", bad.idxmax(), name)
                )
        levels = [table.pop("period")] if "period" in table else []
        self.weights = table.set_index([*levels, self._times(sheet).loc[labels.index]])

    def rows(self, sheet: Sheet) -> pd.Index:
        """A file's rows in the order of the snapshots."""
        labels = _labels(sheet) if len(sheet.cells) == len(self.labels) else None
        if labels is None or not any(map(pd.Index(labels).equals, self._namings())):
            message = f"Its rows do not match the {counted(len(self.labels), 'snapshot')}."
            remedy = "Give it a row for each row of snapshots.csv, with the same first column."
            raise InputError(sheet.fault(message, remedy))
        return labels.index

    def _namings(self) -> tuple[pd.Index, ...]:
        return self.labels, self.weights.index, pd.RangeIndex(len(self.labels))

    @staticmethod
    def _times(sheet: Sheet) -> pd.Series:
        column = next(filter(None, map(sheet.find, TIMES)), sheet.columns[0])
        text = sheet.text(column)
        return sheet.times(column) if text.str.match(DATED).all() else text


def _labels(sheet: Sheet) -> pd.Series:
    """The first column, sorted where it holds numbers or times."""
    text = sheet.text(first := sheet.columns[0])
    if text.str.fullmatch(r"\d{1,9}").all():
        return text.astype(int).sort_values(kind="stable")
    if text.str.match(DATED).all():
        return sheet.times(first).sort_values(kind="stable")
    return text


def _static(sheet: Sheet, schema: pd.DataFrame) -> dict[str, dict[str, Any]]:
    if sheet.cells.empty:
        return {}
    first = sheet.find("name") or sheet.columns[0]
    names = sheet.text(first)
    if (bad := names.duplicated() | (names == "")).any():
        remedy = "Give every row a name of its own."
        raise InputError(sheet.fault("The name is blank or repeated.", remedy, bad.idxmax(), first))
    for column in set(sheet.unnamed) - {first}:
        remedy = "Give it a header or delete it. A decimal comma may have split a number."
        raise InputError(sheet.fault("These values have no header.", remedy, column=column))
    table = {
        header_key(column): _column(sheet, column, schema["type"].get(header_key(column), "string"))
        for column in sheet.columns
        if column != first and header_key(column) not in results_of(schema)
    }
    return pd.DataFrame(table, sheet.cells.index).set_axis(names).to_dict("index")


def _column(sheet: Sheet, column: str, kind: str) -> pd.Series:
    if kind == "string":
        return sheet.text(column)
    if kind != "boolean":
        return sheet.numbers(column)
    flags = {}
    for row, cell in sheet.text(column).items():
        try:
            flags[row] = as_boolean(cell) if cell else None
        except CellError as error:
            raise InputError(sheet.fault(error.message, error.remedy, row, column)) from None
    return pd.Series(flags, dtype=object)


def _add_components(
    source: Source,
    kind: str,
    rows: dict[str, dict[str, Any]],
    series: dict[str, Path],
    snapshots: _Snapshots,
) -> None:
    results = results_of(source.schemas[kind])
    for attribute, path in series.items():
        if attribute.endswith("-pw"):
            # Each name heads two columns, which no table of ours does.
            source.whole.lose(f"{path.name} makes {kind} {attribute[:-3]} piecewise", PIECEWISE)
        elif attribute not in results:
            sheet = read_sheet(path, expected=rows)
            source.notices += map(str, sheet.notices)
            for name, values in _series(sheet, rows, snapshots).items():
                rows[name][attribute] = values
    for name, row in rows.items():
        source.add(kind, name, row)


def _series(sheet: Sheet, rows: dict[str, Any], snapshots: _Snapshots) -> dict[str, Floats]:
    if len(sheet.columns) < 2:
        return {}
    order = snapshots.rows(sheet)
    names = {header_key(name): name for name in rows} | {name: name for name in rows}
    series = {}
    for column in sheet.columns[1:]:
        name = names.get(column, names.get(header_key(column)))
        if name is None:
            remedy = "Correct the header, or delete the column."
            raise InputError(sheet.fault("No component has this name.", remedy, column=column))
        series[name] = np.atleast_2d(sheet.numbers(column).loc[order].to_numpy())
    return series
