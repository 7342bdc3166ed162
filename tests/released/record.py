"""Records a release, once: `PYTHONPATH=ITS_CHECKOUT python tests/released/record.py FOLDER`.

FOLDER gets the lists of `surface.py`, and a workspace that the release wrote.
"""

import json
import os
import shutil
import sqlite3
import sys
from contextlib import chdir, closing
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest import mock

import pandas as pd
from surface import facts, gts_json

import gts_core as gts
from gts_core.case import build_case

SWEEP = """
name = "{name}"
case = "stocked"
value_of = "PSH"
detail = "full"

[[input]]
table = "storage"
column = "annual_cost_per_kw"
scale = {scale}
"""


def night_and_day(name, cost):
    """`test_workspace.py` works its optimum out."""
    asset = {"zone": "A", "capacity_mw": 100}
    tables = {
        "zones": [{"name": "A", "demand_mw": "load"}],
        "thermal": [
            asset | {"name": "coal", "technology": "Coal", "variable_cost": 10},
            asset | {"name": "gas", "technology": "Gas", "variable_cost": 110},
        ],
        "storage": [
            {"name": "PSH", "zone": "A", "technology": "PSH", "duration_h": 4}
            | {"round_trip_efficiency": 0.8, "max_new_mw": 1000, "annual_cost_per_kw": cost}
        ],
    }
    settings = {"format": 1, "name": name, "years": [2030], "hours_per_year": 8760, "voll": 1000}
    return build_case(settings, tables, [pd.DataFrame({"step": [1, 2], "load": [50.0, 150.0]})])


def fill_workspace():
    for name, cost in {"bare": 400, "stocked": 200, "cheap": 100}.items():
        gts.save_case(night_and_day(name, cost), name)
    Path("done.toml").write_text(SWEEP.format(name="Finished", scale=[1, 2]))
    Path("waiting.toml").write_text(SWEEP.format(name="Waiting", scale=[0.5, 1]))
    ids = {name: gts_json("solve", name)["run"] for name in ("bare", "stocked")}
    ids["preview"] = gts_json("solve", "stocked", "--detail", "preview")["run"]
    ids["sweep"] = gts_json("sweep", "done.toml", "--case", "stocked")["sweep"]
    ids["stress"] = gts_json("stress", ids["bare"], ids["stocked"])["stress_test"]
    gts_json("break-even", ids["bare"], "--candidate", "PSH")
    jobs = {
        "done": ["solve", "stocked"],
        "queued": ["solve", "cheap"],
        "failed": ["sweep", "waiting.toml", "--case", "stocked"],
        "cancelled": ["stress", ids["stocked"], "--case", "cheap"],
    }
    ids |= {state: gts_json(*words, "--background")["job"] for state, words in jobs.items()}
    search = sys.modules["gts_core.analysis.candidates.search"]
    ids["search"] = search.submit_break_even(gts.get_run(ids["stocked"]), ["PSH"], 2030).id
    for name in ("cancelled", "search"):
        gts_json("jobs", "cancel", ids[name])
    # A running job without a worker is found to have been interrupted.
    with closing(sqlite3.connect("workspace/queue/jobs.sqlite")) as queue, queue:
        queue.execute("UPDATE jobs SET state = 'running' WHERE id = ?", [ids["failed"]])
    gts_json("jobs")
    return ids


if __name__ == "__main__":
    out = Path(sys.argv[1]).resolve()
    out.mkdir()
    os.environ["GTS_WORKSPACE"] = "workspace"
    with TemporaryDirectory() as folder, chdir(folder), mock.patch("subprocess.Popen"):
        # A queued stress test holds its runs' folders, which must name no machine.
        with mock.patch.object(Path, "absolute", lambda path: path):
            stored = fill_workspace()
        for spare in ("results/.years", "results/.shared", "results/.staging", "queue/turns"):
            shutil.rmtree(Path("workspace", spare), ignore_errors=True)
        Path("workspace/queue/reserve").unlink(missing_ok=True)
        shutil.make_archive(str(out / "workspace"), "xztar", "workspace")
        (out / "ids.json").write_text(json.dumps(stored, indent=1) + "\n")
        for kind, listed in facts(stored).items():
            (out / f"{kind}.txt").write_text("".join(f"{fact}\n" for fact in sorted({*listed()})))
