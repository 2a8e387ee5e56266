"""Load a key function from ``FILE.py:FUNCTION``, and find which other files it reads."""

import ast
import functools
import hashlib
import importlib
import os
import runpy
import site
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from types import ModuleType

# A larger file, such as a network's weights, is identified by its size and modification time.
_MOST_HASHED_BYTES = 16 << 20
# `sys.path` and `sys.modules` belong to the whole process.
_IMPORT_LOCK = threading.RLock()
# The files that a key has opened, each with whether it was opened only for reading.
_opened: ContextVar[set[tuple[str, bool]] | None] = ContextVar("opened", default=None)


class KeyFile:
    """A Python file that can import the modules beside it, as a script can.

    Those modules are kept here and not in `sys.modules`. An edited one is therefore read again on
    the next load, and two folders can each have a ``helper.py``.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self.folder = path.resolve().parent
        self._stems = {file.stem for file in self.folder.glob("*.py")} - {"__main__"}
        self._modules: dict[str, ModuleType] = {}
        self._opened: set[tuple[str, bool]] = set()

    def run(self) -> dict[str, object]:
        """Run the file, and return its global names. Call this inside `active`."""
        importlib.invalidate_caches()
        return runpy.run_path(os.fspath(self.path))

    @contextmanager
    def active(self) -> Iterator[None]:
        """Let the code in a block import this file's neighbours, and note the files it opens."""
        _install_audit_hook()
        with _IMPORT_LOCK:
            namesakes = {name: sys.modules.pop(name) for name in self._namesakes()}
            earlier = set(sys.modules)
            sys.modules.update(self._modules)
            sys.path.insert(0, os.fspath(self.folder))
            # Cached bytecode would miss an edit that is made within the same second.
            wrote_no_bytecode, sys.dont_write_bytecode = sys.dont_write_bytecode, True
            token = _opened.set(self._opened)
            try:
                yield
            finally:
                _opened.reset(token)
                sys.dont_write_bytecode = wrote_no_bytecode
                with suppress(ValueError):  # the file may have changed the path itself
                    sys.path.remove(os.fspath(self.folder))
                new = sys.modules.keys() - earlier
                ours = {name for name in new if "." not in name and self._is_beside(name)}
                self._modules = {
                    name: sys.modules.pop(name) for name in new if name.split(".")[0] in ours
                }
                sys.modules.update(namesakes)

    def _is_beside(self, name: str) -> bool:
        return any(place.parent == self.folder for place in _places(name))

    def _namesakes(self) -> list[str]:
        """List the program's own modules that would be imported in the place of a neighbour."""
        return [
            name
            for name in self._stems & sys.modules.keys() - sys.stdlib_module_names
            if not self._is_beside(name) and not any(map(is_installed, _places(name)))
        ]

    def _names_in(self, source: str) -> set[str]:
        """Return a module's strings as paths, since C libraries such as HDF5 open files unseen."""
        nodes = ast.walk(ast.parse(Path(source).read_bytes()))
        values = [node.value for node in nodes if isinstance(node, ast.Constant)]
        return {
            os.path.abspath(os.path.join(folder, value))
            for value in values
            if isinstance(value, str)
            for folder in (os.getcwd(), self.folder)
        }

    def digest_of_files(self) -> bytes:
        """Hash the modules beside the file, and the data files that it names or has opened."""
        sources = {getattr(module, "__file__", None) or "" for module in self._modules.values()}
        read = {name for name, is_read in self._opened if is_read}
        written = {name for name, is_read in self._opened if not is_read}
        code = [source for source in (os.fspath(self.path), *sources) if source.endswith(".py")]
        named = {name for source in code for name in self._names_in(source)} - written
        data = {name for name in read | named if not name.endswith((".py", ".pyc"))}
        paths = [Path(name) for name in sources | data if os.path.isfile(name)]
        return b"".join(sorted(_digest_of(path) for path in paths if not is_installed(path)))


def _places(name: str) -> list[Path]:
    """Return the folders of an imported package, or else the file of an imported module."""
    module = sys.modules.get(name)
    places = getattr(module, "__path__", None) or [getattr(module, "__file__", None)]
    return [Path(place).resolve() for place in places if place]


def is_installed(path: Path) -> bool:
    """Tell whether a file belongs to Python or to an installed library."""
    roots = [os.path.dirname(os.__file__), *site.getsitepackages(), site.getusersitepackages()]
    return any(path.resolve().is_relative_to(Path(root).resolve()) for root in roots)


def _digest_of(path: Path) -> bytes:
    about = path.stat()
    if 0 < about.st_size <= _MOST_HASHED_BYTES:
        return hashlib.sha256(path.read_bytes()).digest()
    # The files of /proc claim to be empty, and change all the time.
    return f"{about.st_size} {about.st_mtime_ns}".encode() if about.st_size else b""


@functools.cache
def _install_audit_hook() -> None:
    """Have Python report the files that are opened inside `KeyFile.active`."""

    def note(event: str, arguments: tuple[object, ...]) -> None:
        opened = _opened.get() if event == "open" else None
        if opened is not None:
            file, _, flags = arguments
            is_read = isinstance(flags, int) and not flags & (os.O_WRONLY | os.O_RDWR)
            if isinstance(file, str | bytes | os.PathLike):
                opened.add((os.path.abspath(os.fsdecode(file)), is_read))

    sys.addaudithook(note)
