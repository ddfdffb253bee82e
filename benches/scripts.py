#!/usr/bin/env python3
"""The scripts of fixtures/scripts under Python with ACE and under `xcsp-ls run`, and a loop of 100 small solves.

  scripts.py BIN [--record]

It needs pycsp3 and Java. --record writes what ACE gives to with-ace.json, which the tests compare with.
"""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

SCRIPTS = Path(__file__).resolve().parents[1] / "fixtures/scripts"
LOOP = """from pycsp3 import *
for total in range(100):
    clear()
    x = VarArray(size=6, dom=range(20))
    satisfy(AllDifferent(x), Sum(x) == total)
    print(solve())
"""


def run(words: list[str], text: str) -> tuple[dict[str, object], float]:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "model.py").write_text(text)
        started = time.monotonic()
        done = subprocess.run([*words, "model.py"], cwd=folder, input="4\n", capture_output=True, text=True)
        files = {path.name: path.read_text() for path in Path(folder).glob("result*")}
        return {"status": done.returncode, "output": done.stdout, "files": files}, time.monotonic() - started


def main() -> int:
    ours = [str(Path(sys.argv[1]).resolve()), "run", "--python", sys.executable]
    texts = {path.stem: path.read_text() for path in sorted(SCRIPTS.glob("*.py"))} | {"loop": LOOP}
    with_ace, differing = {}, 0
    for name, text in texts.items():
        (with_ace[name], theirs), (own, seconds) = run([sys.executable], text), run(ours, text)
        differing += own != with_ace[name]
        print(f"{name:16} {'same' if own == with_ace[name] else 'DIFFERENT'}, {theirs / seconds:.1f} times as fast")
    if "--record" in sys.argv:
        del with_ace["loop"]
        (SCRIPTS / "with-ace.json").write_text(json.dumps(with_ace, indent=1) + "\n")
    return int(differing > 0)


if __name__ == "__main__":
    sys.exit(main())
