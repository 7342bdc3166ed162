"""One browser tab's drafts, kept in the workspace so that they outlive a reload and a restart.

A desk writes only files of its own, so no tab can overwrite another's work. When it carries on from
another's draft, or discards its own, that file is closed: it stays, but is not opened unasked.
"""

import secrets
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from gts_core.case.library import Entry
from gts_core.editing.draft import Draft
from gts_core.editing.draft_files import read_draft, write_draft
from gts_core.errors import InputError
from gts_core.paths import workspace

# Stands for a draft's id once a tab has discarded or saved its edits, so that it opens no other's.
NO_DRAFT = "none"

_OPEN, _CLOSED = ".json", ".closed"
_CLOSED_SECONDS = 30 * 24 * 3600
_SLOWEST_WRITE_SECONDS = 3600


@dataclass(frozen=True)
class Kept:
    path: Path
    modified: float

    @property
    def id(self) -> str:
        return self.path.stem

    @property
    def is_open(self) -> bool:
        return self.path.suffix == _OPEN


def kept_drafts(key: str) -> list[Kept]:
    """A case's drafts, newest first. The key may come from an address, so it is only looked up."""
    found = []
    for path in (workspace() / "drafts").glob("*/[!.]*"):
        if path.parent.name == key and path.suffix in (_OPEN, _CLOSED):
            with suppress(FileNotFoundError):
                found.append(Kept(path, path.stat().st_mtime))
    return sorted(found, key=lambda each: each.modified, reverse=True)


class Desk:
    def __init__(self) -> None:
        self.drafts: dict[str, Draft] = {}
        self._own: dict[str, Path] = {}
        self._taken_up: dict[str, Kept] = {}
        self._cleared: set[str] = set()

    def draft_id(self, key: str) -> str | None:
        """What `resume` needs to find this very draft again."""
        if key in self._own:
            return self._own[key].stem
        if key in self._taken_up:
            return self._taken_up[key].id
        return NO_DRAFT if key in self._cleared else None

    def resume(self, key: str, draft_id: str | None = None) -> Kept | None:
        """Takes up the draft of that id, or else the case's newest open one, if there is any."""
        if draft_id == NO_DRAFT:
            self._cleared.add(key)
            return None
        kept = kept_drafts(key)
        wanted = [each for each in kept if each.id == draft_id]
        chosen = next(iter(wanted or [each for each in kept if each.is_open]), None)
        if chosen:
            try:
                self.drafts[key] = read_draft(chosen.path)
            except InputError:
                _close(chosen.path)
                raise
            self._own.pop(key, None)
            self._taken_up[key] = chosen
        return chosen

    def current(self, entry: Entry) -> Draft:
        """A draft without edits follows what others save."""
        draft = self.drafts.get(entry.key)
        if draft is None or (draft.entry.revision != entry.revision and not draft.changed):
            draft = self.drafts[entry.key] = Draft.open(entry.key)
        return draft

    def keep(self, draft: Draft) -> None:
        """If the disk refuses it, this raises, and the draft is still held in memory."""
        key = draft.entry.key
        self.drafts[key] = draft
        if not draft.changed:
            self._put_away(key)
            return
        new = workspace() / "drafts" / key / f"{secrets.token_hex(4)}{_OPEN}"
        path = self._own.get(key, new)
        write_draft(path, draft)
        self._own[key] = path
        path.with_suffix(_CLOSED).unlink(missing_ok=True)
        self._close_taken_up(key)

    def drop(self, key: str) -> None:
        self.drafts.pop(key, None)
        self._put_away(key)

    def _put_away(self, key: str) -> None:
        if self.draft_id(key):
            self._cleared.add(key)
        if own := self._own.pop(key, None):
            _close(own)
        self._close_taken_up(key)
        _prune(key)

    def _close_taken_up(self, key: str) -> None:
        """Not if its own tab has edited it since: the two have then gone separate ways."""
        source = self._taken_up.pop(key, None)
        if source and source in kept_drafts(key):
            _close(source.path)


def _close(path: Path) -> None:
    with suppress(FileNotFoundError):
        path.replace(path.with_suffix(_CLOSED))


def _prune(key: str) -> None:
    """Closed drafts go after a month, and with them the zips that no draft has needed since."""
    now = time.time()
    for each in kept_drafts(key):
        if not each.is_open and now - each.modified > _CLOSED_SECONDS:
            each.path.unlink(missing_ok=True)
    oldest = min((each.modified for each in kept_drafts(key)), default=now)
    for path in (workspace() / "drafts" / key).glob("*.zip"):
        with suppress(FileNotFoundError):
            if path.stat().st_mtime < oldest - _SLOWEST_WRITE_SECONDS:
                path.unlink()
