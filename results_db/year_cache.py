"""Finished years, kept under a key so that another run can take them as they are."""

import json
import shutil
import time
from collections.abc import Collection, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from results_db.catalog import definitions_digest
from results_db.checksums import checksum
from results_db.files import discard, link_or_copy, publish
from results_db.manifest import NAME

_RECORD = "year.json"
# A year that no run uses belongs to a stopped study, which may yet be resumed.
_UNUSED_SECONDS = 30 * 24 * 3600


class YearCache:
    def __init__(self, root: Path) -> None:
        self._folder = root / ".years"

    def keep(self, key: str, folder: Path, record: Mapping[str, Any]) -> None:
        """Keeps the files of `folder`, which stays as it is."""
        entry = folder.with_name(f"{folder.name}-entry")
        checksums = {}
        for path in folder.iterdir():
            link_or_copy(path, entry / path.name)
            checksums[path.name] = checksum(path)
        (entry / _RECORD).write_text(json.dumps({"record": record, "checksums": checksums}))
        publish(entry, self._entry(key))

    def fetch(self, key: str, folder: Path) -> dict[str, Any] | None:
        """Fills `folder` with the year's files and gives its record, if it is there and sound."""
        entry = self._entry(key)
        if not entry.is_dir():
            return None
        with suppress(FileNotFoundError, ValueError, KeyError, TypeError):
            kept = json.loads((entry / _RECORD).read_bytes())
            for name in kept["checksums"]:
                link_or_copy(entry / name, folder / name)
            if {path.name: checksum(path) for path in folder.iterdir()} == kept["checksums"]:
                return kept["record"]
        shutil.rmtree(folder, ignore_errors=True)
        discard(entry)
        return None

    def prune(self, in_use: Collection[str], released: Collection[str]) -> None:
        """Drops the years that no run uses, if they are among the `released` or are old."""
        for entry in self._folder.glob("*.*"):
            key = entry.name.partition(".")[0]
            with suppress(OSError):
                old = time.time() - entry.stat().st_mtime > _UNUSED_SECONDS
                if key not in in_use and (old or key in released):
                    discard(entry)

    def _entry(self, key: str) -> Path:
        if not NAME.fullmatch(key):
            raise ValueError(f"{key!r} cannot be a year's key")
        # A year holds aggregates, which other definitions would have made differently.
        return self._folder / f"{key}.{definitions_digest()}"
