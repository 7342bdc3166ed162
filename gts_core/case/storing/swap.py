"""Replaces a file or a folder so that a crash or a full disk leaves the old one or the new one."""

import os
import shutil
import uuid
from collections.abc import Callable, Mapping
from pathlib import Path


def write_file(path: Path, data: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = _partial(path)
    try:
        _write_through(partial, data)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def write_folder(path: Path, files: Mapping[str, bytes], replaced: Callable[[Path], bool]) -> None:
    """The old folder's files are kept, but for those that `replaced` picks."""
    recover(path)
    if path.is_dir() and not any(path.iterdir()):
        _fill(path, files)
        return
    partial, previous = _partial(path), _previous(path)
    try:
        if path.exists():
            shutil.copytree(
                path,
                partial,
                symlinks=True,
                ignore=lambda folder, names: [n for n in names if replaced(Path(folder, n))],
            )
        for name, data in files.items():
            (partial / name).parent.mkdir(parents=True, exist_ok=True)
            _write_through(partial / name, data)
        # No system swaps two folders in one move everywhere. `recover` covers the moment between.
        if path.exists():
            shutil.rmtree(previous, ignore_errors=True)
            path.rename(previous)
        partial.rename(path)
        shutil.rmtree(previous, ignore_errors=True)
    finally:
        recover(path)
        shutil.rmtree(partial, ignore_errors=True)


def _fill(folder: Path, files: Mapping[str, bytes]) -> None:
    """An empty folder stays in place: a shell may stand in it. The first file is written last."""
    try:
        for name in reversed(list(files)):
            write_file(folder / name, files[name])
    except OSError:
        for path in (folder / name for name in files):
            path.unlink(missing_ok=True)
        for inner in {(folder / name).parent for name in files} - {folder}:
            shutil.rmtree(inner, ignore_errors=True)
        raise


def recover(path: Path) -> None:
    """Puts back a folder whose replacement was cut off half way."""
    if path.name and not path.exists() and _previous(path).is_dir():
        _previous(path).rename(path)


def _partial(path: Path) -> Path:
    return path.with_name(f".{uuid.uuid4().hex}.partial")


def _previous(path: Path) -> Path:
    return path.with_name(f".{path.name}.previous")


def _write_through(path: Path, data: bytes) -> None:
    with path.open("wb") as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())
