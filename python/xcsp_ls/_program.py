"""Runs the `xcsp-ls` program, and reads its JSON."""

from __future__ import annotations

import importlib
import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ._record import Record
from ._results import Diagnostic, diagnostics_text

PAGE_COMMANDS = frozenset({"solve", "explain", "analyze"})
#: The exit status for an input with errors.
FAULTY = 1


class XcspError(Exception):
    """The model or the instance has errors, or the request was refused."""

    def __init__(self, message: str, diagnostics: Sequence[Diagnostic] = ()) -> None:
        super().__init__(message)
        self.diagnostics = list(diagnostics)


def find_program() -> str:
    """The one that XCSP_LS names, or the one that was installed with this module, or one on the PATH."""
    if named := os.environ.get("XCSP_LS"):
        return named
    # It is slow to load.
    metadata = importlib.import_module("importlib.metadata")
    try:
        installed = metadata.files("xcsp-ls") or []
    except metadata.PackageNotFoundError:
        installed = []
    for file in installed:
        if file.name in {"xcsp-ls", "xcsp-ls.exe"} and os.path.isfile(path := str(file.locate())):
            return path
    if found := shutil.which("xcsp-ls"):
        return found
    raise XcspError("The program xcsp-ls was not found. Install the package again, or name the program in XCSP_LS")


class Request:
    def __init__(
        self,
        command: str,
        path: str | os.PathLike[str] | None,
        run: bool | Sequence[str],
        *,
        with_page: bool = True,
        **flags: object,
    ) -> None:
        if run is not False and path is None:
            raise TypeError("`run` needs the path of a model")
        self.command = command
        self.has_page = with_page and command in PAGE_COMMANDS and "IPython" in sys.modules
        self.path = None if path is None else os.fspath(path)
        self.model_arguments = None if run is False else [] if run is True else [run] if isinstance(run, str) else run
        self.flags = ["--json", "--for-module"]
        #: What to write to a file, by the flag that names it.
        self.files: dict[str, str] = {}
        self.solution_words: list[str] = []
        self.add(**flags)

    def add(self, **flags: object) -> None:
        for name, value in flags.items():
            if value is not None and value is not False:
                self.flags.append("--" + name.replace("_", "-") + ("" if value is True else f"={value}"))

    def add_pairs(self, flag: str, pairs: Mapping[Any, object] | None) -> None:
        if pairs is not None and not isinstance(pairs, Mapping):
            raise TypeError(f"Give a dict of names and values, not {pairs!r}")
        self.flags += [f"--{flag}={key}={value}" for key, value in (pairs or {}).items()]

    def add_solution(self, flag: str, solution: object) -> None:
        """A path, a result, or a dict of variables or names and their values. `flag` may be empty."""
        if isinstance(solution, (str, os.PathLike)):
            path = os.path.abspath(solution)
            self.solution_words.append(f"--{flag}={path}" if flag else path)
        elif isinstance(solution, Mapping | Record):
            named = solution["values"] if isinstance(solution, Record) else solution
            values = {name_of(key): value for key, value in named.items()}
            self.files[flag] = json.dumps(values, default=plain)
        elif solution is not None:
            raise TypeError(f"A solution is a path, a result or a dict of names and values, not {solution!r}")

    def send(self, trace: dict[str, Any] | None) -> tuple[dict[str, Any], str | None]:
        """Gives the JSON, and in a notebook the page."""
        with tempfile.TemporaryDirectory(prefix="xcsp-ls-") as scratch:
            folder = Path(scratch)
            page = folder / "page.html"
            words = [find_program(), self.command, *self.flags]
            if self.has_page:
                words.append(f"--html={page}")
            later = list(self.solution_words)
            for flag, content in self.files.items():
                (file := folder / f"{flag or 'solution'}.json").write_text(content, encoding="ascii")
                later.append(f"--{flag}={file}" if flag else str(file))
            first, *rest = self.input_words(trace, folder)
            status, output, errors = wait_for([*words, first, *later, *rest], folder)
            if not output or status not in {0, FAULTY}:
                message = errors.strip().removeprefix("error: ")
                raise XcspError(message or f"xcsp-ls ended with the status {status}")
            fields = json.loads(output)
            if trace is not None:
                fields["file"] = trace["files"][0]["path"]
                # In a notebook there is no one file to take excerpts from.
                if "diagnostics" in fields and not trace["files"][0]["text"]:
                    fields["text"] = diagnostics_text(fields["diagnostics"])
            if status == FAULTY and self.command != "check" and "valid" not in fields:
                message = fields.get("text", "").replace("Add --run", "Pass run=True")
                raise XcspError(message, Record(fields).get("diagnostics", []))
            return fields, page.read_text(encoding="utf-8") if page.exists() else None

    def input_words(self, trace: dict[str, Any] | None, folder: Path) -> list[str]:
        if trace is not None:
            # Its name is the title of the page.
            file = folder / "trace" / (Path(trace["files"][0]["path"]).name or "model")
            file.parent.mkdir()
            file.write_text(json.dumps(trace), encoding="ascii")
            return [str(file), "--trace"]
        path = self.path or ""
        path = os.path.join(os.curdir, path) if path.startswith("-") else path
        if self.model_arguments is None:
            return [path]
        return [path, "--run", f"--python={sys.executable}", "--", *self.model_arguments]


def name_of(variable: object) -> str:
    return variable if isinstance(variable, str) else str(getattr(variable, "id", variable))


def plain(value: Any) -> object:
    """NumPy's arrays and numbers."""
    if not hasattr(value, "tolist"):
        raise TypeError(f"{value!r} is no value of a variable")
    return value.tolist()


def wait_for(words: list[str], folder: Path) -> tuple[int, str, str]:
    """The program stops, and answers with what it has, when its input ends: on an interrupt, or if we are killed."""
    with open(folder / "output", "w+b") as output, open(folder / "errors", "w+b") as errors:
        try:
            # It is kept from the terminal's Ctrl-C, which would reach it before it is ready for one.
            process = subprocess.Popen(
                words,
                stdin=subprocess.PIPE,
                stdout=output,
                stderr=errors,
                # Jupyter asks programs for colours.
                env={**os.environ, "NO_COLOR": "1"},
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )
        except OSError as error:
            raise XcspError(f"{words[0]} could not be run: {error}") from error
        try:
            try:
                wait(process)
            except KeyboardInterrupt:
                close_input(process)
                wait(process)
        finally:
            close_input(process)
            process.kill()
            process.wait()
        output.seek(0)
        errors.seek(0)
        return process.returncode, output.read().decode(), errors.read().decode(errors="replace")


def wait(process: subprocess.Popen[bytes]) -> None:
    # On Windows a wait with no timeout cannot be interrupted.
    while process.returncode is None:
        try:
            process.wait(0.1 if os.name == "nt" else None)
        except subprocess.TimeoutExpired:
            pass


def close_input(process: subprocess.Popen[bytes]) -> None:
    if process.stdin:
        process.stdin.close()
