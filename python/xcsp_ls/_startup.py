"""The `sitecustomize` of `xcsp-ls run`, so that Python itself runs the script, and its worker processes are served too.

It loads nothing more until pycsp3 is imported.
"""

import atexit
import importlib
import importlib.machinery
import importlib.util
import json
import os
import sys
from typing import Any

FOLDER = os.path.dirname(os.path.abspath(__file__))
SETTINGS = json.loads(os.environ.get("XCSP_LS_RUN", "{}"))


class FirstImport:
    def find_spec(self, name: str, *_: object) -> importlib.machinery.ModuleSpec | None:
        if name != "pycsp3":
            return None
        finders: list[Any] = sys.meta_path
        finders.remove(self)
        answering = importlib.import_module("xcsp_ls._answering")
        answering.install(SETTINGS.get("flags", {}), SETTINGS.get("script"))
        return importlib.util.find_spec(name)


def remove_folder() -> None:
    if os.getpid() == SETTINGS.get("owner"):
        importlib.import_module("shutil").rmtree(FOLDER, ignore_errors=True)


def load_the_users_own() -> None:
    others = [folder for folder in sys.path if os.path.abspath(folder) != FOLDER]
    found = importlib.machinery.PathFinder.find_spec("sitecustomize", others)
    if found and found.loader:
        found.loader.exec_module(importlib.util.module_from_spec(found))


if __name__ == "sitecustomize":
    atexit.register(remove_folder)
    sys.meta_path.insert(0, FirstImport())
    load_the_users_own()
