"""The files that a user points at: plain files, folders and zip archives alike."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from fnmatch import fnmatch
from pathlib import Path
from tempfile import TemporaryDirectory

from gts_core.errors import Fault, InputError
from gts_core.exchange.phrases import listed
from gts_core.tabular import LIMITS, unzip
from gts_core.tabular.limits import refuse_beyond

Paths = str | Path | Iterable[str | Path]
_DEEPEST_ZIP = 2


@dataclass(frozen=True)
class SourceFile:
    """`named` tells a file that the user named from one found in a folder or an archive."""

    path: Path
    named: bool


@contextmanager
def source_files(paths: Paths) -> Iterator[list[SourceFile]]:
    """Each file once. Those from archives last as long as the block."""
    with TemporaryDirectory() as scratch:
        files: dict[Path, SourceFile] = {}
        for number, given in enumerate(as_paths(paths)):
            if not given.exists():
                raise InputError(Fault("There is no such file.", "Check the path.", str(given)))
            if given.is_file() and given.suffix.lower() == ".zip":
                folder = Path(scratch, str(number))
                unzip(given, folder)
                given = folder
            for path in [given] if given.is_file() else _files_in(given):
                files.setdefault(path.resolve(), SourceFile(path, named=path == given))
        yield list(files.values())


@contextmanager
def uploaded_files(uploads: Iterable[tuple[str, bytes]]) -> Iterator[list[Path]]:
    """Uploads as files. A name comes from the browser, so only its last part is used."""
    with TemporaryDirectory() as scratch:
        paths = []
        for number, (name, content) in enumerate(uploads):
            plain = name.replace("\\", "/").replace(":", "_").rpartition("/")[2].strip(". ")
            paths.append(path := Path(scratch, str(number), plain or "upload"))
            path.parent.mkdir()
            path.write_bytes(content)
        yield paths


def as_paths(paths: Paths) -> list[Path]:
    return [Path(paths)] if isinstance(paths, str | Path) else [Path(path) for path in paths]


@contextmanager
def one_set(
    paths: Paths, noun: str, *marks: str, depth: int = _DEEPEST_ZIP
) -> Iterator[dict[str, Path]]:
    """The files of one deck or network, by name in lower case.

    A file that fits one of the `marks` shows where that is. Without one, a lone zip file is opened.
    """
    remedy = f"Import one {noun} at a time."
    with source_files(paths) as files:
        found = [file.path for file in files]
        marked = next(filter(None, (_fitting(found, mark) for mark in marks)), [])
        zips = [] if marked else _fitting(found, "*.zip")
        if len(marked) > 1:
            top = os.path.commonpath([path.absolute() for path in marked])
            places = listed(path.absolute().relative_to(top).as_posix() for path in marked)
            raise InputError(Fault(f"There is more than one {noun}: {places}.", remedy))
        if len(zips) > 1:
            message = f"No {noun} lies here unpacked, but there are zip files"
            names = listed(path.name for path in zips)
            raise InputError(Fault(f"{message}: {names}.", "Give the one that you want."))
        if zips and depth:
            with one_set(zips[0], noun, *marks, depth=depth - 1) as inner:
                yield inner
            return
        named: dict[str, Path] = {}
        for path in found:
            if named.setdefault(path.name.lower(), path) != path:
                raise InputError(Fault("Two files have this name.", remedy, path.name))
        yield named


def what_is_there(files: Iterable[Path]) -> str:
    """For a refusal, so that a wrong folder or an archive of another kind is plain to see."""
    names = listed(path.name for path in files)
    return f"What was given holds {names or 'no file'}."


def _fitting(files: Iterable[Path], pattern: str) -> list[Path]:
    return [path for path in files if fnmatch(path.name.lower(), pattern)]


def _files_in(folder: Path) -> list[Path]:
    """But for hidden files, and the lock files of an open workbook."""
    files: list[Path] = []
    for path in folder.rglob("*"):
        hidden = any(part.startswith((".", "~$")) for part in path.relative_to(folder).parts)
        if path.is_file() and not hidden:
            files.append(path)
            remedy = "Name the folder that holds the data itself."
            refuse_beyond(LIMITS.archive_files, len(files), "files or more", remedy, str(folder))
    return sorted(files)
