"""`--run`: what it reports, and what it keeps out."""

import os
import signal
import subprocess
import sys
import time

import pytest
from conftest import PROGRAM

HEAD = "from pycsp3 import *\n"
CHAIN = HEAD + "x = VarArray(size=3, dom=range(6))\nsatisfy(x[d] + 3 <= x[d + 1] for d in range(2))\n"
PAIR = HEAD + "x = VarArray(size=2, dom=range(3))\nsatisfy(x[0] < x[1])\n"
ENDLESS = (
    HEAD + "import os, time\nopen('id', 'w').write(str(os.getpid()))\nos.rename('id', 'started')\ntime.sleep(600)\n"
)


def error_of(folder, text, *words):
    folder.write(text)
    done = folder.run("solve", *words)
    assert done.returncode == 1 and "python-error" in done.stdout, done.stdout + done.stderr
    [found] = folder.json("check", *words)["diagnostics"]
    return found["line"], found["message"]


def test_a_conflict_names_lines_and_loop_variables(folder):
    folder.write(CHAIN)
    printed = folder.run("explain").stdout
    assert "line 3: x[d] + 3 <= x[d + 1]" in printed and "for d = 1: x[1] + 3 ≤ x[2]" in printed
    assert "line 2: Raise the upper bound of x[] from 5 to 6: write 7 for 6" in printed
    answer = folder.json("check", "--solve")
    members = [found for found in answer["diagnostics"] if found["code"] == "conflict" and found["line"] == 3]
    assert [(found["column"], found["origin"]["bindings"]) for found in members] == [(9, {"d": 0}), (9, {"d": 1})]
    assert {step["origin"]["line"] for step in answer["steps"]} == {3}


def test_equal_clues_that_pycsp3_compacts_keep_their_own_lines(folder):
    clues = "".join(f"    x[{cell}] == 1,\n" for cell in range(4))
    folder.write(HEAD + f"x = VarArray(size=4, dom=range(3))\nsatisfy([\n{clues}])\nsatisfy(x[2] != 1)\n")
    assert "1x4" in folder.run("cat").stdout
    diagnostics = folder.json("check", "--solve")["diagnostics"]
    assert [found["line"] for found in diagnostics if found["code"] == "conflict"] == [6, 9]


def test_every_command_takes_a_model(folder):
    folder.write(PAIR)
    assert folder.json("count")["count"] == "3"
    assert folder.json("analyze")["treewidth"] == {"lower": 1, "upper": 1}
    assert "lt(x[0],x[1])" in folder.run("convert").stdout
    folder.write("<instantiation><list> x[] </list><values> 1 0 </values></instantiation>", "solution.xml")
    assert [place["origin"]["line"] for place in folder.json("verify", "solution.xml")["violated"]] == [3]
    assert "3 | satisfy(x[0] < x[1])" in folder.run("verify", "solution.xml").stdout


def test_a_fix_edits_the_literal_and_nothing_else(folder):
    text = (
        HEAD
        + "# é\r\nneed, spare = 9, 9\r\nx = VarArray(size=2, dom={0, 2, 4})\r\n"
        + "satisfy(Sum(x) >= need, x[0] * x[1] != spare)\r\n"
    )
    (folder.path / "model.py").write_bytes(text.encode())
    fixes = folder.json("explain", "--fixed", "fixed.py")["fixes"]
    first = next(fix for fix in fixes if fix["literal"])
    lines = text.splitlines(keepends=True)
    before, after = lines[first["line"] - 1][: first["column"] - 1], lines[first["line"] - 1][first["column"] - 1 :]
    lines[first["line"] - 1] = before + after.replace(str(first["old"]), str(first["new"]), 1)
    assert (folder.path / "fixed.py").read_bytes().decode() == "".join(lines)
    assert folder.json("solve", name="fixed.py")["status"] == "sat"
    assert (3, 15, 9, 8) in [(fix["line"], fix["column"], fix["old"], fix["new"]) for fix in fixes]


def test_a_number_from_the_data_is_named_and_an_equal_literal_is_left_alone(folder):
    folder.write(HEAD + "x = Var(range(data[1]))\nsatisfy(x >= data[0] + 0 * 7)\n")
    done = folder.run("explain", "--fixed", "fixed.py", "--", "-data=[7,5]")
    assert "line 3: Change 7 to 4" in done.stdout
    assert "no likely change" in done.stderr and folder.files() == ["model.py"]


def test_an_edit_that_breaks_something_else_is_not_offered(folder):
    folder.write(HEAD + "k = 7\nx = Var({0, 1, 2, 3, 4})\ny = Var({6})\nsatisfy(x >= k, y < k)\n")
    [fix] = [fix for fix in folder.json("explain")["fixes"] if fix["label"].startswith("Change 7 to 4")]
    assert (fix["literal"], fix["line"]) == (False, 5)


@pytest.mark.parametrize(
    "ending",
    [
        "solve()",
        "solve(solver=CHOCO, filename='own.xml')",
        "compile()",
        "import xcsp_ls; xcsp_ls.solve()",
        "while True:\n  try: solve()\n  except: pass",
        "raise SystemExit",
    ],
)
def test_it_stops_before_the_models_own_solving_and_leaves_nothing(folder, ending):
    noise = "import os, sys\nprint('noise'); print('noise', file=sys.stderr); os.system('echo noise')\n"
    folder.write(f"{PAIR}{noise}{ending}\nsatisfy(x[0] > x[1])\nopen('after', 'w')\n")
    scratch = folder.path / "scratch"
    scratch.mkdir()
    command = folder.command("count", "--", "-export", "-lzma", "-solve", "-output=out.xml")
    environment = {**os.environ, "TMPDIR": str(scratch)}
    done = subprocess.run(command, cwd=folder.path, env=environment, capture_output=True, text=True)
    assert done.stdout == "3\n" and "noise" not in done.stderr
    assert ("The model was stopped on line" in done.stderr) == (ending != "raise SystemExit")
    assert folder.files() == ["model.py", "scratch"]


def test_a_python_error_is_a_diagnostic_on_its_line(folder):
    line, message = error_of(folder, PAIR + "satisfy(\n  x[k] > 0\n  for k in [0, 1.5]\n)\n")
    assert line == 5 and message.endswith("(for k = 1.5)")
    assert error_of(folder, PAIR + "satisfy(x[0] > )\n") == (4, "SyntaxError: invalid syntax")
    assert error_of(folder, PAIR + "x = Var(range(2))\n") == (
        4,
        "pycsp3: The identifier x is used twice. This is not possible",
    )
    assert error_of(folder, HEAD + "n, m = data\n")[1].endswith("does the model need a `-data` argument?")
    assert error_of(folder, "\n" + PAIR, "--", "-data=absent.json")[0] == 2
    assert "declares no variable" in error_of(folder, HEAD)[1]
    assert "not a pycsp3 model" in error_of(folder, "print(1)\n")[1]
    folder.write("def divide(n):\n    return 1 // n\n", "helper.py")
    line, message = error_of(folder, HEAD + "import helper\nhelper.divide(0)\n")
    assert line == 3 and message.startswith("ZeroDivisionError") and message.endswith("(line 2 of helper.py)")


def test_a_crash_of_python_is_reported(folder):
    folder.write(HEAD + "import os\nos._exit(3)\n")
    done = folder.run("solve")
    assert done.returncode == 2 and "ended before the model did" in done.stderr


def test_a_warning_of_pycsp3_is_on_its_line(folder):
    folder.write(PAIR + "satisfy(AllDifferent(x) or x[0] == 1)\n")
    diagnostics = folder.json("check", "--no-structure")["diagnostics"]
    assert [(found["code"], found["line"]) for found in diagnostics] == [("python-warning", 4)]


def test_a_missing_pycsp3_gets_the_command_that_installs_it(folder):
    folder.python("-m", "venv", "--without-pip", "bare")
    folder.write(PAIR)
    done = subprocess.run(
        [PROGRAM, "solve", "--run", "model.py", "--python", "bare/bin/python"],
        cwd=folder.path,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 1 and f"{folder.path}/bare/bin/python -m pip install pycsp3" in done.stdout


def test_a_pycsp3_that_cannot_be_traced_is_reported_on_the_xml(folder):
    # As in a version that has renamed one of its internals.
    folder.write(
        "import sys\nclass Finder:\n  def find_spec(self, name, *_):\n    if name == 'pycsp3.compiler':\n"
        "      del sys.modules['pycsp3.functions'].queue_in\nsys.meta_path.insert(0, Finder())\n" + CHAIN
    )
    done = folder.run("explain")
    assert "could not be traced" in done.stderr
    assert "line 8 of the generated XCSP3: x[0] + 3 ≤ x[1]" in done.stdout
    assert "model.py (generated XCSP3):1:2" in folder.run("check").stdout


def is_gone(process_id):
    for _ in range(200):
        try:
            if "State:\tZ" in open(f"/proc/{process_id}/status").read():
                return True
        except OSError:
            return True
        time.sleep(0.05)
    return False


def test_the_time_limit_ends_the_model(folder):
    folder.write(ENDLESS)
    assert folder.json("solve", "--time-limit", "1")["status"] == "unknown"
    assert [found["code"] for found in folder.json("check", "--time-limit", "0.1")["diagnostics"]] == ["limit"]


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_the_model_ends_with_us(folder, stop):
    folder.write(ENDLESS)
    process = subprocess.Popen(folder.command("solve"), cwd=folder.path, stdout=subprocess.PIPE, text=True)
    while process.poll() is None and not (folder.path / "started").exists():
        time.sleep(0.05)
    process.send_signal(stop)
    assert process.communicate()[0] == (
        "c The model was stopped while it ran.\ns UNKNOWN\n" if stop == signal.SIGINT else ""
    )
    assert is_gone((folder.path / "started").read_text())
