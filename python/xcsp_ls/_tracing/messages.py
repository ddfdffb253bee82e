"""What went wrong in a run, in words that point to the remedy."""

from __future__ import annotations

import ast
import os
import re
import shlex
import sys
import traceback

from .coding import MisreadError
from .source import SourceFile, called_name

DECLARING = frozenset({"Var", "VarArray", "VarArrayMultiple"})
#: In characters.
LONGEST_ERROR = 1000


def plain(message: object) -> str:
    return " ".join(re.sub(r"\x1b\[[0-9;]*m", "", str(message)).split())


def mentions(model: SourceFile, name: str) -> bool:
    return any(isinstance(node, ast.Name) and node.id == name for node in ast.walk(model.tree))


def for_error(error: BaseException, model: SourceFile, python_setting: str) -> str:
    if isinstance(error, MisreadError):
        return str(error)
    if isinstance(error, ModuleNotFoundError) and error.name == "pycsp3":
        python = f'"{sys.executable}"' if os.name == "nt" else shlex.quote(sys.executable)
        remedy = f"Name another with `{python_setting}`, or install it with: {python} -m pip install pycsp3"
        return f"pycsp3 is not installed for this Python. {remedy}"
    if isinstance(error, SystemExit):
        # The `error` of pycsp3, like that of argparse, prints its message and exits.
        for frame, _ in traceback.walk_tb(error.__traceback__):
            if frame.f_code.co_name == "error" and "message" in frame.f_locals:
                is_pycsp3s = str(frame.f_globals.get("__name__")).startswith("pycsp3")
                return f"{'pycsp3' if is_pycsp3s else 'The model exited'}: {plain(frame.f_locals['message'])}"
        return f"The model exited with {error.code!r}"
    text = plain(error.msg if isinstance(error, SyntaxError) else error)[:LONGEST_ERROR]
    message = f"{type(error).__name__}: {text}" if text else type(error).__name__
    advice = advice_on(error, text, model)
    return f"{message.rstrip('.')}. {advice}" if advice else message


def advice_on(error: BaseException, text: str, model: SourceFile) -> str | None:
    if isinstance(error, EOFError) and mentions(model, "input"):
        return "A model that is run here gets no input: pass the value as an argument, such as `-data=8`"
    if isinstance(error, TypeError) and re.search(r"indices must be integers.* not (Variable|Node)", text):
        return "To index a list with a variable, make it an array first: `cp_array(the_list)[variable]`"
    if isinstance(error, IndexError) and len(sys.argv) == 1 and "argv" in model.text:
        return "The model reads `sys.argv`, and was given no argument"
    if "NoneType" not in text:
        return None
    compilation = getattr(sys.modules.get("pycsp3.compiler"), "Compilation", None)
    if compilation and compilation.data is None and mentions(model, "data"):
        return "`data` is None: does the model need a `-data` argument?"
    if flags := own_flags(model):
        return f"Does the model need an argument of its own, such as `{flags[0]}`?"
    return None


def own_flags(model: SourceFile) -> list[str]:
    """Those that it gives to argparse, optparse or click."""
    calls = [call for call in model.calls() if called_name(call) in {"add_argument", "add_option", "option"}]
    words = [word.value for call in calls for word in call.args if isinstance(word, ast.Constant)]
    return [word for word in words if isinstance(word, str) and word.startswith("-")]


def is_about_own_flag(warning: str, model: SourceFile) -> bool:
    """pycsp3 warns of every flag that is not its own."""
    flag = warning.removeprefix("Unknown option: ").partition("=")[0]
    return flag != warning and any(own.startswith(flag) for own in own_flags(model))


def for_no_variable(model: SourceFile) -> tuple[str, ast.expr | ast.stmt | None]:
    """With the place of the cause, if that is known."""
    declarations = [call for call in model.calls() if called_name(call) in DECLARING]
    for call in declarations:
        is_array = called_name(call) == "VarArray"
        if is_array and not any(keyword.arg in {"dom", None} for keyword in call.keywords):
            return "This array has no domain, and so no variable. Give it one, as in `dom=range(10)`", call
    for function in ast.walk(model.tree):
        if isinstance(function, ast.FunctionDef) and not mentions(model, function.name):
            if any(node is call for node in ast.walk(function) for call in declarations):
                return f"The model declares no variable: `{function.name}` would, but nothing calls it", function
    arguments = [f"`-{name}`" for name in ("variant", "data") if mentions(model, name)]
    question = f". Does it need a {' or '.join(arguments)}?" if arguments else ""
    return f"The model declares no variable{question}", None
