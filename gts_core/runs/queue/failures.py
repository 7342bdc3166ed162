"""Words for the failures that come from the machine rather than from the case."""

import errno
import os
from pathlib import Path

from gts_core.errors import GtsError, InputError
from gts_core.paths import workspace_path
from results_db import MachineError, StoreError

# Failures that are no fault of the program, so that a traceback would tell nobody anything.
EXPECTED = (GtsError, StoreError, OSError, MemoryError)
_NO_SPACE = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def explain(error: BaseException) -> GtsError:
    """`error` as a message for the user."""
    if isinstance(error, GtsError):
        return error
    if isinstance(error, MachineError):
        return GtsError(str(error))
    if isinstance(error, StoreError):
        return InputError(str(error))
    if isinstance(error, MemoryError):
        return GtsError("This machine ran out of memory. Solve a preview, or use fewer scenarios.")
    if isinstance(error, OSError) and error.errno in _NO_SPACE:
        return GtsError(
            "The disk is full. Free some space, for example by deleting old runs, and try again. "
            "Stored runs and finished years are kept."
        )
    if isinstance(error, OSError):
        place = f": {error.filename}" if error.filename else ""
        remedy = (
            f". Cases and runs are kept in {workspace_path()}, which cannot be written. Set the "
            "environment variable GTS_WORKSPACE to a folder that can."
        )
        return GtsError(f"{error.strerror or error}{place}{remedy * _bars_workspace(error)}")
    return GtsError(f"GTS Explorer hit a fault of its own ({type(error).__name__}: {error}).")


def _bars_workspace(error: OSError) -> bool:
    """Whether it concerns the workspace or a folder above it, and that cannot be written."""
    if not isinstance(error.filename, str | Path):
        return False
    path, home = Path(error.filename).absolute(), workspace_path()
    if not (path.is_relative_to(home) or home.is_relative_to(path)):
        return False
    barred = error.errno in (errno.EACCES, errno.EPERM, errno.EROFS)
    # os.path, as pathlib raises where a folder may not be entered.
    return barred or not (os.path.isdir(home) and os.access(home, os.W_OK))  # noqa: PTH112
