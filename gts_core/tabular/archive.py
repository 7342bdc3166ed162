"""Zip files from users: they cannot reach outside their folder or expand without bound."""

import io
import re
import shutil
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from gts_core.errors import Fault, InputError
from gts_core.tabular.cells import quoted
from gts_core.tabular.limits import LIMITS, refuse_beyond

_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError, ValueError)
DEVICE_NAME = re.compile(r"(con|prn|aux|nul|com[0-9]|lpt[0-9])(\..*)?", re.IGNORECASE)


@contextmanager
def open_zip(source: Path | bytes, name: str) -> Iterator[zipfile.ZipFile]:
    """A zip whose stated sizes are within the limits. `zipfile` never reads past those."""
    size = len(source) if isinstance(source, bytes) else source.stat().st_size
    refuse_beyond(
        LIMITS.file_bytes, size, "bytes in the file", "Leave out what is not needed.", name
    )
    try:
        with zipfile.ZipFile(io.BytesIO(source) if isinstance(source, bytes) else source) as opened:
            members = opened.infolist()
            remedy = "Leave out what is not needed."
            refuse_beyond(LIMITS.archive_files, len(members), "files in it", remedy, name)
            expanded = sum(member.file_size for member in members)
            refuse_beyond(LIMITS.archive_bytes, expanded, "bytes once unpacked", remedy, name)
            # Other methods unpack a whole block before its size is checked.
            if any(member.compress_type not in (0, zipfile.ZIP_DEFLATED) for member in members):
                raise NotImplementedError
            yield opened
    except _DAMAGE:
        message = "The file is damaged, has a password, or is not what its name says."
        raise InputError(Fault(message, "Save it again, plainly.", name)) from None


def unzip(source: Path | bytes, folder: Path, name: str | None = None) -> None:
    """Unpacks plain files only: a link becomes a file that holds its target's name."""
    name = name or (source.name if isinstance(source, Path) else "The zip file")
    with open_zip(source, name) as opened:
        members = [
            member for member in opened.infolist() if not member.filename.endswith(("/", "\\"))
        ]
        for member, parts in [(member, _parts(member.filename, name)) for member in members]:
            if "__MACOSX" in parts:
                continue
            target = folder.joinpath(*parts)
            try:
                target.parent.mkdir(parents=True, exist_ok=True)
                with opened.open(member) as packed, target.open("xb") as unpacked:
                    shutil.copyfileobj(packed, unpacked)
            except (FileExistsError, NotADirectoryError):
                message = f"It holds {quoted(member.filename)} twice."
                raise InputError(Fault(message, "Zip the folder again.", name)) from None


def _parts(path: str, name: str) -> list[str]:
    """A name that only Windows forbids, such as aux, is changed."""
    parts = [part for part in re.split(r"[\\/]", path) if part != "."]
    plain = all(part.strip(". ") and not re.match("[A-Za-z]:", part) for part in parts)
    if not parts or not plain or len(parts) > 20 or len(path.encode(errors="replace")) > 250:
        message = f"It holds the path {quoted(path)}, which could lead outside its own folder."
        raise InputError(Fault(message, "Zip the case's folder itself.", name))
    harmless = (re.sub('[:*?"<>|]', "_", part) for part in parts)
    return [f"_{part}" if DEVICE_NAME.fullmatch(part) else part for part in harmless]
