"""The release's number, and what tells one state of its code from another."""

import hashlib
from functools import cache
from pathlib import Path

VERSION = "0.1.0"


@cache
def source_digest(*folders: str, package: Path = Path(__file__).parent) -> str:
    """Changes with the release and with any edit in these folders, but not with line endings."""
    digest = hashlib.sha256(VERSION.encode())
    for folder in folders:
        for source in sorted((package / folder).rglob("*.py")):
            digest.update(source.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:16]
