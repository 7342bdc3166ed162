"""A folder of runs, which any number of processes may read and add to at once."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

from results_db.errors import DamagedRunError, StoreError, UnknownRunError
from results_db.manifest import NAME, year_keys
from results_db.names import given_names, write_name
from results_db.run import Run

if TYPE_CHECKING:
    from results_db.run_writer import RunWriter


@dataclass(frozen=True)
class Problem:
    """A run that cannot be opened."""

    id: str
    message: str


class Store:
    """The runs under `root`, and the summaries in the read-only `precomputed` folders.

    A run of the user's own takes the place of a summary with the same id.
    """

    def __init__(self, root: Path | str, precomputed: Iterable[Path | str] = ()) -> None:
        self.root = Path(root).absolute()
        self._roots = [self.root, *(Path(folder).absolute() for folder in precomputed)]

    def runs(self) -> list[Run]:
        """Every whole run, newest first."""
        runs = [found for found in self._open_all() if isinstance(found, Run)]
        return sorted(runs, key=lambda run: (run.created.timestamp(), run.id), reverse=True)

    def problems(self) -> list[Problem]:
        return [found for found in self._open_all() if isinstance(found, Problem)]

    def get(self, run_id: str) -> Run:
        return _named(Run.open(self._folder(run_id)), given_names(self.root))

    def rename(self, run_id: str, name: str) -> Run:
        """Any run can be renamed, a summary too. An empty name restores the first."""
        write_name(self.root, self._folder(run_id).name, name)
        return self.get(run_id)

    def find(self, key: str) -> Run | None:
        """A run to reuse, so every byte of it is checked."""
        for run in self.runs():
            if run.key == key:
                try:
                    run.verify()
                except StoreError:
                    continue
                return run
        return None

    def ids(self) -> list[str]:
        """Of all runs, whole or not, without opening any."""
        return sorted(self._folders())

    def delete(self, run_id: str, *others: str) -> None:
        """Deletes runs, whole or not, and whatever was kept for them alone."""
        from results_db.files import discard, prune_shared
        from results_db.year_cache import YearCache

        folders = [self._folder(each) for each in (run_id, *others)]
        if bundled := [folder.name for folder in folders if folder.parent != self.root]:
            raise StoreError(f"Run {bundled[0]} comes with GTS Explorer, and cannot be deleted.")
        released = {key for folder in folders for key in year_keys(folder)}
        for folder in folders:
            discard(folder)
            write_name(self.root, folder.name, "")
        in_use = {key for folder in self._folders().values() for key in year_keys(folder)}
        YearCache(self.root).prune(in_use, released)
        prune_shared(self.root)

    @contextmanager
    def draft(self) -> Iterator["RunWriter"]:
        """A run in the making. Unless it is committed, only its finished years are kept."""
        from results_db.files import staging
        from results_db.run_writer import RunWriter

        with staging(self.root) as scratch:
            yield RunWriter(self.root, scratch)

    def _folder(self, run_id: str) -> Path:
        if NAME.fullmatch(run_id):
            for root in self._roots:
                if (root / run_id).is_dir():
                    return root / run_id
        raise UnknownRunError(f"There is no run '{run_id}'. `gts runs` lists the stored ones.")

    def _folders(self) -> dict[str, Path]:
        return {
            folder.name: folder
            for root in reversed(self._roots)
            if root.is_dir()
            for folder in root.iterdir()
            if NAME.fullmatch(folder.name) and folder.is_dir()
        }

    def _open_all(self) -> Iterator[Run | Problem]:
        names = given_names(self.root)
        for run_id, folder in sorted(self._folders().items()):
            try:
                yield _named(Run.open(folder), names)
            except StoreError as error:
                # Another process may have deleted it just now.
                if not isinstance(error, DamagedRunError) or folder.is_dir():
                    yield Problem(run_id, str(error))


def _named(run: Run, names: dict[str, str]) -> Run:
    return replace(run, name=names[run.id]) if run.id in names else run
