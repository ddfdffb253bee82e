"""The files that a running model touches: those that its instance rests on, and those that it leaves unfinished."""

from __future__ import annotations

import contextlib
import gc
import io
import os
import shutil
import sys
import zlib
from typing import Any

from .stack import is_installed

#: An editor looks at each of them twice a second.
MOST_INPUTS = 2000
#: In bytes. A larger file is not copied before the model empties it.
LARGEST_COPY = 64 << 20
SYSTEM_FOLDERS = ("/dev/", "/proc/", "/sys/")


def checksum(path: str) -> int | None:
    """Of a file's bytes or a folder's names, as `src/pycsp3/inputs.rs` computes it. `None` if there is neither."""
    try:
        if os.path.isdir(path):
            names = sorted(name for name in os.listdir(os.fsencode(path)) if not is_by_product(name))
            return zlib.crc32(b"/".join(names))
        if not os.path.isfile(path):
            return None
        total = 0
        with open(path, "rb") as file:
            while chunk := file.read(1 << 20):
                total = zlib.crc32(chunk, total)
        return total
    except OSError:
        return None


def is_by_product(name: bytes) -> bool:
    return name.startswith((b".", b"__pycache__")) or name.endswith(b"~")


class Files:
    def __init__(self, model_path: str, scratch_folder: str) -> None:
        self.model_path = model_path
        self.scratch_folder = scratch_folder
        #: With what each held when it was first read.
        self.read: dict[str, int | None] = {}
        self.written: dict[str, None] = {}
        #: Of each file that the model has emptied, a copy from before. `None` if the model has made the file.
        self.earlier: dict[str, str | None] = {}
        self.is_busy = False

    def watch(self) -> None:
        def hear(event: str, arguments: tuple[Any, ...]) -> None:
            if event in {"open", "os.listdir", "os.scandir", "sqlite3.connect"} and not self.is_busy:
                self.is_busy = True
                # The model must run as it would without us.
                with contextlib.suppress(Exception):
                    self.note(event, arguments, str(sys._getframe(1).f_globals.get("__name__")))
                self.is_busy = False

        sys.addaudithook(hear)

    def note(self, event: str, arguments: tuple[Any, ...], caller: str) -> None:
        # Importing lists every folder on the path. The modules that it finds are noted at the end.
        if isinstance(arguments[0], int) or (caller.startswith("importlib") and event != "open"):
            return
        path = os.path.abspath(os.fsdecode(arguments[0] or os.curdir))
        if not self.is_users(path):
            return
        flags = arguments[2] if event == "open" else os.O_RDONLY
        if not flags & (os.O_WRONLY | os.O_TRUNC | os.O_APPEND | os.O_EXCL):
            self.note_reading(path)
        elif path not in self.written:
            self.written[path] = None
            self.keep_earlier_content(path, is_emptied=bool(flags & os.O_TRUNC))

    def is_users(self, path: str) -> bool:
        is_ours = path == self.model_path or path.startswith(self.scratch_folder)
        return not (is_ours or is_installed(path) or path.startswith(SYSTEM_FOLDERS) or path.endswith(".pyc"))

    def note_reading(self, path: str) -> None:
        if path not in self.read and len(self.read) < MOST_INPUTS:
            self.read[path] = checksum(path)

    def keep_earlier_content(self, path: str, *, is_emptied: bool) -> None:
        if not os.path.lexists(path):
            self.earlier[path] = None
        elif is_emptied and os.path.isfile(path) and os.path.getsize(path) <= LARGEST_COPY:
            self.earlier[path] = shutil.copyfile(path, os.path.join(self.scratch_folder, f"kept-{len(self.earlier)}"))

    def inputs(self) -> list[dict[str, Any]]:
        """What the model writes itself is left out, or each run would outdate the last."""
        self.is_busy = True
        for module in list(sys.modules.values()):
            path = getattr(module, "__dict__", {}).get("__file__")
            if isinstance(path, str) and self.is_users(os.path.abspath(path)):
                self.note_reading(os.path.abspath(path))
        for folder in self.read.keys() & {os.path.dirname(path) for path in self.written}:
            self.read[folder] = checksum(folder)
        # JSON cannot hold a name that is no Unicode.
        names = [path for path in self.read if path.encode(errors="replace").decode() == path]
        return [{"path": path, "checksum": self.read[path]} for path in names if path not in self.written]

    def close_all(self) -> list[str]:
        """As Python would at its exit. Gives the paths of those that the model was writing."""
        if not self.written:
            return []
        files = [thing for thing in gc.get_objects() if issubclass(type(thing), io.IOBase)]
        paths = [self.written_path(file) for file in files]
        writing = [(file, path) for file, path in zip(files, paths, strict=True) if path]
        # Text goes into a compressor, and that into a buffer, so they are closed in this order.
        writing.sort(key=lambda pair: (not isinstance(pair[0], io.TextIOBase), type(pair[0]).__module__ == "_io"))
        for file, _ in writing:
            if not isinstance(file, io.FileIO):
                with contextlib.suppress(Exception):
                    file.close()
        return list(dict.fromkeys(path for _, path in writing))

    def written_path(self, file: io.IOBase) -> str | None:
        with contextlib.suppress(Exception):
            status = os.fstat(file.fileno())
            for path in self.written:
                with contextlib.suppress(OSError):
                    if file.writable() and os.path.samestat(status, os.stat(path)):
                        return path
        return None

    def put_back(self, path: str, *, only_if_empty: bool = False) -> bool:
        """Tells whether it is again as it was before the run. A new file that holds something stays."""
        self.is_busy = True
        try:
            if path not in self.earlier:
                return False
            if os.path.getsize(path) > 0 and (only_if_empty or not self.earlier[path]):
                return False
            if copy := self.earlier[path]:
                shutil.copyfile(copy, path)
            else:
                os.remove(path)
        except OSError:
            return False
        return True
