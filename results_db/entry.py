"""What a run's manifest says of it. `Run` adds the reading of its tables."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from functools import lru_cache
from pathlib import Path
from typing import Any, Self

from results_db.checksums import verify_file
from results_db.errors import DamagedRunError, UnknownRunError
from results_db.horizon import year_weights
from results_db.manifest import MANIFEST, REMEMBERED, Manifest, parse_manifest, whole_manifest
from results_db.undetermined import Undetermined, shown_totals, undetermined_in


@dataclass(frozen=True)
class RunEntry:
    """A whole run, which never changes. `totals` has each year's headline figures.

    A summary keeps every aggregate, but hourly results only for its `hourly_weeks`, each a
    (year, scenario, week). So does a run that took years from one. For any other that is None.
    """

    id: str
    folder: Path = field(repr=False)
    key: str = field(repr=False)
    name: str
    case_name: str = field(repr=False)
    detail: str
    years: tuple[int, ...]
    created: datetime = field(repr=False)
    seconds: float = field(repr=False)
    peak_memory_bytes: int = field(repr=False)
    warnings: tuple[str, ...] = field(repr=False)
    hourly_weeks: tuple[tuple[int, str, int], ...] | None = field(repr=False)
    versions: Mapping[str, str] = field(repr=False, compare=False)
    tags: Mapping[str, str] = field(repr=False, compare=False)
    request: Mapping[str, Any] = field(repr=False, compare=False)
    totals: list[dict[str, Any]] = field(repr=False, compare=False)
    manifest: Manifest = field(repr=False, compare=False)

    @classmethod
    def open(cls, folder: Path) -> Self:
        return cls._described(folder, whole_manifest(folder))

    @classmethod
    @lru_cache(maxsize=REMEMBERED)
    def _described(cls, folder: Path, text: bytes) -> Any:
        manifest = parse_manifest(folder, text)
        try:
            weeks = manifest["hourly_weeks"]
            return cls(
                id=folder.name,
                folder=folder,
                key=str(manifest["key"]),
                name=str(manifest["name"]),
                case_name=str(manifest["case_name"]),
                detail=str(manifest["detail"]),
                years=tuple(int(year["year"]) for year in manifest["totals"]),
                created=datetime.fromisoformat(manifest["created"]),
                seconds=float(manifest["seconds"]),
                peak_memory_bytes=int(manifest["peak_memory_bytes"]),
                warnings=tuple(manifest["warnings"]),
                hourly_weeks=None if weeks is None else tuple(map(tuple, weeks)),
                versions=dict(manifest["versions"]),
                tags=dict(manifest["tags"]),
                request=dict(manifest["request"]),
                totals=shown_totals(folder, manifest),
                manifest=manifest,
            )
        except (KeyError, TypeError, ValueError, AttributeError):
            raise DamagedRunError(folder.name, f"{MANIFEST} is incomplete") from None

    @property
    def precomputed(self) -> bool:
        return bool(self.manifest.get("precomputed", self.hourly_weeks is not None))

    @property
    def study(self) -> Mapping[str, Any]:
        """The case's settings for the whole horizon, where they are not the defaults."""
        return self.request.get("study", {})

    @property
    def currency(self) -> str:
        return self.study.get("currency", "US$")

    @property
    def discount_rate(self) -> float:
        return self.study.get("study_discount_rate", 0.0)

    @property
    def foresight(self) -> bool:
        """Whether its plan was chosen for all of its years at once."""
        return self.study.get("foresight") == "perfect" and len(self.years) > 1

    @property
    def present_value(self) -> float:
        """Of `total_cost`, over the run's own years."""
        weights = year_weights(self.years, self.discount_rate)
        return sum(w * year["total_cost"] for w, year in zip(weights, self.totals, strict=True))

    @property
    def case_folder(self) -> Path | None:
        """The case as it was solved. A summary has none."""
        folder = self.folder / "case"
        if not folder.is_dir():
            return None
        self.verify(name for name in self.manifest["files"] if name.startswith("case/"))
        return folder

    @property
    def undetermined(self) -> Undetermined:
        """For each year, the figures that its optimum leaves open. Their columns read as NULL."""
        self.verify([])
        return undetermined_in(self.folder, self.manifest)

    def verify(self, files: Iterable[str] | None = None) -> None:
        """Holds these files, or all, against their checksums."""
        if not self.folder.is_dir():
            raise UnknownRunError(f"Run {self.id} has been deleted. Choose another.")
        checksums = self.manifest.get("checksums", {})
        for name in self.manifest["files"] if files is None else files:
            verify_file(self.folder, name, checksums.get(name))
