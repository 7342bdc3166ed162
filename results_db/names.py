"""Names given to runs after they were stored. They lie beside the runs, which never change."""

import secrets
from contextlib import suppress
from pathlib import Path

_FOLDER = ".names"


def given_names(root: Path) -> dict[str, str]:
    names = {}
    for file in (root / _FOLDER).glob("*.txt"):
        # Another process may have removed it just now.
        with suppress(OSError):
            names[file.stem] = file.read_text(encoding="utf-8", errors="replace").strip()
    return {run_id: name for run_id, name in names.items() if name}


def write_name(root: Path, run_id: str, name: str) -> None:
    """One file for each run, replaced in one move, so that no lock is needed."""
    file = root / _FOLDER / f"{run_id}.txt"
    if not name:
        file.unlink(missing_ok=True)
        return
    file.parent.mkdir(parents=True, exist_ok=True)
    partial = file.with_suffix(f".{secrets.token_hex(4)}")
    partial.write_text(name, encoding="utf-8")
    partial.replace(file)
