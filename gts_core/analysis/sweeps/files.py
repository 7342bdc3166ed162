"""Sweeps as TOML files: the bundled examples, and users' own."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from gts_core.analysis.sweeps.definition import Sweep
from gts_core.analysis.sweeps.inputs import SweptInput
from gts_core.case.reading.folder import parse_toml
from gts_core.errors import Fault, InputError
from gts_core.paths import bundled_cases
from gts_core.tabular import LIMITS
from gts_core.tabular.files import read_bytes
from gts_core.tabular.suggestions import suggest

FORMAT = 1

_TEXT = (str, 'text in "quotes"')
_LIST = (list, "a list in [brackets]")
_SWEEP_KEYS = {
    **dict.fromkeys(("name", "description", "case", "detail", "value_of"), _TEXT),
    "years": _LIST,
    "one_at_a_time": (bool, "true or false"),
    "input": (list, "written [[input]], with its keys below"),
}
_INPUT_KEYS = {
    **dict.fromkeys(("label", "table", "column"), _TEXT),
    **dict.fromkeys(("values", "scale"), _LIST),
    "where": (dict, 'like { technology = "PSH" }'),
    "energy_share": (int | float, "a number"),
}


def example_sweeps() -> dict[str, Path]:
    return {path.stem: path for path in sorted((bundled_cases() / "sweeps").glob("*.toml"))}


def load_sweep(source: str | Path) -> Sweep:
    """A sweep from its file, or a bundled example by its name."""
    examples = example_sweeps()
    path = Path(source) if Path(source).is_file() else examples.get(str(source))
    if path is None:
        remedy = suggest(str(source), examples, "Or give the path of a .toml file.")
        raise InputError(Fault(f"There is no sweep {str(source)!r}.", remedy))
    document = parse_toml(read_bytes(path, path.name, LIMITS.settings_bytes), path.name)
    try:
        sweep = _sweep({"name": path.stem} | document)
    except InputError as error:
        raise InputError(replace(fault, file=path.name) for fault in error.faults) from None
    beside = path.parent / str(sweep.case)
    return replace(sweep, case=str(beside.resolve())) if beside.exists() else sweep


def _sweep(document: dict[str, Any]) -> Sweep:
    if (version := document.pop("format", FORMAT)) != FORMAT:
        message = f"The sweep is in format {version!r}, and this release reads format {FORMAT}."
        raise InputError(Fault(message, "Install a newer GTS Explorer."))
    faults, inputs = list(_key_faults(document, _SWEEP_KEYS, ("case", "input"))), []
    if isinstance(years := document.get("years"), list) and {*map(type, years)} != {int}:
        faults.append(Fault("years must list whole years.", "Write years = [2030, 2035]."))
    listed = document.pop("input", [])
    for number, given in enumerate(listed if isinstance(listed, list) else [], 1):
        try:
            inputs.append(_input(given))
        except InputError as error:
            faults += [replace(f, message=f"Input {number}: {f.message}") for f in error.faults]
    if faults:
        raise InputError(faults)
    return Sweep(inputs=inputs, **document)


def _input(given: Any) -> SweptInput:
    if not isinstance(given, dict):
        raise InputError(Fault("This is not a table.", "Start each input with [[input]]."))
    if faults := list(_key_faults(given, _INPUT_KEYS, ("table", "column"))):
        raise InputError(faults)
    return SweptInput(**given)


def _key_faults(
    given: Mapping[str, Any], known: Mapping[str, tuple[Any, str]], required: tuple[str, ...]
) -> Iterator[Fault]:
    for key, value in given.items():
        if key not in known:
            yield Fault(f"There is no key {key!r} here.", suggest(key, known))
        elif not isinstance(value, known[key][0]):
            yield Fault(f"{key} cannot be {value!r}.", f"It must be {known[key][1]}.")
    for key in required:
        if key not in given:
            yield Fault(f"{key} is missing.", f"It must be {known[key][1]}.")
