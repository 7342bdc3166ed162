"""Words for the failures that come from the machine rather than from the case."""

import errno

from gts_core.errors import GtsError, InputError
from results_db import StoreError

# Failures that are no fault of the program, so that a traceback would tell nobody anything.
EXPECTED = (GtsError, StoreError, OSError, MemoryError)
_NO_SPACE = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def explain(error: BaseException) -> GtsError:
    """`error` as a message for the user."""
    if isinstance(error, GtsError):
        return error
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
        return GtsError(f"{error.strerror or error}{place}")
    return GtsError(f"GTS Explorer hit a fault of its own ({type(error).__name__}: {error}).")
