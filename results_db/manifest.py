"""A run's manifest: what the run is, and which files make it whole."""

import json
import os
import re
import zlib
from collections.abc import Callable, Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any

from results_db.checksums import checksum, verify_file
from results_db.errors import DamagedRunError, NewerFormatError

Manifest = dict[str, Any]

FORMAT = 1
MANIFEST = "manifest.json"
NAME = re.compile(r"[A-Za-z0-9_-]+")
# A page lists the runs several times, so this many are kept as they were read.
REMEMBERED = 600

# MIGRATIONS[n] turns a format-n manifest into the next format, in memory: stored runs are never
# rewritten. A stored view that it takes out of `files` is worked out again from its definition.
MIGRATIONS: dict[int, Callable[[Manifest], Manifest]] = {}


def whole_manifest(folder: Path) -> bytes:
    """The manifest's text, once every file that it lists is seen to be there.

    Of their contents, only what was written after the manifest is read: a listing must be quick.
    """
    try:
        text, written = (folder / MANIFEST).read_bytes(), (folder / MANIFEST).stat().st_mtime_ns
    except OSError:
        raise DamagedRunError(folder.name, f"{MANIFEST} cannot be read") from None
    manifest = parse_manifest(folder, text)
    sizes, checksums = manifest["files"], manifest.get("checksums", {})
    prefix = f"{folder}/"
    for name, size in sizes.items():
        try:
            # A listing does this thousands of times, and pathlib would treble its time.
            status = os.stat(prefix + name)  # noqa: PTH116
        except OSError:
            raise DamagedRunError(folder.name, f"{name} is missing") from None
        if (found := status.st_size) != size:
            raise DamagedRunError(folder.name, f"{name} has {found:,} bytes instead of {size:,}")
        if status.st_mtime_ns > written:
            verify_file(folder, name, checksums.get(name))
    return text


@lru_cache(maxsize=REMEMBERED)
def parse_manifest(folder: Path, text: bytes) -> Manifest:
    """In today's format. Callers share the result, and must not change it."""
    try:
        manifest = json.loads(text)
        if manifest["format"] > FORMAT:
            raise NewerFormatError(
                f"Run {folder.name} has format {manifest['format']}, and this release reads up "
                f"to format {FORMAT}. Upgrade GTS Explorer to open it."
            )
        for version in range(manifest["format"], FORMAT):
            manifest = MIGRATIONS[version](manifest)
        manifest["files"] = dict(manifest["files"])
        if "checksums" not in manifest:
            # Release 0.1 gave the first months of a short series a whole year's energy.
            manifest["files"].pop(table_file("monthly"), None)
        checksums = dict(manifest.get("checksums", {}))
        if checksums and checksums[MANIFEST] != _checksum_of_totals(manifest):
            raise DamagedRunError(folder.name, f"the figures in {MANIFEST} have changed")
    except (ValueError, KeyError, TypeError, AttributeError):
        raise DamagedRunError(folder.name, f"{MANIFEST} cannot be read") from None
    return manifest


def year_keys(folder: Path) -> list[str]:
    """The years that a run holds, whole or not. Much quicker than opening it."""
    try:
        return list(json.loads((folder / MANIFEST).read_bytes())["year_keys"])
    except (OSError, ValueError, KeyError, TypeError):
        return []


def write_manifest(folder: Path, fields: Mapping[str, Any]) -> None:
    """Declares the files now in `folder` to be the whole run."""
    files = sorted(path for path in folder.rglob("*") if path.is_file())
    sizes = {path.relative_to(folder).as_posix(): path.stat().st_size for path in files}
    checksums = {name: checksum(folder / name) for name in sizes}
    checksums[MANIFEST] = _checksum_of_totals(fields)
    manifest = {**fields, "format": FORMAT, "files": sizes, "checksums": checksums}
    (folder / MANIFEST).write_bytes(json.dumps(manifest, indent=1).encode() + b"\n")


def _checksum_of_totals(manifest: Mapping[str, Any]) -> int:
    return zlib.crc32(json.dumps(manifest["totals"], sort_keys=True).encode())


def table_file(view: str) -> str:
    return f"tables/{view}.parquet"


def hourly_file(view: str, year: int) -> str:
    return f"hourly/{year}/{view}.parquet"
