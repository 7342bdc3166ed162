import colorsys
import html
import os
import subprocess
import sys
from itertools import combinations, pairwise

import numpy as np
import pandas as pd
import pytest
from plotly.colors import hex_to_rgb

from gts_core.paths import bundled_cases
from gts_core.report.figures.network import Corridor, network_diagram
from gts_core.report.figures.theme import (
    duration_color,
    label,
    run_color,
    technology_color,
    technology_hatches,
)

BRAZILS_TECHNOLOGIES = ["Hydro", "Transmission"] + [
    technology
    for table in ("renewables", "thermal", "storage")
    for technology in pd.read_csv(bundled_cases() / "brazil" / f"{table}.csv")[
        "technology"
    ].unique()
]
# Linear RGB as dichromats see it (Machado, Oliveira and Fernandes, 2009, at full severity).
VISIONS = {
    "normal": np.eye(3),
    "protan": np.array([[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]]),
    "deutan": np.array([[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]]),
    "tritan": np.array([[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]]),
}
HOURS = {"BESS": [0.5, 1, 2, 4, 6, 12, 24], "PSH": [4, 6, 8, 12, 24, 48, 72, 100, 144]}


def cielab(color, vision="normal"):
    rgb = np.array(hex_to_rgb(color)) / 255
    linear = np.where(rgb > 0.04045, ((rgb + 0.055) / 1.055) ** 2.4, rgb / 12.92)
    to_xyz = np.array(
        [[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]]
    )
    x, y, z = np.cbrt(to_xyz @ (VISIONS[vision] @ linear).clip(0) / to_xyz.sum(axis=1))
    return np.array([116 * y - 16, 500 * (x - y), 200 * (y - z)])


@pytest.mark.parametrize("vision", VISIONS)
def test_brazils_technologies_can_be_told_apart(vision):
    seen = {name: cielab(technology_color(name), vision) for name in BRAZILS_TECHNOLOGIES}
    close = [(a, b) for a, b in combinations(seen, 2) if np.linalg.norm(seen[a] - seen[b]) < 12]
    assert close == []


@pytest.mark.parametrize("vision", VISIONS)
@pytest.mark.parametrize("technology", [*HOURS, "Flow cell"])
def test_longer_storage_is_darker(technology, vision):
    hours = HOURS.get(technology, HOURS["PSH"])
    lightness = [cielab(duration_color(technology, each), vision)[0] for each in hours]
    assert all(shorter > longer + 3 for shorter, longer in pairwise(lightness))


@pytest.mark.parametrize("technology", [*HOURS, "Flow cell"])
def test_every_duration_has_its_technologys_hue(technology):
    def degrees(color):
        return 360 * colorsys.rgb_to_hsv(*hex_to_rgb(color))[0]

    hues = [degrees(duration_color(technology, hours)) for hours in (1, 4, 12, 144, 5000)]
    assert hues == pytest.approx([degrees(technology_color(technology))] * 5, abs=3)


@pytest.mark.parametrize("vision", VISIONS)
def test_no_battery_looks_like_any_pumped_hydro(vision):
    bess, psh = ([cielab(duration_color(t, h), vision) for h in HOURS[t]] for t in HOURS)
    assert min(np.linalg.norm(a - b) for a in bess for b in psh) > 15


@pytest.mark.parametrize("vision", VISIONS)
def test_runs_can_be_told_apart(vision):
    seen = [cielab(run_color(position), vision) for position in range(6)]
    assert min(np.linalg.norm(a - b) for a, b in combinations(seen, 2)) > 12


def test_a_users_technology_has_the_same_colour_in_another_process():
    code = "from gts_core.report.figures.colors import *; print(technology_color('Flow cell'))"
    environment = os.environ | {"PYTHONHASHSEED": "7"}
    printed = subprocess.check_output([sys.executable, "-c", code], env=environment, text=True)
    assert printed.strip() == technology_color("flow  CELL")


def test_technologies_that_share_a_colour_differ_in_hatching():
    names = [*BRAZILS_TECHNOLOGIES, "Battery", *(f"Own {number}" for number in range(25))]
    hatches = technology_hatches(names)
    assert len({(technology_color(name), hatches[name]) for name in names}) == len(names)
    assert not any(technology_hatches(BRAZILS_TECHNOLOGIES).values())


@pytest.mark.parametrize("text", ["<b>a</b>", "50%_&", "&amp;", "$x$", "%{y}", "a'b", "=cmd|x"])
def test_a_label_is_the_text_with_nothing_for_plotly_to_interpret(text):
    assert html.unescape(label(text)) == text
    assert not any(active in label(text) for active in ("<", "$", "%{"))


@pytest.mark.parametrize(
    "links", [[], ["ab"], ["ab", "ab", "ba"], ["ab", "ac", "ad", "ae"], ["ab", "bc", "ca", "de"]]
)
def test_no_zone_or_corridor_of_a_diagram_hides_another(links):
    figure = network_diagram(list("abcde"), [Corridor(*link) for link in links])
    zones = figure.data[-1]
    middles = [(line.x[2], line.y[2]) for line in figure.data if line.mode == "lines"]
    assert len(middles) == len(links)
    for points in (list(zip(zones.x, zones.y, strict=True)), middles):
        assert all(np.hypot(*np.subtract(a, b)) > 0.25 for a, b in combinations(points, 2))
