"""Where zones lie on a chart that runs from -1 to 1: by their coordinates, or by their links."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from gts_core.inputs import Floats

COAST_CREDIT = "Coasts: Natural Earth."
# Natural Earth 4.1's land at 1:50 million (public domain), as packed in world-atlas 2.0.2, without
# Antarctica. Points are in hundredths of a degree, and no ring is cut at the date line.
_COASTS = Path(__file__).with_name("coasts.parquet")
# Coasts are drawn this far, so that they fill a wide chart too.
_COAST_REACH = np.array([4.5, 2.0])
_COAST_GRAIN = 0.008
_LEAST_DEGREES = 0.25
_LEAST_APART = 0.35

Link = tuple[str, str]


@dataclass(frozen=True)
class Layout:
    """`land` is outlines parted by NaN, and is empty unless the zones lie by their coordinates."""

    places: dict[str, Floats]
    land: Floats


def lay_out(
    zones: Sequence[str], links: Sequence[Link], located: Mapping[str, tuple[float, float]]
) -> Layout:
    """`located` holds latitudes and longitudes. A zone without them goes near its neighbours."""
    known = [zone for zone in zones if zone in located]
    if not known or len({located[zone] for zone in known}) < min(len(zones), 2):
        return Layout(_by_links(zones, links), np.empty((0, 2)))
    degrees = np.array([located[zone][::-1] for zone in known], float)
    # A system may lie across the date line.
    degrees[:, 0] -= 360 * np.round((degrees[:, 0] - degrees[0, 0]) / 360)
    middle = (degrees.max(axis=0) + degrees.min(axis=0)) / 2
    scale = np.array([max(np.cos(np.radians(middle[1])), 0.1), 1])
    scale /= max(np.abs((degrees - middle) * scale).max(), _LEAST_DEGREES)
    places = dict(zip(known, (degrees - middle) * scale, strict=True))
    return Layout(_with_the_rest(places, zones, links), _land(middle, scale))


def _with_the_rest(
    places: dict[str, Floats], zones: Sequence[str], links: Sequence[Link]
) -> dict[str, Floats]:
    def neighbours(zone: str) -> list[Floats]:
        return [places[end] for link in links if zone in link for end in link if end in places]

    spots = np.mgrid[-1:1:21j, -1:1:21j].reshape(2, -1).T
    while rest := [zone for zone in zones if zone not in places]:
        zone = max(rest, key=lambda each: len(neighbours(each)))
        wanted = np.mean(neighbours(zone) or [np.array([1.0, -1.0])], axis=0)
        room = np.linalg.norm(spots[:, None] - np.array([*places.values()]), axis=2).min(axis=1)
        free = spots[room >= min(_LEAST_APART, room.max())]
        places[zone] = free[np.linalg.norm(free - wanted, axis=1).argmin()]
    return places


def _land(middle: Floats, scale: Floats) -> Floats:
    outlines = [np.empty((0, 2))]
    for ring, low, high in _rings():
        for turn in ((-360, 0), (0, 0), (360, 0)):
            start, end = (low + turn - middle) * scale, (high + turn - middle) * scale
            if (start > _COAST_REACH).any() or (end < -_COAST_REACH).any():
                continue
            points = ((ring + turn - middle) * scale).clip(-_COAST_REACH, _COAST_REACH)
            coarse = np.round(points / _COAST_GRAIN)
            points = points[np.diff(coarse, axis=0, prepend=np.inf).any(axis=1)]
            if len(points) > 3:
                outlines += [points, np.full((1, 2), np.nan)]
    return np.vstack(outlines)


@cache
def _rings() -> list[tuple[Floats, Floats, Floats]]:
    """Each outline, with its corners."""
    table = pd.read_parquet(_COASTS)
    starts = np.flatnonzero(np.diff(table["ring"])) + 1
    rings = np.split(table[["longitude", "latitude"]].to_numpy() / 100, starts)
    return [(ring, ring.min(axis=0), ring.max(axis=0)) for ring in rings]


def _by_links(zones: Sequence[str], links: Sequence[Link]) -> dict[str, Floats]:
    """Stress majorization: the distance between two zones follows the corridors between them."""
    count = len(zones)
    index = {zone: position for position, zone in enumerate(zones)}
    hops = np.full((count, count), np.inf)
    for start, end in links:
        a, b = index[start], index[end]
        hops[a, b] = hops[b, a] = 1
    np.fill_diagonal(hops, 0)
    for via in range(count):
        hops = np.minimum(hops, hops[:, [via]] + hops[[via]])
    hops[np.isinf(hops)] = hops[np.isfinite(hops)].max(initial=0) + 1

    # Classical scaling gives a start that is already untangled; the circle parts equal zones.
    centring = np.eye(count) - 1 / count
    sizes, axes = np.linalg.eigh(-centring @ hops**2 @ centring / 2)
    angles = 2 * np.pi * np.arange(count) / max(count, 1)
    points = 0.05 * np.column_stack([np.cos(angles), np.sin(angles)])
    points[:, : min(count, 2)] += (axes * np.sqrt(sizes.clip(0)))[:, ::-1][:, :2]
    for _ in range(100):
        apart = np.linalg.norm(points[:, None] - points[None], axis=2).clip(1e-9)
        pull = hops / apart
        points = (np.diag(pull.sum(axis=1)) - pull) @ points / count
    middle = (points.max(axis=0) + points.min(axis=0)) / 2
    reach = np.ptp(points, axis=0) / 2
    points = (points - middle) / np.maximum(reach, max(0.3 * reach.max(), 1e-9))
    return dict(zip(zones, points, strict=True))
