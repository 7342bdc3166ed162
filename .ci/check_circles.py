"""Refuses any circle of imports, those in functions or under TYPE_CHECKING included.

import-linter compares sibling packages, so it misses a circle through a package's `__init__`.
"""

import ast
import sys
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import grimp

ROOT = Path(__file__).resolve().parents[1]
PACKAGES = ("gts_core", "results_db", "pages", "benchmarks")


def imports() -> dict[str, set[str]]:
    sys.path.insert(0, str(ROOT))
    graph = grimp.build_graph(*PACKAGES, cache_dir=None)
    found = {name: graph.find_modules_directly_imported_by(name) for name in graph.modules}
    # A lazy package imports what its stub names.
    for stub in (path for name in PACKAGES for path in (ROOT / name).rglob("__init__.pyi")):
        package = ".".join(stub.parent.relative_to(ROOT).parts)
        for line in ast.parse(stub.read_bytes()).body:
            if isinstance(line, ast.ImportFrom):
                modules = [line.module] if line.module else [each.name for each in line.names]
                found[package] |= {f"{package}.{module}" for module in modules}
    return found


if __name__ == "__main__":
    try:
        TopologicalSorter(imports()).prepare()
    except CycleError as error:
        sys.exit("A circle of imports:\n  " + "\n  imports ".join(reversed(error.args[1])))
    print("No circle of imports.")
