"""The pycsp3 model of this process: its trace, and its variables' values."""

from __future__ import annotations

import importlib
import sys
import tempfile
import warnings
from collections.abc import Sequence
from types import SimpleNamespace
from typing import Any

from ._program import XcspError
from ._results import Solution
from ._tracing.hooks import Hooks, when_pycsp3_is_imported
from ._tracing.source import SourceFile
from ._tracing.trace import Trace, compile_model, declarations, is_file_asked_for

HOOKS = Hooks()


def compilation() -> Any:
    return importlib.import_module("pycsp3.compiler").Compilation


def start_tracing() -> None:
    def install() -> None:
        script = getattr(sys.modules.get("__main__"), "__file__", None)
        HOOKS.stack.main_path = script if script and HOOKS.stack.file(script) else None
        if HOOKS.is_wanted:
            HOOKS.install()

    when_pycsp3_is_imported(install)


def is_all(sols: object) -> bool:
    return "pycsp3" in sys.modules and sols == sys.modules["pycsp3"].ALL


def has_objective() -> bool:
    return sys.modules["pycsp3"].objective() is not None


def objective_entity(objective: Any) -> Any:
    """From `(minimize, term)` or `(maximize, term)`, or what a call of one of them has returned."""
    functions: Any = importlib.import_module("pycsp3.functions")
    if isinstance(objective, functions.EObjective):
        return objective
    senses = (functions.minimize, functions.maximize)
    if not (isinstance(objective, tuple) and len(objective) == 2 and any(objective[0] is sense for sense in senses)):
        raise TypeError("`objectives` is a list such as [(minimize, cost), (maximize, fairness)]")
    # pycsp3 would look for the call in the source, to take its comment.
    was_sober, functions.options.sober = functions.options.sober, True
    try:
        return objective[0](objective[1])
    finally:
        functions.options.sober = was_sober


def shape_and_cells(array: Any) -> tuple[list[int], list[Any]]:
    for entity in declarations() if "pycsp3" in sys.modules else []:
        if getattr(entity, "variable", None) is array:
            return [], [array]
        if getattr(entity, "variables", None) is array:
            return list(entity.size), entity.flatVars
    raise TypeError("Give what `VarArray` or `Var` has returned")


def last_trace() -> Trace:
    trace = Trace(HOOKS, HOOKS.stack.files.get(HOOKS.stack.main_path or "") or SourceFile("model", ""))
    trace.map_elements()
    return trace


def trace_of_file(path: str) -> dict[str, Any] | None:
    """`None` unless it is what pycsp3 has compiled last."""
    if not HOOKS.written:
        return None
    root = HOOKS.written[-1][0].getroottree().getroot()
    text = importlib.import_module("lxml.etree").tostring(root, pretty_print=True, encoding="unicode")
    with open(path) as file:
        return last_trace().describe(text) if file.read() == text else None


class Model:
    """As it stands now."""

    def __init__(self, objectives: Sequence[Any] | None = None, combination: str = "lexico") -> None:
        if "pycsp3" not in sys.modules:
            raise XcspError("There is no current model, since pycsp3 is not imported. Give the path of an instance")
        if hasattr(compilation(), "stop_for_xcsp_ls"):
            compilation().stop_for_xcsp_ls()
        entities = importlib.import_module("pycsp3.classes.entities")
        posted = entities.ObjEntities.items
        if objectives is not None:
            entities.ObjEntities.items = [objective_entity(objective) for objective in objectives]
            HOOKS.objectives = []
        HOOKS.written = []
        with tempfile.TemporaryDirectory(prefix="xcsp-ls-") as folder:
            try:
                self.instance = compile_model(compilation().compile, folder)
            except RuntimeError as error:
                raise XcspError(str(error)) from error
            finally:
                entities.ObjEntities.items = posted
        if self.instance is None:
            raise XcspError("The current model declares no variable")
        if objectives is not None and len(objectives) > 1:
            self.instance = self.instance.replace("<objectives>", f'<objectives combination="{combination}">', 1)
        trace = last_trace()
        for remark in trace.remarks:
            warnings.warn(remark["message"], stacklevel=4)
        self.entities = trace.entities
        self.trace = trace.describe(self.instance)

    def constraints_at(self, lines: list[int | None]) -> list[Any]:
        etree = importlib.import_module("lxml.etree")
        root = etree.fromstring(self.instance, etree.XMLParser(huge_tree=True))
        by_line = {element.sourceline: self.entities.get(number) for number, element in enumerate(root.iter())}
        entities = [by_line.get(line) for line in dict.fromkeys(lines)]
        return [getattr(entity, "constraint", entity) for entity in entities if entity is not None]


def stand_in_for_solving() -> None:
    """pycsp3 writes its instance as Python exits, unless it has been solved. A file that was asked for still comes."""
    if not is_file_asked_for():
        compilation().done = True


def set_values(result: Solution) -> None:
    """Leaves pycsp3 as its own solvers do, except that the values of an earlier solution never stay."""
    pycsp3: Any = sys.modules["pycsp3"]
    variable_class = importlib.import_module("pycsp3.classes.main.variables").Variable
    solutions = result.get("solutions") or ([result.values] if result else [])
    if result.objective is not None:
        # The last is taken for the best.
        solutions = solutions[1:] + solutions[:1]
    variables = [known for name, known in variable_class.name2obj.items() if getattr(known, "id", None) == name]
    for variable in variables:
        variable.values = [solution[variable.id] for solution in solutions if variable.id in solution]
        variable.value = variable.values[-1] if variable.values else None

    def fill(array: Any) -> Any:
        if not isinstance(array, list):
            return None if array is None else array.value
        values = vars(array)["values"] = [fill(item) for item in array]
        return values

    for array in variable_class.arrays:
        fill(array)
    pycsp3._solver = SimpleNamespace(
        name="xcsp-ls",
        status=pycsp3.TypeStatus[result.pycsp3_status_name],
        bound=result.objective,
        n_solutions=len(solutions),
        last_solution=instantiation(result, [variable for variable in variables if variable.values])
        if result
        else None,
        core=None,
    )


def instantiation(result: Solution, variables: list[Any]) -> Any:
    etree = importlib.import_module("lxml.etree")
    root = etree.Element("instantiation", type="optimum" if result.status == "optimal" else "solution")
    if result.objective is not None:
        root.set("cost", str(result.objective))
    values = [variable.value for variable in variables]
    etree.SubElement(root, "list").text = f" {' '.join(variable.id for variable in variables)} "
    etree.SubElement(root, "values").text = f" {' '.join(map(str, values))} "
    text = etree.tostring(root, pretty_print=True, encoding="unicode").strip()
    return importlib.import_module("pycsp3.solvers.solver").Instantiation(root, variables, values, text)
