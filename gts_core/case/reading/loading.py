"""Finds a case by its path or name, and follows its chain of bases."""

import os
import tempfile
from contextlib import ExitStack, suppress
from pathlib import Path

from gts_core.case.case import Case
from gts_core.case.format.unchecked import Unchecked
from gts_core.case.reading.aligning import aligned
from gts_core.case.reading.folder import read_document, read_folder, settings_path
from gts_core.case.reading.layer import Layer
from gts_core.case.reading.settings import SETTINGS_FILE
from gts_core.case.reading.workbook import read_workbook
from gts_core.case.storing import shelf
from gts_core.case.storing.swap import recover
from gts_core.errors import Fault, InputError
from gts_core.tabular import LIMITS, unzip
from gts_core.tabular.cells import quoted
from gts_core.tabular.files import read_bytes
from gts_core.tabular.suggestions import suggest

_WORKBOOKS = (".xlsx", ".xlsm")


def load_case(source: str | os.PathLike[str]) -> Case:
    """A folder, a zip or a workbook, or a bundled or saved case by its key or name."""
    return Case(read_draft(locate(source))[0])


def locate(source: str | os.PathLike[str]) -> Path:
    text = os.fspath(source)
    path = (_case_at(Path(text)) if text else None) or shelf.find(text)
    if path is None:
        raise InputError(_not_found(text))
    return path


def read_draft(path: Path) -> tuple[Unchecked, Layer]:
    """A case before it is checked, and its own files apart from those of its bases."""
    with ExitStack() as stack:
        chain = _Chain(stack)
        return aligned(chain.read(path)), chain.layers[0]


def read_unchecked(path: Path) -> Unchecked:
    """A case's cells without its checks or generated series, which take seconds."""
    with ExitStack() as stack:
        return _Chain(stack).read(path)


def load_upload(name: str, data: bytes) -> Case:
    """A zip or a workbook from a user. Its bases lie inside it, or are bundled or saved cases."""
    with ExitStack() as stack:
        return Case(aligned(_Chain(stack).read_packed(name, data)))


def _case_at(path: Path) -> Path | None:
    try:
        path = path.expanduser()
        recover(path)
        if path.name.lower() == SETTINGS_FILE and path.is_file():
            return path.resolve().parent
        packed = path.suffix.lower() in (".zip", *_WORKBOOKS) and path.is_file()
        return path.resolve() if packed or settings_path(path) else None
    except (OSError, ValueError, RuntimeError):
        return None


def _not_found(text: str) -> Fault:
    with suppress(OSError):
        if text and Path(text).is_dir():
            message = f"The folder has no {SETTINGS_FILE}."
            near = next(Path(text).glob(f"{SETTINGS_FILE}.*"), None)
            remedy = f"Rename {near.name}." if near else "Start a case with `gts new`."
            return Fault(message, remedy, text)
        if Path(text).is_file():
            return Fault("This is not a case.", "Give a folder, a .zip or an .xlsx workbook.", text)
    return Fault(
        f"There is no case {quoted(text)}.", suggest(text, shelf.names(), "Or give a path.")
    )


class _Chain:
    """Reads a case and its bases. Once inside an archive, paths cannot leave it."""

    def __init__(self, stack: ExitStack) -> None:
        self.layers: list[Layer] = []
        self._stack = stack
        self._seen: list[Path] = []
        self._confined = False
        self._root: Path | None = None

    def read(self, path: Path, prefix: str = "") -> Unchecked:
        self._seen.append(path)
        if path.is_dir():
            return self._with_base(read_folder(path, prefix), path)
        data = read_bytes(path, path.name)
        if path.suffix.lower() in _WORKBOOKS:
            return self._with_base(read_workbook(data, path.name), path.parent)
        if self._root is not None:
            raise InputError(
                Fault("A zip inside a zip is not read.", "Unpack it first.", path.name)
            )
        return self.read_packed(path.name, data, prefix)

    def read_packed(self, name: str, data: bytes, prefix: str = "") -> Unchecked:
        self._confined = True
        if name.lower().endswith(_WORKBOOKS):
            return self._with_base(read_workbook(data, name), None)
        if not name.lower().endswith(".zip"):
            raise InputError(
                Fault("This is not a case.", "Give a .zip or an .xlsx workbook.", name)
            )
        self._root = Path(self._stack.enter_context(tempfile.TemporaryDirectory())).resolve()
        unzip(data, self._root, name)
        top = _top_case(self._root, name)
        if top != self._root:
            return self.read(top, prefix)
        self._seen.append(top)
        layer = read_folder(top, prefix)
        layer.title = Path(name).stem
        return self._with_base(layer, top)

    def _with_base(self, layer: Layer, folder: Path | None) -> Unchecked:
        self.layers.append(layer)
        base = layer.document.get("base")
        if base is None:
            return layer.over(None)

        def refusal(message: str, remedy: str) -> InputError:
            return InputError(Fault(message, remedy, layer.file, column="base"))

        if not isinstance(base, str) or not base.strip():
            raise refusal("The base must be text.", 'Write base = "../other-case".')
        path = self._beside(folder, base)
        if path is None or (path == folder and shelf.find(base)):
            path, self._root = shelf.find(base), None
        if path is None:
            where = (
                "in the upload, or among the bundled and saved cases" if self._confined else "there"
            )
            remedy = suggest(base.replace("\\", "/").rpartition("/")[2], shelf.names())
            raise refusal(f"There is no case {quoted(base)} {where}.", remedy)
        if path in self._seen:
            loop = " → ".join(each.name for each in (*self._seen[self._seen.index(path) :], path))
            raise refusal(f"The bases form a loop: {loop}.", "Let one of them stand alone.")
        if len(self._seen) > LIMITS.variant_depth:
            message = f"Variants are stacked more than {LIMITS.variant_depth} deep."
            raise refusal(message, "Base this one on a case lower down.")
        key = shelf.key_of(path)
        self._confined &= key is None
        return layer.over(self.read(path, f"{key or path.name}/"), key)

    def _beside(self, folder: Path | None, base: str) -> Path | None:
        if folder is None:
            return None
        # Worked out on the text alone, so that nothing outside an upload is even looked at.
        path = Path(os.path.normpath(folder / base.replace("\\", "/")))
        if self._confined and not (self._root and path.is_relative_to(self._root)):
            return None
        return _case_at(path)


def _top_case(root: Path, name: str) -> Path:
    """The one case in an archive that is not another's base."""
    folders = sorted(filter(settings_path, (root, *root.rglob("*"))))
    if not folders:
        books = [path for path in root.rglob("*.xlsx") if path.is_file()]
        if len(books) == 1:
            return books[0]
        raise InputError(Fault(f"It holds no {SETTINGS_FILE}.", "Zip a case's whole folder.", name))
    bases = set()
    for folder in folders:
        file = (folder / SETTINGS_FILE).relative_to(root).as_posix()
        base = read_document(folder, file).get("base")
        bases.add(Path(os.path.normpath(folder / str(base).replace("\\", "/"))))
    tops = [folder for folder in folders if folder not in bases] or folders[:1]
    if len(tops) > 1:
        listed = ", ".join(folder.relative_to(root).as_posix() for folder in tops[:5])
        raise InputError(Fault(f"It holds several cases: {listed}.", "Zip one at a time.", name))
    return tops[0]
