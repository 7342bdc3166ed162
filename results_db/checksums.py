"""Whether a file still holds what was written. DuckDB would not notice if it did not."""

import os
import time
import zlib
from contextlib import suppress
from pathlib import Path

from results_db.errors import DamagedRunError

# A file's times are coarse, so one that has only just changed may change again unseen.
_SETTLED_NS = 50_000_000
_MOST_REMEMBERED = 100_000
_sound: set[tuple[object, ...]] = set()


def checksum(path: Path) -> int:
    value = 0
    with path.open("rb") as file:
        while chunk := file.read(1 << 20):
            value = zlib.crc32(chunk, value)
    return value


def verify_file(folder: Path, name: str, expected: int | None) -> None:
    """Reads a file of a run, unless this process has found it sound and it is untouched since."""
    path = folder / name
    try:
        status = path.stat()
        state = (str(path), status.st_ino, status.st_mtime_ns, status.st_ctime_ns, expected)
        if state in _sound:
            return
        sound = _pages_are_sound(path) if expected is None else checksum(path) == expected
    except OSError:
        raise DamagedRunError(folder.name, f"{name} cannot be read") from None
    if not sound:
        # A listing reads only files that are newer than their manifest. Now it will read this one.
        with suppress(OSError):
            os.utime(path)
        raise DamagedRunError(folder.name, f"{name} has changed since it was written")
    if len(_sound) > _MOST_REMEMBERED:
        _sound.clear()
    if time.time_ns() - status.st_ctime_ns > _SETTLED_NS:
        _sound.add(state)


def _pages_are_sound(path: Path) -> bool:
    """Release 0.1 kept no checksums but those inside its Parquet files."""
    if path.suffix != ".parquet":
        return True
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        with pq.ParquetFile(path, page_checksum_verification=True) as file:
            for _ in file.iter_batches(use_threads=False):
                pass
    except MemoryError:
        raise
    except (pa.ArrowException, OSError, ValueError):
        return False
    return True
