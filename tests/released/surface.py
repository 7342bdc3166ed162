"""What programs may rely on, one fact to a line. It runs on a release as on today's code."""

import importlib
import inspect
import json
from dataclasses import fields, is_dataclass
from typing import get_args, get_type_hints
from unittest import mock

import streamlit
from streamlit.testing.v1 import AppTest
from typer.main import get_command
from typer.testing import CliRunner

import gts_core
import results_db
from gts_core.cli import build_app
from gts_core.paths import app_script

MODULES = ("gts_core", "gts_core.exchange", "gts_core.scenarios")
# The members that the manual names. A class's other members are internal.
MEMBERS = {
    "gts_core.Case": "name years scenarios warnings statistics table edit with_table with_settings",
    "gts_core.Savings": "saving total_costs steps storage marginal_storage export",
    "gts_core.StressResult": "summary scenarios export",
    "gts_core.SweepResult": "points plans failures tornado export",
    "gts_core.errors.Fault": "file row column message remedy",
    "gts_core.exchange.Imported": "case report dropped",
    "gts_core.scenarios.History": "from_frames",
    "gts_core.scenarios.ScenarioSet": "probabilities hourly",
    "results_db.Run": "id name detail years warnings totals table week",
}
MADE_BY_USERS = ("gts_core.Sweep", "gts_core.SweptInput")
OTHER_NAMES = ("results_db.write_summaries",)


def python_names():
    exported = [f"{m}.{name}" for m in MODULES for name in importlib.import_module(m).__all__]
    for name in (*exported, *OTHER_NAMES):
        found = _named(name)
        yield name
        if not inspect.isclass(found) or name in MADE_BY_USERS:
            yield from _parameters(name, found)
        elif issubclass(found, gts_core.GtsError):
            yield f"{name} is a GtsError with exit status {found.exit_status}"
    for name, members in MEMBERS.items():
        owner = _named(name)
        held = {*dir(owner), *(each.name for each in fields(owner) if is_dataclass(owner))}
        for member in held & set(members.split()):
            yield f"{name}.{member}"
            if inspect.isroutine(found := getattr(owner, member, None)) and callable(found):
                yield from _parameters(f"{name}.{member}", found)


def commands(command=None, name="gts"):
    command = command or get_command(build_app())
    yield name
    arguments = [each for each in command.params if each.param_type_name == "argument"]
    for each in command.params:
        words = [f"argument {arguments.index(each) + 1}"] if each in arguments else each.opts
        choices = _choices(get_type_hints(command.callback)[each.name])
        for word in (*words, *each.secondary_opts):
            yield f"{name} takes {word}"
            yield from (f"{name} takes {word} {one}" for one in choices)
            if getattr(each, "is_flag", False):
                yield f"{name} takes {word} without a value"
            if each.multiple or each.nargs == -1:
                yield f"{name} takes {word} more than once"
        if each.required:
            yield f"{name} needs {words[0]}"
    for word, child in getattr(command, "commands", {}).items():
        yield from commands(child, f"{name} {word}")


def json_keys(stored):
    """`stored` has the ids that `record.py` notes, and its workspace is the one in use."""
    bare, stocked, preview = stored["bare"], stored["stocked"], stored["preview"]
    case = gts_core.get_run(stocked).case_folder
    asked = {
        "solve": ["solve", case],
        "solve, failing": ["solve", case, "--years", 1999],
        "solve --background": ["solve", case, "--background"],
        "check": ["check", preview],
        "runs": ["runs"],
        "jobs": ["jobs"],
        "jobs wait": ["jobs", "wait", stored["done"]],
        "jobs cancel": ["jobs", "cancel", stored["cancelled"]],
        "jobs retry": ["jobs", "retry", stored["done"]],
        "compare": ["compare", bare, stocked],
        "compare --table all": ["compare", bare, stocked, "--table", "all"],
        "break-even": ["break-even", bare],
        "break-even --candidate": ["break-even", bare, "--candidate", "PSH"],
        "sweep": ["sweep"],
        "sweep SWEEP": ["sweep", stored["sweep"]],
        "stress": ["stress", bare, stocked],
        "savings": ["savings", bare, stocked],
    }
    for name, words in asked.items():
        yield from {f"gts {name} prints {key}" for key in _keys(gts_json(*words), "")}


def view_columns(run):
    with results_db.connect(run) as connection:
        for (view,) in connection.execute("SHOW TABLES").fetchall():
            yield from (f"{view}.{column}" for column in connection.sql(f"FROM {view}").columns)


def served_pages():
    """Each address that the app's navigation answers, with its page."""
    served = {}

    def note(pages, **_):
        for section in pages.values() if isinstance(pages, dict) else [pages]:
            served.update({f"/{page.url_path}": page for page in section})
        streamlit.stop()

    with mock.patch("streamlit.navigation", note):
        AppTest.from_file(app_script(), default_timeout=120).run()
    return served


def gts_json(*words):
    result = CliRunner().invoke(build_app(), [*map(str, words), "--json"], catch_exceptions=False)
    return json.loads(result.stdout)


def facts(stored):
    return {
        "python": python_names,
        "commands": commands,
        "json": lambda: json_keys(stored),
        "views": lambda: view_columns(gts_core.get_run(stored["stocked"])),
        "pages": served_pages,
    }


def _named(name):
    module, _, attribute = name.rpartition(".")
    return getattr(importlib.import_module(module), attribute)


def _parameters(name, function):
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        if each.kind in (each.POSITIONAL_ONLY, each.POSITIONAL_OR_KEYWORD):
            yield f"{name} takes {each.name} at {place}"
        if each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            yield f"{name} takes {each.kind.description} arguments"
            continue
        yield f"{name} takes {each.name}"
        if each.default is each.empty:
            yield f"{name} needs {each.name}"


def _keys(value, path):
    if isinstance(value, dict):
        for key, inner in value.items():
            yield f"{path}.{key}"
            yield from _keys(inner, f"{path}.{key}")
    elif isinstance(value, list):
        for inner in value:
            yield from _keys(inner, f"{path}[]")


def _choices(hint):
    return [hint] if isinstance(hint, str) else [c for arg in get_args(hint) for c in _choices(arg)]
