"""Models as people write them: in other encodings, with files of their own, and with more after `solve()`."""

import gzip
import json
import os
import shutil
import subprocess
import sys

import pytest
from conftest import PROGRAM
from test_run import HEAD, PAIR, error_of


def diagnostics(folder, text, *words):
    folder.write(text)
    return [(one["code"], one["line"], one["message"]) for one in folder.json("check", *words)["diagnostics"]]


def stops(folder, text):
    return [(line, message) for code, line, message in diagnostics(folder, text) if code == "model-stopped"]


@pytest.mark.parametrize(
    "declaration, count",
    [
        ("size=[3, 3], dom=lambda i, j: range(3) if i < j else None", 6),
        ("size=[2, [1, 2]], dom=range(3)", 6),
        ("size=[2, 2, 2], dom=lambda i, j, k: range(2) if i == j == k else None", 2),
    ],
)
def test_the_holes_of_an_array_are_no_variables(folder, declaration, count):
    folder.write(HEAD + f"x = VarArray({declaration})\nsatisfy(AllDifferent(x))\n")
    assert folder.json("count")["count"] == str(count)
    assert [one["code"] for one in folder.json("check", "--no-structure")["diagnostics"]] == []


def test_a_model_with_holes_gets_its_fixes(folder):
    array = "x = VarArray(size=[2, 2], dom=lambda i, j: range(3) if i != j else None)\n"
    folder.write(HEAD + array + "satisfy(Sum(x) >= 5)\n")
    assert (3, 5, 4, True) in [(f["line"], f["old"], f["new"], f["literal"]) for f in folder.json("explain")["fixes"]]


def test_a_solution_needs_no_auxiliaries_and_no_picture_shows_them(folder):
    folder.write(
        HEAD
        + "x = VarArray(size=[2, 2], dom=range(3))\nsatisfy([AllDifferent(x[:, d]) for d in range(2)])\n"
        + "minimize(Maximum(Count(x[n], value=2) for n in range(2)))\n"
    )
    folder.write("<instantiation> <list> x[][] </list> <values> 2 0 1 2 </values> </instantiation>", "own.xml")
    answer = folder.json("verify", "own.xml")
    assert (answer["valid"], answer["objective"]) == (True, 1)
    assert "aux_gb" not in folder.run("solve", "--show").stdout.split("</instantiation>")[1]


CYRILLIC = "# coding: cp1251\n" + HEAD + 'x = Var(range(3))\nsatisfy(x >= (5 if "Анна" == "\\u0410нна" else 0))\n'


def test_the_coding_line_is_obeyed_and_kept(folder):
    (folder.path / "model.py").write_bytes(CYRILLIC.encode("cp1251"))
    assert folder.json("explain", "--fixed", "fixed.py")["status"] == "unsat"
    assert (folder.path / "fixed.py").read_bytes() == CYRILLIC.replace("range(3)", "range(6)").encode("cp1251")
    # These bytes are UTF-8 too, and Python does not read them so.
    folder.write("# coding: latin-1\n" + HEAD + "x = Var(range(len('é')))\nsatisfy(x >= 0)\n")
    assert folder.json("count")["count"] == "2"


def test_letters_that_python_cannot_read_are_an_error_unless_they_are_in_a_comment(folder):
    (folder.path / "model.py").write_bytes((PAIR + "name = 'Zoë'\n").encode("cp1252"))
    assert "Python cannot read this file" in folder.run("count").stdout
    (folder.path / "model.py").write_bytes((PAIR + "# Zoë\n").encode("cp1252"))
    assert folder.json("count")["count"] == "3"


def test_an_editor_that_shows_other_letters_than_python_reads_is_told_so(folder, server):
    stored = CYRILLIC.encode("cp1251")
    (folder.path / "model.py").write_bytes(stored)
    for encoding in ("utf-8", "latin-1"):
        with pytest.raises(Exception, match="reads this file as cp1251"):
            server.open(folder.path / "model.py", stored.decode(encoding, errors="replace")).run("xcsp.solve")
    assert server.open(folder.path / "model.py", CYRILLIC).run("xcsp.count")["count"] == "0"


def test_an_accented_comment_runs_in_the_c_locale(folder, monkeypatch):
    monkeypatch.setenv("LC_ALL", "C")
    folder.write(HEAD + "# la durée\nx = Var(range(3))\nsatisfy(x > 0)\n")
    assert folder.json("count")["count"] == "2"


def test_a_comprehension_keeps_the_variables_of_the_loops_around_it(folder):
    loop = "for d in range(2):\n    satisfy([x[n][d] > n + 2 * d for n in range(1)])\n"
    folder.write(HEAD + "x = VarArray(size=[2, 2], dom=range(3))\n" + loop)
    [place] = folder.json("explain", "--brief")["conflict"]
    assert place["origin"]["bindings"] == {"d": 1, "n": 0}


@pytest.mark.parametrize(
    "ending, line",
    [
        ("print(solve())\n", None),
        ("def main():\n    return solve()\nif __name__ == '__main__':\n    main()\n", None),
        ("print(solve())\nsatisfy(Sum(x) == 9)\nprint(solve())\n", 4),
        ("if solve() is SAT:\n    print(values(x))\n", 4),
        ("for k in range(3):\n    solve()\n", 5),
        ("def main():\n    return solve()\nmain()\nmain()\n", 5),
    ],
)
def test_it_says_where_the_model_was_stopped_if_more_was_to_come(folder, ending, line):
    assert [own for own, _ in stops(folder, PAIR + ending)] == ([line] if line else [])
    remarks = folder.json("solve")["remarks"]
    assert [f"stopped on line {line}" in remark for remark in remarks] == ([True] if line else [])


def test_a_file_that_the_model_had_only_emptied_is_put_back(folder):
    folder.write("yesterday's", "results.txt")
    [(_, message)] = stops(folder, PAIR + "with open('results.txt', 'w') as file:\n    file.write(str(solve()))\n")
    assert "results.txt, which is left as it was" in message
    assert (folder.path / "results.txt").read_text() == "yesterday's"


@pytest.mark.parametrize(
    "rest",
    [
        "with open('plan.csv', 'w') as file:\n    file.write('heading')\n    solve()\n",
        "try:\n    solve()\nfinally:\n    open('plan.csv', 'w').write('none')\n",
        "import time\nfile = open('plan.csv', 'w')\ntime.sleep(600)\n",
    ],
)
def test_a_stop_costs_no_file_its_content(folder, rest):
    folder.write("yesterday's", "plan.csv")
    folder.write(PAIR + rest)
    folder.run("count", "--time-limit=4")
    assert (folder.path / "plan.csv").read_text() == "yesterday's"


def test_every_answer_says_that_the_model_was_stopped(folder):
    folder.write(PAIR + "solve()\nsatisfy(x[0] == 1)\nsolve()\n")
    for command in ("solve", "count", "analyze"):
        assert "was stopped" in folder.json(command)["remarks"][0]


@pytest.mark.parametrize("ending", ["", "solve()\n", "1 / 0\n"])
def test_files_that_the_model_leaves_open_are_flushed(folder, ending):
    writing = "import gzip\na, b = open('a', 'w'), gzip.open('b', 'wt')\na.write('one'); b.write('two')\n"
    folder.write(PAIR + writing + ending)
    folder.run("count")
    assert (folder.path / "a").read_text() == "one" and gzip.decompress((folder.path / "b").read_bytes()) == b"two"


def test_errors_point_to_their_remedy(folder):
    assert error_of(folder, HEAD + "lamp = VarArray(size=4)\n")[0] == 2
    for text, words in [
        ("lamp = VarArray(size=4)\n", "has no domain"),
        ("def seat(n):\n    x = VarArray(size=n, dom=range(n))\n", "`seat` would, but nothing calls it"),
        ("x = Var(range(3))\nsatisfy([5, 2, 7][x] <= 5)\n", "cp_array"),
        ("x = Var(range(int(input())))\n", "gets no input"),
        ("import sys\nx = Var(range(int(sys.argv[1])))\n", "was given no argument"),
    ]:
        message = error_of(folder, HEAD + text)[1]
        assert words in message and "Does it need" not in message


def test_a_flag_of_the_models_own_is_no_mistake(folder):
    text = HEAD + "import argparse\np = argparse.ArgumentParser()\np.add_argument('--guests', type=int)\n"
    text += "x = Var(range(p.parse_args().guests))\nsatisfy(x > 0)\n"
    assert diagnostics(folder, text, "--no-structure", "--", "--guests", "3") == []
    assert "such as `--guests`" in error_of(folder, text)[1]
    assert "invalid int value" in error_of(folder, text, "--", "--guests=many")[1]


def test_many_copies_of_one_warning_hide_no_other(folder):
    loops = "[x[i] == 0 or x[i] == 2 for i in range(30)],\n[x[i] != x[i + 1] for i in range(30)],\n"
    found = diagnostics(folder, HEAD + f"x = VarArray(size=30, dom=range(3))\nsatisfy(\n{loops})\n")
    lines = [line for code, line, _ in found if code == "python-warning"]
    assert lines.count(4) <= 3 and lines.count(5) == 1


def test_only_an_expression_that_never_forbids_anything_is_warned_of(folder):
    rules = "[s[i] + i <= s[i + 1] for i in range(2)],\n[s[i] < 99 for i in (1, 2)],\n"
    text = HEAD + f"s = VarArray(size=3, dom=lambda i: range(9) if i else {{0}})\nsatisfy(\n{rules})\n"
    assert {line for code, line, _ in diagnostics(folder, text) if code == "always-true"} == {5}


def test_the_count_of_a_conflict_is_that_of_its_list(folder):
    rules = "[x[i] == 1 for i in range(3)], x[a] == 0, x[b] == 0, a != b"
    folder.write(HEAD + f"x = VarArray(size=4, dom=range(3))\na = Var(range(4))\nb = Var(range(4))\nsatisfy({rules})\n")
    assert "6 constraints cannot all hold" in folder.run("explain").stdout


def test_a_cluster_has_no_loop_variables(folder):
    rules = "[abs(x[g][i] - x[g][j]) > 1 for g in range(3) for i, j in combinations(4, 2)], x[0][0] != x[1][0]"
    found = diagnostics(folder, HEAD + f"x = VarArray(size=[3, 4], dom=range(8))\nsatisfy({rules})\n")
    clusters = [message for code, _, message in found if code == "cluster"]
    assert clusters and not any("(for " in message for message in clusters)


def test_the_python_beside_the_program_is_found(folder):
    programs = folder.path / "environment/bin"
    programs.mkdir(parents=True)
    shutil.copy(PROGRAM, programs)
    (programs / "python3").write_text(f'#!/bin/sh\nexec "{sys.executable}" "$@"\n')
    (programs / "python3").chmod(0o755)
    folder.write(PAIR)
    environment = {name: value for name, value in os.environ.items() if name not in ("VIRTUAL_ENV", "CONDA_PREFIX")}
    words = [programs / "xcsp-ls", "count", "--run", "model.py", "--json"]
    done = subprocess.run(words, cwd=folder.path, env=environment | {"PATH": "/usr/bin:/bin"}, capture_output=True)
    assert json.loads(done.stdout)["count"] == "3"
