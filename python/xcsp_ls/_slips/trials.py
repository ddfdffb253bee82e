"""Answers the program's questions, each a line of JSON: first which edits to try, and then what each one generates."""

from __future__ import annotations

import contextlib
import importlib
import importlib.abc
import importlib.util
import json
import os
import pickle
import signal
import subprocess
import sys
import tempfile
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any, NoReturn

from .._current import HOOKS
from .._run import Run
from .._tracing.trace import compile_model, holes
from .candidate import Candidate
from .proposal import propose, texts_of
from .shelter import Shelter

#: Names the file of a trial's order, where each trial needs a Python of its own.
ORDER = "XCSP_LS_TRIAL"


class Trial(Run):
    """It ends at the first error, and tells only the instance."""

    warnings = 0

    def warn(self, message: str) -> None:
        self.warnings += 1

    def tell_of_stop(self) -> None:
        pass

    def finish(self) -> None:
        try:
            instance = compile_model(self.compile_to, self.scratch_folder) if self.compile_to else None
        except BaseException as error:
            self.fail(error)
        self.send(instance)

    def fail(self, error: BaseException) -> NoReturn:
        self.tell({"error": f"{type(error).__name__}: {error}"})

    def send(self, instance: str | None) -> NoReturn:
        self.tell({"instance": instance, "holes": holes() if instance else {}, "warnings": self.warnings})

    def tell(self, answer: dict[str, Any]) -> NoReturn:
        with open(os.path.join(self.scratch_folder, "answer"), "w", encoding="ascii") as file:
            json.dump(answer, file)
        os._exit(0)


class Loaded(importlib.abc.MetaPathFinder, importlib.abc.Loader):
    """pycsp3, which is loaded once for all trials. Each reads its arguments and data when its script imports it."""

    def __init__(self) -> None:
        finders, arguments = sys.meta_path[:], sys.argv
        sys.meta_path[:] = [own for own in finders if not type(own).__module__.startswith("xcsp_ls")]
        sys.argv = ["model.py", "-nocompile"]
        importlib.import_module("pycsp3")
        self.module: Any = sys.modules.pop("pycsp3")
        sys.meta_path[:], sys.argv = [self, *sys.meta_path], arguments

    def find_spec(self, name: str, *_: object, **__: object) -> ModuleSpec | None:
        return ModuleSpec(name, self, is_package=True) if name == "pycsp3" else None

    def create_module(self, spec: ModuleSpec) -> Any:
        return self.module

    def exec_module(self, module: ModuleType) -> None:
        self.module.Compilation.load()
        self.module.data = self.module.Compilation.data


def edited(text: str, edit: Candidate) -> str:
    lines = text.encode().splitlines(keepends=True)
    line = lines[edit.region.line - 1]
    lines[edit.region.line - 1] = line[: edit.region.column] + edit.new.encode() + line[edit.region.end_column :]
    return b"".join(lines).decode()


def run_trial(request: dict[str, Any], changed: dict[str, str], folder: str) -> NoReturn:
    try:
        with contextlib.suppress(ImportError, ValueError):
            resource = importlib.import_module("resource")
            resource.setrlimit(resource.RLIMIT_DATA, (request["memory_limit"], request["memory_limit"]))
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        shelter = Shelter(folder)
        trial = Trial(request, changed.pop(request["path"], request["text"]), folder)
        for path, text in changed.items():
            shelter.replace(path, text)
        trial.prepare()
        shelter.close()
        trial.execute()
    finally:
        os._exit(1)


def answer_of(request: dict[str, Any], changed: dict[str, str], seconds: float, scratch_folder: str) -> str:
    with tempfile.TemporaryDirectory(dir=scratch_folder, ignore_cleanup_errors=True) as folder:
        if hasattr(os, "fork"):
            child = os.fork()
            if child == 0:
                signal.setitimer(signal.ITIMER_REAL, seconds)
                run_trial(request, changed, folder)
            os.waitpid(child, 0)
        else:
            with open(order := os.path.join(folder, "order"), "wb") as file:
                pickle.dump((changed, folder), file)
            with contextlib.suppress(subprocess.TimeoutExpired):
                words, variables = [sys.executable, sys.argv[0]], os.environ | {ORDER: order}
                subprocess.run(words, env=variables, stdin=subprocess.DEVNULL, timeout=seconds + 1, check=False)
        try:
            with open(os.path.join(folder, "answer"), encoding="ascii") as file:
                return file.read()
        except OSError:
            return json.dumps({"error": "it passed its limit of time or memory"})


def main(request: dict[str, Any], scratch_folder: str) -> NoReturn:
    HOOKS.is_wanted = False
    request["text"] = request["text"].removeprefix("\ufeff")
    if order := os.environ.pop(ORDER, None):
        with open(order, "rb") as file:
            run_trial(request, *pickle.load(file))
    # A process that a trial starts must not read our questions.
    questions = os.fdopen(os.dup(0), encoding="utf-8")
    texts = {request["path"]: request["text"]} | texts_of(request["inputs"])
    edits = propose(texts, request["path"], json.loads(questions.readline()))
    used = {edit.path: texts[edit.path] for edit in edits if edit.path != request["path"]}
    print(json.dumps({"files": used, "edits": [edit._asdict() for edit in edits]}), flush=True)
    if hasattr(os, "fork"):
        Loaded()
    for line in questions:
        position, seconds = json.loads(line)
        edit = None if position is None else edits[position]
        changed = {edit.path: edited(texts[edit.path], edit)} if edit else {}
        print(answer_of(request, changed, seconds, scratch_folder), flush=True)
    os._exit(0)
