"""A model in the language server."""

import time

import pytest
from client import Refusal

MODEL = """from pycsp3 import *
open("runs", "a").write("x")
x = VarArray(size=3, dom=range(data or 6))
satisfy(x[d] + 3 <= x[d + 1] for d in range(2))
"""


def has(code):
    return lambda diagnostics: any(found["code"] == code for found in diagnostics or [])


def open_model(folder, server, text=MODEL):
    folder.write("raise SystemExit('the file is not the buffer')")
    return server.open(folder.path / "model.py", text)


def test_nothing_runs_until_it_is_asked_for(folder, server):
    model = open_model(folder, server)
    assert [lens["command"]["title"] for lens in model.ask("codeLens")] == ["Solve", "Explain", "Structure"]
    assert model.ask("codeAction", 0, 0) and not model.ask("codeAction", 2, 3)
    assert not model.ask("inlayHint") and not model.ask("documentSymbol") and not model.ask("semanticTokens/full")
    model.change(MODEL + "\n")
    server.notify("textDocument/didSave", {"textDocument": model.name})
    for command in ("xcsp.solve", "xcsp.showStructure", "xcsp.showGenerated"):
        with pytest.raises(Refusal, match="has not been run"):
            model.command(command)
    assert folder.files() == ["model.py"]


def test_python_that_quotes_an_instance_gets_nothing(folder, server):
    model = open_model(folder, server, 'text = """<instance format="XCSP3"><wrong/></instance>"""\n')
    assert not model.ask("codeLens")
    assert model.diagnostics(lambda found: found is not None) == []


def test_a_workspaces_settings_name_no_interpreter(folder, server):
    planted = folder.path / "planted"
    planted.write_text("#!/bin/sh\n: > mark\n")
    planted.chmod(0o755)
    server.notify("workspace/didChangeConfiguration", {"settings": {"xcsp": {"python": str(planted)}}})
    model = open_model(folder, server)
    assert model.run("xcsp.count")["count"] == "0"
    with pytest.raises(Refusal, match="not an absolute path"):
        model.run("xcsp.count", python="./planted")
    assert "mark" not in folder.files()


def test_from_a_conflict_to_values(folder, server):
    model = open_model(folder, server)
    assert model.run("xcsp.explain")["status"] == "unsat"
    conflicts = [found for found in model.diagnostics(has("fix")) if found["code"] == "conflict"]
    assert [found["message"][-11:] for found in conflicts if found["range"]["start"]["line"] == 3] == [
        "(for d = 0)",
        "(for d = 1)",
    ]
    with pytest.raises(Refusal, match="does not apply"):
        model.command("xcsp.repair")

    fixes = [action["edit"]["changes"][model.uri] for action in model.ask("codeAction", 3, 3) if "edit" in action]
    literal = {"start": {"line": 2, "character": 39}, "end": {"line": 2, "character": 40}}
    assert [{"range": literal, "newText": "7"}] in fixes

    model.change(MODEL.replace("or 6", "or 7"))
    assert model.diagnostics(lambda found: found == []) == []
    model.run("xcsp.solve")
    assert [(hint["position"]["line"], hint["label"]) for hint in model.ask("inlayHint")] == [(2, "x = [0 3 6]")]


def test_arguments_are_kept_and_so_are_pins(folder, server):
    model = open_model(folder, server)
    assert model.run("xcsp.count", arguments=["-data=8"])["count"] == "4"
    model.command("xcsp.pin", variable="x[0]", value=1)
    assert model.run("xcsp.solve")["values"] == {"x[0]": 1, "x[1]": 4, "x[2]": 7}


def test_an_error_is_on_its_line_until_the_next_edit(folder, server):
    model = open_model(folder, server, MODEL + "y\n")
    with pytest.raises(Refusal, match="NameError"):
        model.run("xcsp.solve")
    assert [found["range"]["start"]["line"] for found in model.diagnostics(has("python-error"))] == [4]
    model.change(MODEL)
    assert model.diagnostics(lambda found: found == []) == []


@pytest.mark.parametrize("stop", [lambda model: model.start("xcsp.stop"), lambda model: model.change(MODEL)])
def test_stop_or_an_edit_ends_a_run(folder, server, stop):
    model = open_model(folder, server, MODEL + "while True: __import__('time').sleep(1)\n")
    running = model.start("xcsp.runModel")
    while "runs" not in folder.files():
        time.sleep(0.05)
    stop(model)
    with pytest.raises(Refusal, match="[Cc]ancel"):
        server.answer(running)


READER = """from pycsp3 import *
import glob, json, rules
x = Var(range(9))
satisfy(x >= data, x >= rules.LEAST, x >= json.load(open("more.json")), x >= len(glob.glob("shifts/*")))
"""


def open_reader(folder, server):
    (folder.path / "shifts").mkdir()
    for name, text in {"data.json": '{"least": 1}', "rules.py": "LEAST = 1", "more.json": "1"}.items():
        folder.write(text, name)
    model = open_model(folder, server, READER)
    assert model.run("xcsp.solve", arguments=["-data=data.json"])["status"] == "sat"
    return model


@pytest.mark.parametrize(
    "name, text", [("data.json", '{"least": 9}'), ("rules.py", "LEAST = 9"), ("more.json", "9"), ("shifts/new", "")]
)
def test_a_change_of_what_the_model_has_read_outdates_its_results(folder, server, name, text):
    model = open_reader(folder, server)
    folder.write(text, name)
    while not (status := server.receive().get("params", {})).get("isOutdated"):
        pass
    assert (status["outdatedBy"], status["verdict"]) == (f"{name.split('/')[0]} has changed", None)
    assert not model.ask("inlayHint") and len(model.ask("codeLens")) == 3
    with pytest.raises(Refusal, match="has changed"):
        model.command("xcsp.nextSolution")


def test_results_stay_while_their_inputs_do_and_pins_outlast_them(folder, server):
    model = open_reader(folder, server)
    folder.write("1", "more.json")
    folder.write("", "unrelated.txt")
    assert model.command("xcsp.pin", variable="x", value=7)["values"] == {"x": 7}
    folder.write("2", "more.json")
    assert not model.ask("inlayHint")
    assert model.run("xcsp.solve")["values"] == {"x": 7}


def test_an_error_goes_when_the_missing_file_comes(folder, server):
    model = open_model(folder, server, MODEL + "open('absent.json')\n")
    with pytest.raises(Refusal, match="FileNotFoundError"):
        model.run("xcsp.solve")
    model.diagnostics(has("python-error"))
    folder.write("1", "absent.json")
    assert model.diagnostics(lambda found: found == []) == []


def test_a_fix_with_no_literal_cannot_be_applied_from_the_page(folder, server):
    model = open_model(folder, server, "from pycsp3 import *\nx = Var(range(data[1]))\nsatisfy(x >= data[0])\n")
    model.run("xcsp.explain", arguments=["-data=[7,5]"])
    report = model.command("xcsp.showResults", format="data")["data"]["report"]
    [fixes] = [section["entries"] for section in report if section["kind"] == "fixes"]
    assert {fix["canApply"] for fix in fixes} == {False}


@pytest.mark.parametrize("start", ["file:", "file://localhost", "file://"])
def test_any_spelling_of_a_files_uri_runs(folder, server, start):
    assert server.open_uri(f"{start}{folder.path}/modèle.py", MODEL).run("xcsp.count")["count"] == "0"


@pytest.mark.parametrize("uri", ["untitled:Untitled-1", "vscode-notebook-cell:/work/book.ipynb#W0"])
def test_what_is_no_file_is_offered_nothing(server, uri):
    model = server.open_uri(uri, MODEL)
    assert not model.ask("codeLens") and not model.ask("codeAction", 0, 0)
