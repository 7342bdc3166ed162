"""The results of analyses, kept in the workspace as one JSON file each."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from gts_core import runs
from gts_core.case.storing.swap import write_file
from gts_core.errors import InputError
from gts_core.paths import workspace

FORMAT = 1

Record = dict[str, Any]


def record_id(*identity: object) -> str:
    """Equal for equal questions, so that asking again finds the answer, or the work so far."""
    return hashlib.sha256(json.dumps(identity, sort_keys=True).encode()).hexdigest()[:12]


def plain_rows(frame: pd.DataFrame) -> list[Record]:
    """Rows for JSON, which has neither NaN nor infinity."""
    spelt = frame.replace(float("inf"), "inf")
    return json.loads(spelt.to_json(orient="records", double_precision=15))


def drop_jobs(tag: str, value: str) -> None:
    """Stops the jobs so tagged, which would write their record again, and forgets them."""
    for job in runs.jobs():
        if job.tags.get(tag) == value:
            runs.forget(runs.cancel(job.id).id)


@dataclass(frozen=True)
class Shelf:
    """The records of one kind. Each is written whole or not at all, and has all of `keys`."""

    folder_name: str
    noun: str
    keys: tuple[str, ...]

    def find(self, name: str) -> Record | None:
        path = self._paths().get(name)
        return None if path is None else self._read(path)

    def get(self, name: str) -> Record:
        record = self.find(name)
        if record is None:
            raise InputError(f"There is no {self.noun} {name!r} in this workspace.")
        return record

    def resumable(self, name: str) -> Record | None:
        """As `find`, but a damaged record counts as none: its work is simply done again."""
        try:
            return self.find(name)
        except _DamagedError:
            return None

    def listing(self) -> tuple[list[Record], list[str]]:
        """The records that can be read, newest first, and for each of the others why not."""
        records, problems = [], []
        for path in self._paths().values():
            try:
                records.append(self._read(path))
            except InputError as error:
                problems.append(str(error))
        return sorted(records, key=lambda record: -record.get("created", 0)), problems

    def put(self, record: Mapping[str, Any]) -> None:
        text = json.dumps({"format": FORMAT, **record}, indent=1)
        write_file(self._folder / f"{record['id']}.json", text.encode())

    def remove(self, name: str) -> None:
        if path := self._paths().get(name):
            path.unlink(missing_ok=True)

    @property
    def _folder(self) -> Path:
        return workspace() / "analyses" / self.folder_name

    def _paths(self) -> dict[str, Path]:
        """Names are looked up and never joined to a path, as they may come from a URL."""
        return {path.stem: path for path in sorted(self._folder.glob("*.json"))}

    def _read(self, path: Path) -> Record:
        try:
            record = json.loads(path.read_bytes())
            if (version := record.pop("format")) > FORMAT:
                raise InputError(
                    f"The {self.noun} {path.stem} is in format {version}, and this "
                    f"release reads up to format {FORMAT}. Install a newer GTS Explorer."
                )
            return record | {key: record[key] for key in ("id", *self.keys)}
        except (OSError, ValueError, KeyError, TypeError):
            raise _DamagedError(
                f"The {self.noun} {path.stem} is damaged. Run it again, or delete {path}."
            ) from None


class _DamagedError(InputError):
    pass
