"""Tells apart results that different code has made."""

from gts_core.version import source_digest


def code_stamp() -> str:
    return source_digest("model", "solve")
