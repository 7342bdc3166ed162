"""Reads the settings of case.toml."""

import re
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from gts_core.case.format.columns import Column
from gts_core.case.format.schema import FORMAT, GENERATE, PROBABILITY, SETTINGS
from gts_core.case.format.unchecked import Findings, Row
from gts_core.errors import Fault, InputError
from gts_core.tabular import LIMITS
from gts_core.tabular.cells import CellError, as_number, as_text, is_blank, quoted
from gts_core.tabular.suggestions import suggest

SETTINGS_FILE = "case.toml"
KEYS = ("format", *SETTINGS, "scenarios", "generate")


def refuse_other_format(given: Mapping[str, Any], file: str) -> None:
    """Comes first: the rest of a newer case would only give misleading faults."""
    version = as_text(given.get("format", FORMAT))
    if version == str(FORMAT):
        return
    if re.fullmatch("[1-9][0-9]*", version):
        message = f"The case is in format {version}, and this release reads up to format {FORMAT}."
        raise InputError(Fault(message, "Install a newer GTS Explorer.", file, column="format"))
    message = f"{quoted(version)} is not a format."
    raise InputError(Fault(message, f"Write format = {FORMAT}.", file, column="format"))


def read_settings(given: Mapping[str, Any], file: str, findings: Findings) -> Row:
    refuse_other_format(given, file)
    cells, unread = {}, set()
    for key, value in given.items():
        if key == "format" or value is None or (isinstance(value, str) and is_blank(value)):
            continue
        try:
            cells[key] = _read_setting(key, value)
        except CellError as error:
            findings.faults.append(Fault(error.message, error.remedy, file, column=str(key)))
            unread.add(key)
    return Row(
        {key: cell for key, cell in cells.items() if cell != ""}, file, None, frozenset(unread)
    )


def _read_setting(key: str, value: Any) -> Any:
    readers: dict[str, Callable[[Any], Any]] = {
        "years": _years,
        "scenarios": _probabilities,
        "generate": _generate,
    }
    if key in readers:
        return readers[key](value)
    if key not in SETTINGS:
        raise CellError("There is no such setting.", suggest(str(key), (*KEYS, "base", "edit")))
    return _scalar(SETTINGS[key], value)


def _scalar(column: Column, value: Any) -> Any:
    read = column.read(value, lambda cell: as_number(cell, None))
    return int(read) if column.kind == "integer" else read


def _years(value: Any) -> tuple[int, ...]:
    if isinstance(value, str):
        value = re.findall(r"[^\s,;\[\]]+", value)
    listed = value if isinstance(value, list | tuple | range | np.ndarray) else [value]
    if not 0 < len(listed) <= LIMITS.years:
        message = f"There are {len(listed):,} planning years."
        raise CellError(message, f"List from 1 to {LIMITS.years}, like [2030, 2035].")
    years = sorted(_scalar(SETTINGS["years"], year) for year in listed)
    if len(set(years)) < len(years):
        raise CellError("A year is listed twice.", "List each year once.")
    return tuple(years)


def _probabilities(value: Any) -> dict[str, float]:
    if not isinstance(value, Mapping):
        raise CellError("This must be a table.", "Under [scenarios], write name = probability.")
    if len(value) > LIMITS.scenarios:
        message = f"There are {len(value):,} scenarios, and the limit is {LIMITS.scenarios:,}."
        raise CellError(message, "Use fewer.")
    probabilities: dict[str, float] = {}
    for name, probability in value.items():
        if not as_text(name) or as_text(name) in probabilities:
            raise CellError("A scenario's name is blank or repeated.", "Give each its own.")
        try:
            probabilities[as_text(name)] = _scalar(PROBABILITY, probability)
        except CellError as error:
            # In TOML, a setting written below [scenarios] is taken for a scenario.
            remedy = f"Move {name} above [scenarios]." if name in KEYS else error.remedy
            raise CellError(f"Scenario {quoted(name)}: {error.message}", remedy) from None
    return probabilities


def _generate(value: Any) -> dict[str, Any]:
    if not isinstance(value, Mapping):
        raise CellError("This must be a table.", "Write [generate], with its keys below it.")
    read = {}
    for key, cell in value.items():
        if key not in GENERATE:
            raise CellError(f"There is no key {quoted(key)}.", suggest(str(key), GENERATE))
        try:
            read[key] = _scalar(GENERATE[key], cell)
        except CellError as error:
            raise CellError(f"{key}: {error.message}", error.remedy) from None
    return read
