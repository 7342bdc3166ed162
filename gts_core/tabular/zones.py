"""Time zones, as stamps, headers and preambles name them."""

import re
import zoneinfo
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta, timezone

import pandas as pd

from gts_core.tabular.cells import header_key

WIDEST_OFFSET = 14

# Standard time, summer time, hours from UTC, and a place that changes between the two.
_NAMED = (
    ("UTC", "", 0, ""),
    ("GMT", "BST", 0, "Europe/London"),
    ("WET", "WEST", 0, "Europe/Lisbon"),
    ("CET", "CEST", 1, "Europe/Brussels"),
    ("MEZ", "MESZ", 1, "Europe/Berlin"),
    ("EET", "EEST", 2, "Europe/Helsinki"),
    ("SAST", "", 2, ""),
    ("AWST", "", 8, ""),
    ("JST", "", 9, ""),
    ("KST", "", 9, ""),
    ("ACST", "ACDT", 9.5, "Australia/Adelaide"),
    ("AEST", "AEDT", 10, "Australia/Sydney"),
    ("NZST", "NZDT", 12, "Pacific/Auckland"),
    ("BRT", "BRST", -3, "America/Sao_Paulo"),
    ("EST", "EDT", -5, "America/New_York"),
    ("CST", "CDT", -6, "America/Chicago"),
    ("MST", "MDT", -7, "America/Denver"),
    ("PST", "PDT", -8, "America/Los_Angeles"),
    ("AKST", "AKDT", -9, "America/Anchorage"),
    ("HST", "", -10, ""),
)
OFFSETS = {name: hours for name, _, hours, _ in _NAMED} | {
    summer: hours + 1 for _, summer, hours, _ in _NAMED if summer
}
STANDARD = {name: row[2] for row in _NAMED for name in row[:2] if name}
_OFFSET = re.compile(r"(?:UTC|GMT) ?([+−-]) ?([0-9]{1,2})(?::?([0-9]{2})|([.,][0-9]+))?(?![0-9])")
_PLACE = re.compile(r"[A-Z][A-Za-z]+(?:/[A-Z][A-Za-z_-]+){1,2}")
_STATEMENT = r"(?:time[ _]?zone|(?:times?|time ?stamps?|dates?|hours?)(?: are| is)?(?: given)? in)"


@dataclass(frozen=True)
class Zone:
    """`hours` from UTC. The clocks of `place` may change, and are said to where `changes`."""

    hours: float
    place: str = ""
    changes: bool = False


def zone_name(hours: float) -> str:
    return f"UTC{hours:+g}" if hours else "UTC"


def fixed(hours: float | None) -> timezone | None:
    return None if hours is None else timezone(timedelta(hours=hours))


def offset_of(stamp: pd.Timestamp) -> float | None:
    offset = stamp.utcoffset()
    return None if offset is None else offset / timedelta(hours=1)


def zone_in(text: str) -> Zone | None:
    """The zone that a header or a phrase names."""
    if found := _OFFSET.search(text.upper()):
        hours = int(found[2]) + int(found[3] or 0) / 60 + float("0." + (found[4] or ".")[1:] + "0")
        if hours <= WIDEST_OFFSET:
            return Zone(hours if found[1] == "+" else -hours)
    for place in _PLACE.findall(text):
        try:
            moment = datetime(2020, 1, 1, tzinfo=zoneinfo.ZoneInfo(place))
        except (zoneinfo.ZoneInfoNotFoundError, OSError):
            continue
        seasons = (offset_of(pd.Timestamp(moment.replace(month=month))) for month in (1, 7))
        return Zone(min(hours or 0 for hours in seasons), place, True)
    # In lower case most of these are ordinary words.
    words = {
        word.upper() if word.lower() in ("utc", "gmt", "cet", "cest") else word
        for word in re.findall("[A-Za-z]+", text)
    }
    for name, summer, standard, place in _NAMED:
        if name in words or (summer in words and summer != "WEST"):
            return Zone(standard, place, summer in words)
    return None


def zone_above(preamble: Sequence[Sequence[str]], header: str) -> Zone | None:
    """The zone that the rows above a table give for its stamps."""
    if (seconds := labelled_number(preamble, "utc_offset_seconds")) is not None:
        return Zone(seconds / 3600)
    for label in ("time_zone", "timezone", "utc_offset"):
        hours = labelled_number(preamble, label)
        if hours is not None and abs(hours) <= WIDEST_OFFSET:
            return Zone(hours)
    lines = [", ".join(row) for row in preamble]
    for lead in (rf"{re.escape(header)}(?: in|['\"]?:)", _STATEMENT):
        for line in lines:
            said = re.search(rf"(?i)(?<![a-z_]){lead}[\s:=,'\"(]*([^,;]{{1,40}})", line)
            if said and (zone := zone_in(said[1])):
                return zone
    return None


def labelled_number(preamble: Sequence[Sequence[str]], label: str) -> float | None:
    """The number after a label or, in a row of labels, below it."""
    for row, below in zip(preamble, [*preamble[1:], ()], strict=False):
        keys = [header_key(cell).strip("#:_") for cell in row]
        if label in keys:
            place = keys.index(label)
            for cell in (*row[place + 1 : place + 2], *below[place : place + 1]):
                if re.fullmatch(r"[+-]?[0-9]+(\.[0-9]+)?", cell):
                    return float(cell)
    return None
