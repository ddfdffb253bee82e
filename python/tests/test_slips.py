"""Edits that undo a slip, examples, and the modeller's own names."""

import importlib
import json
import os
import random

import pytest
from client import Refusal
from test_run import HEAD

WARD = (
    HEAD
    + """nurses, maxShifts, cover = data
nN, nD = len(nurses), len(cover)
OFF, DAY, NIGHT = range(3)
x = VarArray(size=[nN, nD], dom=range(3))
satisfy(
    [Count(x[:, d], value=s) == cover[d][s - 1] for d in range(nD) for s in (DAY, NIGHT)],
    [Count(x[n], values=[DAY, NIGHT]) <= maxShifts[n] for n in range(nN)],
    [If(x[n][d] == NIGHT, Then=x[n][d + 1] == OFF) for n in range(nN) for d in range(nD - 1)],
)
"""
)
DATA = """{"nurses": ["Ana", "Ben", "Cat", "Dan"],
 "maxShifts": [3, 3, 2, 2],
 "cover": [[2, 1], [1, 1], [1, 1], [2, 1]]}
"""
EXAMPLE = "Dan,off,Night,OFF,DAY\nAna,NIGHT,OFF,DAY,NIGHT\nBen,DAY,DAY,NIGHT,OFF\nCat,DAY,OFF,OFF,DAY\n"
ARGUMENTS = ["--", "-data=ward.json"]


def ward(folder, old="", new="", data=DATA):
    assert old in WARD
    folder.write(WARD.replace(old, new) if old else WARD)
    folder.write(data, "ward.json")
    folder.write(EXAMPLE, "last.csv")


def edited(folder, edit):
    lines = (folder.path / edit["file"]).read_text().split("\n")
    line, start = lines[edit["line"] - 1], edit["column"] - 1
    assert line[start:].startswith(edit["old"])
    lines[edit["line"] - 1] = line[:start] + edit["new"] + line[start + len(edit["old"]) :]
    return "\n".join(lines)


@pytest.mark.parametrize(
    "right, slip",
    [
        ("Sum(x) <= 3", "Sum(x) < 3"),
        ("x[0] + 2 == x[2]", "x[0] - 2 == x[2]"),
        ("[x[i] < x[i + 1] for i in range(2)]", "[x[i] < x[i] for i in range(2)]"),
        (
            "[x[i] != x[j] for i in range(3) for j in range(i + 1, 3)]",
            "[x[i] != x[j] for i in range(3) for j in range(i, 3)]",
        ),
        ("(x[0] == 2) | (x[2] == 2)", "x[0] == 2 or x[2] == 2"),
    ],
)
def test_the_first_edit_undoes_the_slip(folder, right, slip):
    model = HEAD + "x = VarArray(size=3, dom=range(3))\nsatisfy(\n    Increasing(x, strict=True),\n    {},\n)\n"
    folder.write(model.format(slip))
    assert edited(folder, folder.json("explain")["edits"][0]) == model.format(right)


def test_an_if_is_turned_round(folder):
    model = HEAD + "x = VarArray(size=3, dom=range(3))\nsatisfy(Increasing(x, strict=True), If({}, Then={}))\n"
    folder.write(model.format("x[1] > 0", "x[0] == 1"))
    assert model.format("x[0] == 1", "x[1] > 0") in [edited(folder, edit) for edit in folder.json("explain")["edits"]]


def test_a_mistyped_datum_is_found_in_its_file(folder):
    ward(folder, data=DATA.replace("[1, 1], [2, 1]", "[21, 1], [2, 1]"))
    edit = folder.json("explain", *ARGUMENTS)["edits"][0]
    assert edit["label"].startswith("cover[2][0] is 21, and its neighbours are 1 or 2: write ")
    assert (os.path.basename(edit["file"]), edit["line"], edit["column"], edit["old"]) == ("ward.json", 3, 29, "21")


def test_a_number_is_followed_into_a_module(folder):
    folder.write("LIMIT = 2\n", "rules.py")
    model = "import rules\nx = VarArray(size=3, dom=range(3))\nsatisfy(AllDifferent(x), Sum(x) <= rules.LIMIT)\n"
    folder.write(HEAD + model)
    assert "LIMIT = 3\n" in [edited(folder, edit) for edit in folder.json("explain")["edits"]]


def test_data_that_ask_for_too_much_are_called_that(folder):
    ward(folder, data=DATA.replace("[3, 3, 2, 2]", "[3, 3, 2, 1]"))
    text = folder.run("explain", *ARGUMENTS).stdout
    assert "The rules seem right, and the data ask for too much" in text
    assert "line 2 of ward.json: Change maxShifts[3] from 1 to 2" in text


def test_an_example_finds_a_slip_in_a_model_that_has_solutions(folder):
    ward(folder)
    assert folder.json("explain", "--example=last.csv", *ARGUMENTS)["status"] == "sat"
    ward(folder, "x[n][d] == NIGHT, Then=x[n][d + 1] == OFF", "x[n][d + 1] == OFF, Then=x[n][d] == NIGHT")
    answer = folder.json("explain", "--example=last.csv", *ARGUMENTS)
    assert answer["status"] == "unsat" and {place["line"] for place in answer["conflict"]} == {9}
    assert edited(folder, answer["edits"][0]) == WARD


def test_a_partial_example_and_one_that_is_none(folder):
    ward(folder, "<= maxShifts", "< maxShifts")
    folder.write('{"x[0][0]": 1}', "part.json")
    assert folder.json("explain", "--example=part.json", *ARGUMENTS)["edits"][0]["new"] == "<="
    done = folder.run("explain", "--example=ward.json", *ARGUMENTS)
    assert done.returncode == 2 and "`nurses` is not a variable" in done.stderr


@pytest.mark.parametrize("has_fork", [True, False])
def test_trials_leave_the_users_files_alone(folder, has_fork, monkeypatch):
    if not has_fork:
        folder.write("import os\ndel os.fork\n", "sitecustomize.py")
        monkeypatch.setenv("PYTHONPATH", str(folder.path))
    log = "with open('log.txt', 'a') as log:\n    log.write('run')\n"
    log += "import os, shutil\nos.makedirs('old', exist_ok=True)\nshutil.copy('log.txt', 'a')\n"
    log += "os.replace('a', 'old/log.txt')\n"
    text = HEAD + log + "x = Var(range(3))\nsatisfy(x < 0)\n"
    folder.write(text)
    answer = folder.json("explain")
    assert ">" in [edit["new"] for edit in answer["edits"]] and answer["edit_runs"] > 1
    assert [(folder.path / name).read_text() for name in ("log.txt", "old/log.txt")] == ["run", "run"]
    assert (folder.path / "model.py").read_text() == text and not (folder.path / "a").exists()


@pytest.mark.parametrize(
    "act, reason",
    [
        ("import os\nos.system('echo run >> log.txt')", "a trial may not use os.system"),
        ("import sqlite3\nsqlite3.connect('a.db')", "a trial may not use sqlite3.connect"),
        ("import time\ny = Var(range(2, time.time_ns() % 10**9 + 4))", "another instance each time"),
    ],
)
def test_a_model_that_cannot_be_tried_says_why(folder, act, reason):
    folder.write(f"{HEAD}{act}\nx = Var(range(3))\nsatisfy(x < 0)\n")
    assert reason in folder.run("explain").stdout
    assert all(path.read_text() == "run\n" for path in folder.path.glob("log.txt"))


def test_a_trial_is_held_to_the_memory_limit(folder):
    folder.write(HEAD + "room = bytearray(400 << 20)\nx = Var(range(3))\nsatisfy(x < 0)\n")
    assert "MemoryError" in folder.run("explain", "--memory-limit=300").stdout


def test_the_data_file_gets_the_diagnostic_and_the_fix(folder, server):
    ward(folder, data=DATA.replace("[1, 1], [2, 1]", "[21, 1], [2, 1]"))
    model, data = server.open(folder.path / "model.py", WARD), folder.path / "ward.json"
    model.run("xcsp.explain", arguments=["-data=ward.json"])
    model.diagnostics(lambda _: server.diagnostics.get(data.as_uri()))
    marked = server.diagnostics[data.as_uri()][0]
    assert marked["range"]["start"] == {"line": 2, "character": 28}
    [change] = model.command("xcsp.fix", edit=marked["data"]["edit"])["edit"]["changes"][data.as_uri()]
    assert change["range"] == marked["range"]
    with pytest.raises(Refusal, match="unsaved changes"):
        model.command("xcsp.fix", edit=0, unsaved=[str(data)])
    model.change(WARD + "\n")
    model.diagnostics(lambda _: not server.diagnostics[data.as_uri()])
    assert data.read_text().count("21") == 1


def test_constants_and_lists_name_values_and_rows(folder):
    ward(folder)
    answer = folder.json("solve", "--save=plan.csv", "--pin=x[1][2]=NIGHT", *ARGUMENTS)
    assert answer["values"]["x[1][2]"] == 2
    header, *rows = [line.split(",") for line in (folder.path / "plan.csv").read_text().splitlines()]
    assert [row[0] for row in rows] == json.loads(DATA)["nurses"] and rows[1][3] == "NIGHT"
    folder.write("\n".join(",".join(row) for row in [header, *reversed(rows)]), "sorted.csv")
    assert folder.json("solve", "--near=sorted.csv", *ARGUMENTS)["changes"] == []
    folder.write((folder.path / "sorted.csv").read_text().replace("Ben", "Bob"), "renamed.csv")
    assert "the row of Ben" in folder.run("verify", "renamed.csv", *ARGUMENTS).stdout
    assert any(line.split()[:1] == ["Ben"] for line in folder.run("solve", "--show", *ARGUMENTS).stdout.splitlines())
    text = folder.run("explain", "--pin=x[1][2]=2", "--pin=x[1][3]=1", *ARGUMENTS).stdout
    assert "for n = 1 (Ben), d = 2: x[1][2] = NIGHT ⇒ x[1][3] = OFF" in text
    assert "line 9: If(x[n][d] == NIGHT, Then=x[n][d + 1] == OFF)" in text


@pytest.mark.parametrize(
    "text, cell",
    [
        ("import enum\nC = enum.IntEnum('C', 'RED BLUE', start=0)\n{}\nsatisfy(x[0] != C.RED.value)", "BLUE"),
        ("TOTAL = 1\n{}\nsatisfy(x[0] == TOTAL)", "1"),
        ("n, m = 1, 2\n{}\nsatisfy(x[0] == n)", "1"),
        ("import xcsp_ls\n{}\nxcsp_ls.label(x, values=['out', 'in'])\nsatisfy(x[0] == 1)", "in"),
    ],
)
def test_a_value_is_named_only_beyond_doubt(folder, text, cell):
    folder.write(HEAD + text.format("x = VarArray(size=2, dom=range(2))") + "\n")
    folder.json("solve", "--save=x.csv")
    assert (folder.path / "x.csv").read_text().splitlines()[1] == f"x[0],{cell}"


def test_a_size_that_two_lists_have_names_neither(folder):
    lists = "people, jobs = ['Ann', 'Bob'], ['wash', 'cook']\nn = len(people)\n"
    folder.write(HEAD + lists + "x = VarArray(size=n, dom=range(n))\nsatisfy(x[0] == jobs.index('cook'))\n")
    folder.json("solve", "--save=x.csv")
    assert (folder.path / "x.csv").read_text().splitlines()[1] == "x[0],1"


def test_each_number_of_any_data_is_found_where_it_is_written(monkeypatch):
    monkeypatch.syspath_prepend(os.environ["PYTHONPATH"])
    data = importlib.import_module("xcsp_ls._slips.data")
    pieces = [*'[]{},:" \n', "\r\n", '"a"', '"é\\"1"', "12", "-3", "1.5", "2e3", "9" * 5000]
    found = 0
    for seed in range(2000):
        text = "".join(random.Random(seed).choices(pieces, k=seed % 30))
        lines = text.encode().splitlines()
        for datum in [*data.in_json("a.json", text), *data.in_rows("a.txt", text)]:
            line, start, _, end = datum.region
            assert int(lines[line - 1][start:end]) == datum.value and datum.name(), text
            found += 1
    assert found > 1000
