"""Where the solver's compiled kernels are cached."""

import os
from pathlib import Path

from gts_core.paths import workspace

_PACKAGE = Path(__file__).parents[1]


def choose_cache() -> None:
    """Call before numba is imported.

    numba caches beside the source, or else in the home folder. A service account may be able to
    write to neither, and numba then refuses to run.
    """
    if not any(os.access(folder, os.W_OK) for folder in (_PACKAGE, os.path.expanduser("~"))):  # noqa: PTH111 (Path raises where there is no home)
        os.environ.setdefault("NUMBA_CACHE_DIR", str(workspace() / "kernels"))
