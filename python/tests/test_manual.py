"""The commands of the tutorial print what it shows, and the script of docs/pycsp3.md runs."""

import os
import re
import shlex
import subprocess
import sys

from conftest import PROGRAM, PROJECT

PAGE = (PROJECT / "docs/pycsp3.md").read_text(encoding="utf-8")
TUTORIAL = (PROJECT / "docs/tutorial.md").read_text(encoding="utf-8")


def test_the_tutorial(folder):
    [model] = re.findall(r"```python\n((?s:.*?))```", TUTORIAL)
    assert model == (PROJECT / "fixtures/roster.py").read_text()
    folder.write(model, "roster.py")
    examples = re.findall(r"\$ xcsp-ls (.*)\n([^$`]*)", TUTORIAL)
    assert len(examples) == 7
    environment = {**os.environ, "PATH": os.path.dirname(sys.executable)}
    for command, shown in examples:
        words = [PROGRAM, *shlex.split(command), "--threads=1"]
        printed = subprocess.run(words, cwd=folder.path, env=environment, capture_output=True, text=True).stdout
        assert all(part.strip() in printed for part in shown.split("…")), printed
    assert "demand = [2, 3, 2, 2, 2]" in (folder.path / "mended.py").read_text()


def test_the_script(folder):
    [script] = re.findall(r"```python\n((?s:.*?))```", PAGE)
    folder.write(script)
    assert sorted(re.findall(r"\d", folder.python("model.py"))) == list("01234567")
