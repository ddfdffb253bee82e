"""Keeps a trial from the world: it reads an edited copy of a file, writes to a scratch folder, and starts nothing.

It guards against what a script does in good faith, and is no sandbox.
"""

from __future__ import annotations

import builtins
import importlib.machinery
import io
import linecache
import os
import shutil
import sys
import tempfile
import tokenize
from collections.abc import Callable
from typing import Any

WRITING = os.O_WRONLY | os.O_RDWR | os.O_TRUNC | os.O_APPEND | os.O_CREAT
#: Their first argument is a path. The second of `os.rename` is one too.
CHANGES = frozenset(
    {"os.remove", "os.rename", "os.rmdir", "os.mkdir", "os.truncate", "os.chmod", "os.chown", "os.utime", "os.link"}
    | {"os.symlink", "shutil.rmtree", "sqlite3.connect"}
)
REACHES = frozenset(
    {"os.system", "os.exec", "os.spawn", "os.posix_spawn", "os.startfile", "socket.connect", "socket.sendto"}
    | {"subprocess.Popen", "webbrowser.open"}
)


class Shelter:
    def __init__(self, folder: str) -> None:
        self.folder = os.path.realpath(folder)
        #: What stands in for each file, by its real path.
        self.copies: dict[str, str] = {}
        self.plain_open = builtins.open

    def is_inside(self, path: Any) -> bool:
        if isinstance(path, int):
            return True
        real = os.path.realpath(os.fsdecode(path))
        return real.startswith(self.folder + os.sep) or os.fsdecode(path) in {os.devnull, ":memory:"}

    def new_copy(self, path: str) -> str:
        return self.copies.setdefault(path, os.path.join(self.folder, f"{len(self.copies)}-{os.path.basename(path)}"))

    def replace(self, path: str, text: str) -> None:
        with open(path, "rb") as file:
            encoding = tokenize.detect_encoding(file.readline)[0]
        with open(self.new_copy(os.path.realpath(path)), "w", encoding=encoding, newline="") as copy:
            copy.write(text)
        linecache.cache[path] = (len(text), None, io.StringIO(text, newline=None).readlines(), path)
        loader: Any = importlib.machinery.SourceFileLoader
        cached = loader.get_code

        def get_code(own: Any, name: str) -> Any:
            is_edited = os.path.realpath(own.path) == os.path.realpath(path)
            return compile(text, own.path, "exec", dont_inherit=True) if is_edited else cached(own, name)

        loader.get_code = get_code

    def open(self, file: Any, mode: str = "r", *arguments: Any, **keywords: Any) -> Any:
        if not self.is_inside(file):
            path = os.path.realpath(os.fsdecode(file))
            if path not in self.copies and mode.strip("rbt"):
                copy = self.new_copy(path)
                if os.path.isfile(path) and "w" not in mode and "x" not in mode:
                    with self.plain_open(path, "rb") as old, self.plain_open(copy, "wb") as new:
                        shutil.copyfileobj(old, new)
            file = self.copies.get(path, file)
        return self.plain_open(file, mode, *arguments, **keywords)

    def move(self, old: Any, new: Any) -> None:
        with self.open(old, "rb") as source, self.open(new, "wb") as target:
            shutil.copyfileobj(source, target)

    def pretend(self, name: str, stand_in: Callable[..., None]) -> None:
        """Outside the scratch folder, `stand_in` takes the place of that function of `os`."""
        plain = getattr(os, name)

        def chosen(*arguments: Any, **keywords: Any) -> None:
            paths = [own for own in arguments[:2] if isinstance(own, (str, bytes, os.PathLike))]
            is_plain = keywords.get("dir_fd") is not None or all(map(self.is_inside, paths))
            if is_plain:
                plain(*arguments, **keywords)
            else:
                stand_in(*arguments)

        setattr(os, name, chosen)

    def refuse(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open":
            is_refused = arguments[2] & WRITING and not self.is_inside(arguments[0])
        elif event in CHANGES:
            paths = arguments[: 2 if event in {"os.rename", "os.link", "os.symlink"} else 1]
            # `shutil.rmtree`, which is checked itself, names each file relative to its folder.
            is_in_tree = event in {"os.remove", "os.rmdir"} and arguments[1] not in {None, -1}
            is_refused = not is_in_tree and not all(map(self.is_inside, paths))
        elif event == "subprocess.Popen":
            is_refused = arguments[0] != os.environ["XCSP_LS"]
        else:
            is_refused = event in REACHES
        if is_refused:
            raise PermissionError(f"a trial may not use {event}")

    def close(self) -> None:
        tempfile.tempdir = self.folder
        builtins.open = io.open = self.open
        for name in ("mkdir", "chmod", "utime", "remove", "unlink"):
            self.pretend(name, lambda *_: None)
        for name in ("rename", "replace"):
            self.pretend(name, self.move)
        sys.addaudithook(self.refuse)
