"""Where the user's work and the bundled files lie, in a checkout and in an installed wheel."""

import os
from pathlib import Path

import platformdirs

_PACKAGE = Path(__file__).resolve().parent


def workspace() -> Path:
    """The folder of the user's cases and runs: `$GTS_WORKSPACE`, or their data folder."""
    folder = workspace_path()
    folder.mkdir(parents=True, exist_ok=True)
    return folder


def workspace_path() -> Path:
    """Where the workspace is, or would be made."""
    chosen = os.environ.get("GTS_WORKSPACE") or platformdirs.user_data_dir("gts-explorer", False)
    return Path(chosen).expanduser().absolute()


def bundled_cases() -> Path:
    """The folder of the cases that ship with the product. It may be read-only."""
    return _bundled() / "cases"


def manual_folder() -> Path:
    return _bundled() / "docs"


def app_script() -> Path:
    return _bundled() / "app.py"


def _bundled() -> Path:
    installed = _PACKAGE / "_bundled"
    return installed if installed.is_dir() else _PACKAGE.parent
