"""XCSP_LS names the program under test. By default it is the debug build."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from client import Server

PACKAGE_FOLDER = Path(__file__).resolve().parents[1]
PROJECT = PACKAGE_FOLDER.parent
PROGRAM = os.environ["XCSP_LS"] = os.path.abspath(os.environ.get("XCSP_LS", PROJECT / "target/debug/xcsp-ls"))
os.environ["PYTHONPATH"] = str(PACKAGE_FOLDER)


class Folder:
    """A user's folder, in which everything runs."""

    def __init__(self, path):
        self.path = path

    def write(self, text, name="model.py"):
        (self.path / name).write_text(text, encoding="utf-8")

    def command(self, command, *words, name="model.py"):
        return [PROGRAM, command, "--run", name, "--python", sys.executable, "--threads", "1", *words]

    def run(self, *words, **keywords):
        return subprocess.run(self.command(*words, **keywords), cwd=self.path, capture_output=True, text=True)

    def json(self, command, *words, **keywords):
        done = self.run(command, "--json", *words, **keywords)
        assert done.stdout, done.stderr
        return json.loads(done.stdout)

    def python(self, *words):
        done = subprocess.run([sys.executable, "-B", *words], cwd=self.path, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    def files(self):
        return sorted(str(path.relative_to(self.path)) for path in self.path.rglob("*"))


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path)


@pytest.fixture
def server(tmp_path_factory):
    started = Server(PROGRAM, {"python": sys.executable, "solver": {"threads": 1}}, tmp_path_factory.mktemp("state"))
    yield started
    started.close()
