"""`xcsp-ls run` and `install()`. What each script prints is what it prints under Python with ACE 2.6."""

import json
import os
import signal
import subprocess
import sys

import pytest
from conftest import PROGRAM, PROJECT
from test_run import HEAD

SCRIPTS = PROJECT / "fixtures/scripts"
SEATS = HEAD + "seat = VarArray(size=3, dom=range(3))\nsatisfy(AllDifferent(seat))\n"
TWO_SOLVES = SEATS + "print(solve())\nsatisfy(Sum(seat) == 2)\nprint(solve())\nprint(solve())\n"


def run(folder, text, *words, given=""):
    folder.write(text)
    words = [PROGRAM, "run", "model.py", "--python", sys.executable, "--threads=1", *words]
    # The program has to do without the module.
    variables = {name: value for name, value in os.environ.items() if name not in {"PYTHONPATH", "XCSP_LS"}}
    variables |= {"PATH": "", "TMPDIR": str(folder.path)}
    return subprocess.run(words, cwd=folder.path, env=variables, input=given, capture_output=True, text=True)


@pytest.mark.parametrize("name", sorted(path.stem for path in SCRIPTS.glob("*.py")))
def test_a_script_does_what_it_does_with_ace(folder, name):
    done = run(folder, (SCRIPTS / f"{name}.py").read_text(), given="4\n")
    files = {path.name: path.read_text() for path in folder.path.glob("result*")}
    expected = json.loads((SCRIPTS / "with-ace.json").read_text())[name]
    assert {"status": done.returncode, "output": done.stdout, "files": files} == expected, done.stderr
    assert not [path for path in folder.files() if path.startswith("xcsp-ls-")]


def test_no_solution_is_explained_once_for_each_call(folder):
    done = run(folder, SEATS + "satisfy(Sum(seat) == 2)\nfor _ in range(9):\n    print(solve())\n", "--", "-data=1")
    assert done.stdout == "UNSAT\n" * 9
    first, *places, advice, last = done.stderr.splitlines()
    assert first.startswith("xcsp-ls: Solve 1 (model.py:6) has no solution: ")
    assert places == ["  model.py:3: AllDifferent(seat)", "  model.py:4: Sum(seat) == 2"]
    assert advice == "  For edits: xcsp-ls explain --run model.py -- -data=1"
    assert last.startswith("xcsp-ls: Solve 2 has no solution either")


def test_an_option_that_is_ignored_is_named_once(folder):
    done = run(folder, SEATS + "for _ in range(2):\n    print(solve(options='-varh=Dom -t=20s -seed=3'))\n")
    assert (done.stdout, done.stderr) == ("SAT\nSAT\n", "xcsp-ls: The solver's option -varh=Dom is ignored.\n")


def test_a_time_limit_is_kept(folder):
    marks = "x = VarArray(size=30, dom=range(300))\nsatisfy(AllDifferent(b - a for a, b in combinations(x, 2)))\n"
    done = run(folder, HEAD + marks + "satisfy(Increasing(x))\nprint(solve(options='-t=0s'))\n")
    assert done.stdout.endswith("UNKNOWN\n")


def test_the_traceback_and_the_signal_are_pythons_own(folder):
    done = run(folder, SEATS + "solve()\nraise KeyError(3)\n")
    assert done.returncode == 1 and "xcsp" not in done.stderr.replace(str(folder.path), "")
    assert run(folder, "import os\nos.kill(os.getpid(), 15)\n").returncode == -signal.SIGTERM


def test_install_serves_a_script_under_python(folder):
    folder.write("import xcsp_ls\nxcsp_ls.install(threads=1)\n" + TWO_SOLVES + "print(solver().command)\n")
    assert folder.python("model.py") == "SAT\nUNSAT\nUNSAT\nxcsp-ls\n"


def test_a_core_is_a_minimal_conflict(folder):
    rules = "satisfy(seat[0] < seat[1], seat[1] < seat[0])\nprint(solve(extraction=True), core())\n"
    assert run(folder, SEATS + rules).stdout.startswith("CORE c CORE 1 (#C=2,#V=2) => { seat[0] < seat[1]; ")


@pytest.mark.parametrize("choice, status", [("1", "sat"), ("2", "unsat"), ("3", "unsat"), ("unsat", "unsat")])
def test_a_solve_can_be_chosen(folder, choice, status):
    folder.write(TWO_SOLVES)
    answer = folder.json("explain", "--at-solve", choice)
    assert answer["status"] == status and folder.files() == ["model.py"]
    assert [place["line"] for place in answer["conflict"]] == ([] if status == "sat" else [3, 5])


def test_a_solve_that_never_comes_is_an_error(folder):
    folder.write(TWO_SOLVES)
    [error] = folder.json("solve", "--at-solve", "4")["diagnostics"]
    assert error["message"] == "The model solves only 3 times"


def test_the_editor_goes_from_one_solve_to_the_next(folder, server):
    model = server.open(folder.path / "model.py", TWO_SOLVES)
    assert model.run("xcsp.solve")["status"] == "sat"
    [action] = [own for own in model.ask("codeAction") if own["title"] == "Look at the next solve()"]
    assert server.request("workspace/executeCommand", action["command"])["status"] == "unsat"
    assert model.run("xcsp.solve")["status"] == "unsat"
    assert model.run("xcsp.solve", solve=1)["status"] == "sat"
