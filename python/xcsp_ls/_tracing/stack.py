"""Reads off the call stack where the user's code stands, and what its loop variables hold."""

from __future__ import annotations

import ast
import linecache
import os
import sysconfig
from collections import ChainMap
from collections.abc import Mapping
from dataclasses import dataclass
from types import CodeType, FrameType
from typing import Any, NamedTuple

from .source import Expression, Region, SourceFile, region_of

STANDARD_LIBRARY = os.path.join(sysconfig.get_path("stdlib"), "")
LIBRARY_PACKAGES = frozenset({"pycsp3", "xcsp_ls"})


def is_installed(path: str) -> bool:
    return "site-packages" in path or "dist-packages" in path or path.startswith(STANDARD_LIBRARY)


def values_of(names: tuple[str, ...], frame: FrameType) -> dict[str, object]:
    """Since Python 3.13, a module that is inside a comprehension has only that one's variables as its locals."""
    held = frame.f_locals
    outer = frame.f_globals if frame.f_code.co_name == "<module>" else {}
    return {name: held[name] if name in held else outer[name] for name in names if name in held or name in outer}


@dataclass(eq=False)
class Site:
    """An expression of the user's."""

    file: SourceFile
    region: Region
    expression: Expression | None


class Origin(NamedTuple):
    site: Site
    #: The last expression of the model's own file on the way there.
    call: Site | None
    bindings: dict[str, object]


class Stack:
    def __init__(self) -> None:
        self.main_path: str | None = None
        self.files: dict[str, SourceFile | None] = {}
        # By `id`, since equal code can stand in two files. Holding the code keeps its `id` its own.
        self.codes: dict[int, tuple[CodeType, SourceFile | None, dict[int, Site]]] = {}
        self.positions: dict[int, list[tuple[int | None, ...]]] = {}
        self.arguments: dict[tuple[Site, int], Site] = {}
        #: pycsp3's `satisfy`, which makes some constraints itself from the argument that it has come to.
        self.satisfy: CodeType | None = None

    def origin(self, frame: FrameType | None) -> Origin | None:
        innermost = call = argument = None
        bindings: dict[str, object] = {}
        while frame is not None:
            code = frame.f_code
            _, file, sites = self.codes.get(id(code)) or self.meet(frame)
            if file is not None:
                site = sites.get(frame.f_lasti) or sites.setdefault(frame.f_lasti, self.site(file, frame))
                if site.expression and site.expression.loop_names:
                    bindings = values_of(site.expression.loop_names, frame) | bindings
                if innermost is None:
                    innermost = site = self.argument(site, argument) if type(argument) is int else site
                if call is None and file.path == self.main_path:
                    call = site
                if code.co_name == "<module>" and frame.f_globals.get("__name__") == "__main__":
                    break
            elif code is self.satisfy and innermost is None:
                argument = frame.f_locals.get("i")
            frame = frame.f_back
        return Origin(innermost, call, bindings) if innermost else None

    def scope(self, frame: FrameType | None) -> Mapping[str, Any]:
        """The names of the innermost code of the user's."""
        while frame is not None and self.meet(frame)[1] is None:
            frame = frame.f_back
        if frame is None:
            return {}
        return frame.f_globals if frame.f_code.co_name == "<module>" else ChainMap({**frame.f_locals}, frame.f_globals)

    def has_more_to_run(self, frame: FrameType | None) -> bool:
        """Whether any of the user's code would follow the calls that are under way."""
        while frame is not None:
            file = self.meet(frame)[1]
            if file is not None and file.goes_on_after(self.site(file, frame).region):
                return True
            frame = frame.f_back
        return False

    def meet(self, frame: FrameType) -> tuple[CodeType, SourceFile | None, dict[int, Site]]:
        code = frame.f_code
        is_library = str(frame.f_globals.get("__name__")).partition(".")[0] in LIBRARY_PACKAGES
        return self.codes.setdefault(id(code), (code, None if is_library else self.file(code.co_filename), {}))

    def file(self, path: str) -> SourceFile | None:
        """`None` for an installed library, and for code whose text is not known."""
        if path not in self.files:
            text = "" if is_installed(path) and path != self.main_path else "".join(linecache.getlines(path))
            self.files[path] = SourceFile(path, text) if text else None
        return self.files[path]

    def site(self, file: SourceFile, frame: FrameType) -> Site:
        return self.site_at(file, frame.f_code, frame.f_lasti, frame.f_lineno or 1)

    def site_at(self, file: SourceFile, code: CodeType, instruction: int, line: int) -> Site:
        if id(code) not in self.positions:
            self.positions[id(code)] = list(code.co_positions()) if hasattr(code, "co_positions") else []
        expression = None
        for start, end, column, end_column in self.positions[id(code)][instruction // 2 : instruction // 2 + 1]:
            if start and end and column is not None and end_column is not None:
                region = Region(start, column, end, end_column)
                expression = file.expressions.get(region) or file.call_ending_with(region)
        expression = expression or file.likeliest_on(line)
        return Site(file, region_of(expression.node) if expression else file.line_region(line), expression)

    def argument(self, call: Site, position: int) -> Site:
        node = call.expression.node if call.expression else None
        if not isinstance(node, ast.Call) or position >= len(node.args):
            return call
        if any(isinstance(argument, ast.Starred) for argument in node.args):
            return call
        region = region_of(node.args[position])
        return self.arguments.setdefault((call, position), Site(call.file, region, call.file.expressions.get(region)))
