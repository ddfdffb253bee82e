"""What each release offered and stored, as recorded in `fixtures/released`, and the schema of the JSON."""

import functools
import importlib
import inspect
import json
import subprocess

import jsonschema
import pytest
from conftest import PROGRAM, PROJECT

RELEASED = PROJECT / "fixtures/released"
NAMES = sorted({name for release in RELEASED.glob("*.json") for name in json.loads(release.read_text())})
#: The names of JSON keys start with one of these.
QUESTIONS = {
    "check": "check unsat.xml --solve --time-limit=2",
    "analyze": "analyze stored.xml",
    "solve": "solve optimum.xml",
    "suite": "solve stored.xml --solver=all --time-limit=2",
    "count": "count stored.xml",
    "explain": "explain unsat.xml",
    "dead": "explain stored.xml --dead-values",
    "verify": "verify stored.xml solution.xml",
    "convert": "convert stored.xml",
    "solvers": "solvers",
}


@functools.cache
def printed(line):
    return subprocess.run([PROGRAM, *line.split()], cwd=RELEASED, capture_output=True, text=True, check=False).stdout


def answer(line):
    return json.loads(printed(f"{line} --json --threads=1"))


def has_key(path, kind=None):
    question, *steps = path.rstrip(":").replace("[]", ".[]").split(".")
    found = [answer(QUESTIONS[question])]
    for step in steps:
        if step == "[]":
            found = [item for items in found for item in items]
        else:
            found = [fields[step] for fields in found if step in (fields or {})]
    return any(kind in (None, type(value).__name__) for value in found)


def has_solver(name, key=None):
    solvers = [solver for solver in answer("solvers")["solvers"] if solver["name"] == name]
    return any(key in [None, *(setting["key"] for setting in solver["settings"])] for solver in solvers)


def has_python_name(name, keyword=None):
    xcsp_ls = importlib.import_module("xcsp_ls")
    return name in xcsp_ls.__all__ and (not keyword or keyword in inspect.signature(getattr(xcsp_ls, name)).parameters)


def opens(what, *variables):
    if what == "cluster":
        clusters = answer("analyze stored.xml")["declared_clusters"]
        return " ".join(variables) in [str(sorted(cluster["variables"])) for cluster in clusters]
    return what in [diagnostic["code"] for diagnostic in answer("check stored.xml")["diagnostics"]]


CHECKS = {
    "flag": lambda command, flag: flag in printed(f"{command} --help").replace(",", " ").split(),
    "json": has_key,
    "solver": has_solver,
    "python": has_python_name,
    "stored": opens,
    "vscode": lambda name: f'"{name}"' in (PROJECT / "editors/vscode/package.json").read_text(),
    "lsp": lambda name: f' "{name.removeprefix("xcsp.")}",' in (PROJECT / "src/ide/commands.rs").read_text(),
}


def test_every_released_name_is_still_offered(monkeypatch):
    monkeypatch.syspath_prepend(PROJECT / "python")
    assert len(NAMES) > 500
    assert [name for name in NAMES if not CHECKS[name.split()[0]](*name.split()[1:])] == []


MORE_QUESTIONS = [
    "solve stored.xml --solutions=3 --profile --nogoods",
    "solve stored.xml --solver=sls",
    "solve solution.xml",
    "explain unsat.xml --conflicts=2 --solver=mac",
    "explain optimum.xml --why-not-better",
    "check stored.xml",
    "verify stored.xml unsat.xml",
    "generate model-b",
]


@pytest.mark.parametrize("line", [*QUESTIONS.values(), *MORE_QUESTIONS])
def test_the_schema_describes_every_key_that_is_printed(line):
    schema, command = json.loads(printed("schema")), line.split()[0]
    jsonschema.Draft202012Validator.check_schema(schema)
    validator = jsonschema.Draft202012Validator(schema | {"$ref": f"#/$defs/{command}"})
    validator.validate(answer(line))
    assert set(answer(line)) <= set(schema["$defs"][command]["properties"])
    assert not validator.is_valid({})
