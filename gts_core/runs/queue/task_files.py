"""A job's function and argument on disk, where they may outlast the code that wrote them."""

import io
import pickle
from dataclasses import fields, is_dataclass
from typing import Any

from gts_core.runs.stamp import code_stamp
from gts_core.runs.stored import get_run
from results_db import Run

# What release 0.1 named otherwise.
_MOVED = {
    "gts_core.case.draft": "gts_core.case.format.unchecked",
    "gts_core.case.series": "gts_core.case.resolving.series",
}
_RENAMED = {("gts_core.case.draft", "Draft"): "Unchecked"}


def pack(function: Any, argument: Any) -> bytes:
    return pickle.dumps((function, argument, code_stamp()), pickle.HIGHEST_PROTOCOL)


def unpack(task: bytes) -> tuple[Any, Any]:
    function, argument, *stamp = _Unpickler(io.BytesIO(task)).load()
    return function, argument if stamp == [code_stamp()] else _rebuilt(argument)


class _Unpickler(pickle.Unpickler):
    def find_class(self, module: str, name: str) -> Any:
        return super().find_class(_MOVED.get(module, module), _RENAMED.get((module, name), name))


def _rebuilt(old: Any) -> Any:
    """Made anew from its fields: those added since get defaults, and no cached key survives."""
    if isinstance(old, Run):
        return get_run(old.id)
    if is_dataclass(old) and not isinstance(old, type):
        given = [each.name for each in fields(old) if each.init and each.name in vars(old)]
        return type(old)(**{name: _rebuilt(vars(old)[name]) for name in given})
    if type(old) is dict:
        return {key: _rebuilt(value) for key, value in old.items()}
    return type(old)(map(_rebuilt, old)) if type(old) in (tuple, list) else old
