"""Runs a model for `--run`, up to its end or to the chosen `solve()`, and prints its trace as one line of JSON."""

from __future__ import annotations

import ast
import importlib
import io
import json
import linecache
import os
import re
import signal
import sys
from collections.abc import Callable
from types import ModuleType, TracebackType
from typing import Any, NoReturn

from . import _answering
from ._current import HOOKS
from ._tracing import coding, messages
from ._tracing.files import Files
from ._tracing.hooks import when_pycsp3_is_imported
from ._tracing.source import Region, SourceFile, region_of
from ._tracing.stack import Origin, Site, values_of
from ._tracing.trace import Trace, compile_model

MOST_WARNINGS = 100
#: Of the different warnings that one expression gets.
MOST_ON_ONE_SITE = 3


class Run:
    def __init__(self, request: dict[str, Any], text: str, scratch_folder: str) -> None:
        path = request["path"]
        self.request = request
        self.main = SourceFile(path, text)
        self.scratch_folder = scratch_folder
        #: The number of the solve to stop at. `None` for the first that has no solution.
        self.chosen: int | None = request["solve"]
        self.solves = 0
        self.files = Files(path, scratch_folder)
        self.hooks = HOOKS
        self.hooks.stack.main_path = path
        self.hooks.stack.files[path] = self.main
        self.trace = Trace(self.hooks, self.main)
        self.answer = os.fdopen(os.dup(1), "w", encoding="ascii")
        self.compile_to: Callable[..., Any] | None = None
        self.warned: dict[Site | None, dict[str, None]] = {}

    def silence(self) -> None:
        """pycsp3 prints its warnings, so they are picked out of what is thrown away."""
        run = self

        class Sink(io.TextIOWrapper):
            def write(self, text: str) -> int:
                caller = sys._getframe(1)
                if caller.f_code.co_name == "warning" and str(caller.f_globals.get("__name__")).startswith("pycsp3"):
                    run.warn(messages.plain(caller.f_locals.get("message", text)))
                return len(text)

        nowhere = open(os.devnull, "wb")
        os.dup2(nowhere.fileno(), 1)
        os.dup2(nowhere.fileno(), 2)
        sys.stdout = Sink(nowhere, encoding="utf-8")

    def warn(self, message: str) -> None:
        origin = self.hooks.here()
        said = self.warned.setdefault(origin.site if origin else None, {})
        # The turns of a loop give the same warning with other numbers.
        kind = re.sub(r"\d+", "", message)
        has_room = len(said) < MOST_ON_ONE_SITE and len(self.trace.remarks) < MOST_WARNINGS
        if has_room and kind not in said and not messages.is_about_own_flag(message, self.main):
            said[kind] = None
            self.trace.remark("warning", f"pycsp3: {message}", origin)

    def take_over_pycsp3(self) -> None:
        """Every way of solving begins by compiling, so that is where the model stops."""
        compilation = importlib.import_module("pycsp3.compiler").Compilation
        compile_to = self.compile_to = compilation.compile

        def stop_if_chosen() -> None:
            if self.solves + 1 == self.chosen:
                self.solves += 1
                self.stop()

        def counted(filename: str | None = None, *arguments: Any, **keywords: Any) -> Any:
            stop_if_chosen()
            self.solves += 1
            return compile_to(filename or os.path.join(self.scratch_folder, "earlier.xml"), *arguments, **keywords)

        compilation.compile = staticmethod(counted)
        compilation.stop_for_xcsp_ls = staticmethod(stop_if_chosen)
        _answering.install(self.request["flags"])
        _answering.STAND_IN.on_refutation = self.stop if self.chosen is None else lambda: None

    def stop(self) -> NoReturn:
        self.tell_of_stop()
        self.finish()
        # Unwinding would run the model's `finally` and `except`, which may write an answer that it never got.
        os._exit(0)

    def tell_of_stop(self) -> None:
        """What the model would have gone on to do is not in the answer, and what it was writing is not finished."""
        unfinished = self.files.close_all()
        if not unfinished and not self.hooks.stack.has_more_to_run(sys._getframe()):
            return
        origin = self.hooks.here()
        line = f" on line {(origin.call or origin.site).region.line}" if origin else ""
        place = "where it first solves or compiles" if self.solves == 1 else f"at solve {self.solves}"
        sentences = [f"The model was stopped{line}, {place}: the rest of it was not run"]
        for path in unfinished:
            state = "is left as it was before" if self.files.put_back(path) else "is left unfinished"
            sentences.append(f"It was writing {os.path.basename(path)}, which {state}")
        self.trace.remark("stopped", ". ".join(sentences), origin)

    def give_up(self, *_: object) -> NoReturn:
        """At the time limit, or when the user stops the run."""
        for path in self.files.close_all():
            self.files.put_back(path)
        os._exit(1)

    def prepare(self) -> None:
        path, text = self.main.path, self.main.text
        os.chdir(self.request["folder"])
        sys.path.insert(0, os.path.dirname(os.path.realpath(path)))
        # pycsp3 ignores the arguments of a script with another ending.
        sys.argv = [path if path.endswith(".py") else f"{path}.py", *self.request["arguments"]]
        # pycsp3 reads names and comments from the source, which an editor may not have saved.
        linecache.cache[path] = (len(text), None, io.StringIO(text, newline=None).readlines(), path)
        self.silence()
        when_pycsp3_is_imported(self.take_over_pycsp3)

    def execute(self) -> None:
        module = ModuleType("__main__")
        module.__file__ = self.main.path
        sys.modules["__main__"] = module
        try:
            exec(compile(self.main.text, self.main.path, "exec", dont_inherit=True), vars(module))
        except SystemExit as ending:
            if ending.code:
                self.fail(ending)
        except BaseException as error:
            self.fail(error)
        if self.solves > 0 and not self.answer.closed:
            count = "once" if self.solves == 1 else f"{self.solves} times"
            lack = f"only {count}" if self.chosen else f"{count}, and never finds that there is no solution"
            self.trace.remark("error", f"The model solves {lack}", None)
            self.send(None)
        self.finish()

    def finish(self) -> None:
        if self.answer.closed:
            return
        try:
            instance = compile_model(self.compile_to, self.scratch_folder) if self.compile_to else None
        except BaseException as error:
            return self.fail(error)
        if instance is not None:
            self.trace.map_elements()
        elif self.compile_to:
            message, cause = messages.for_no_variable(self.main)
            self.trace.remark("error", message, self.origin_at(self.first_line_of(cause)) if cause else None)
        else:
            self.trace.remark("error", "This is not a pycsp3 model: it ended without importing pycsp3", None)
        self.send(instance)

    def fail(self, error: BaseException) -> None:
        if not self.answer.closed:
            message = messages.for_error(error, self.main, self.request["python_setting"])
            self.trace.remark("error", message, self.origin_of(error))
            for path in self.files.close_all():
                self.files.put_back(path, only_if_empty=True)
            self.send(None)

    def send(self, instance: str | None) -> None:
        self.files.close_all()
        of_run = {"inputs": self.files.inputs(), "spellings": coding.spellings(self.main.text), "solve": self.solves}
        line = json.dumps(self.trace.describe(instance) | of_run, separators=(",", ":"))
        with self.answer:
            self.answer.write(f"\n{line}\n")

    def first_line_of(self, node: ast.expr | ast.stmt) -> Region:
        return region_of(node) if isinstance(node, ast.expr) else self.main.line_region(node.lineno)

    def origin_at(self, region: Region) -> Origin:
        site = Site(self.main, region, None)
        return Origin(site, site, {})

    def origin_of(self, error: BaseException) -> Origin | None:
        if isinstance(error, SyntaxError) and error.lineno and error.filename == self.main.path:
            line = self.main.line_region(error.lineno)
            column = len((error.text or "")[: (error.offset or 1) - 1].encode(errors="replace"))
            return self.origin_at(Region(line.line, min(column, line.end_column), *line[2:]))
        stack = self.hooks.stack
        innermost = call = None
        bindings: dict[str, object] = {}
        step: TracebackType | None = error.__traceback__
        while step:
            frame = step.tb_frame
            if file := stack.meet(frame)[1]:
                innermost = stack.site_at(file, frame.f_code, step.tb_lasti, step.tb_lineno or 1)
                call = innermost if file is self.main else call
                names = innermost.expression.loop_names if innermost.expression else ()
                bindings |= values_of(names, frame)
            step = step.tb_next
        return Origin(innermost, call, bindings) if innermost else None


def main(request: dict[str, Any], scratch_folder: str) -> NoReturn:
    path, text = request["path"], request["text"].removeprefix("\ufeff")
    misreading = None
    try:
        if request["content"] is None:
            coding.check_text_of_editor(text, path)
        else:
            text = coding.text_of_file(request["content"].encode("latin-1"), text)
    except coding.MisreadError as error:
        misreading = error
    run = Run(request, text, scratch_folder)
    run.prepare()
    run.files.watch()
    signal.signal(signal.SIGTERM, run.give_up)
    if misreading:
        run.fail(misreading)
    else:
        run.execute()
    # pycsp3 would write its file, and perhaps solve it, as Python exits.
    os._exit(0)
