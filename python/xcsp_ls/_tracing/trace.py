"""Compiles the current model, and describes it with its origins. `src/reader/origins/trace.rs` reads the result."""

from __future__ import annotations

import importlib
import math
import operator
import os
import sys
from collections.abc import Callable
from typing import Any

from .hooks import MERGED, TERMS, Hooks, origin_of
from .labels import Labels, labels_of, roles_in
from .source import SourceFile, region_of
from .stack import Origin, Site

#: In characters.
LONGEST_BINDING = 40
#: pycsp3's options that would keep the XML from its file, or write others.
SIDE_OUTPUTS = {"display": False, "lzma": False, "dataexport": False, "callback": None}


def compile_model(compile_to: Callable[..., Any], folder: str) -> str | None:
    """The XML that `python model.py` writes, by way of a file in `folder`. `None` if there is no variable."""
    compilation = importlib.import_module("pycsp3.compiler").Compilation
    options = vars(importlib.import_module("pycsp3.dashboard").options)
    operators = importlib.import_module("pycsp3.tools.curser").OpOverrider
    users_options = {name: options.get(name) for name in SIDE_OUTPUTS}
    users_file = {name: value for name, value in vars(compilation).items() if name in {"pathname", "filename", "done"}}
    options.update(SIDE_OUTPUTS)
    try:
        written = compile_to(os.path.join(folder, "model.xml"), disabling_opoverrider=True, verbose=0)
    finally:
        operators.enable()
        options.update(users_options)
        for name, value in users_file.items():
            setattr(compilation, name, value)
    if written is None:
        raise RuntimeError("pycsp3 met an error earlier, and compiles nothing after one")
    if not os.path.exists(written[0]):
        return None
    # In the encoding that pycsp3 wrote it in, which is Python's default.
    with open(written[0]) as file:
        return file.read()


def is_file_asked_for() -> bool:
    """Whether the command line tells pycsp3 what to write as Python exits."""
    options = vars(importlib.import_module("pycsp3.dashboard").options)
    return any(options.get(name) for name in (*SIDE_OUTPUTS, "output", "suffix"))


def cells_of(array: Any) -> list[Any]:
    """In row-major order, with `None` for each that does not exist."""
    cells = [array.variables]
    for size in array.size:
        cells = [cell for part in cells for cell in (list.__iter__(part) if part is not None else [None] * size)]
    return cells


def declarations() -> list[Any]:
    entities: list[Any] = importlib.import_module("pycsp3.classes.entities").VarEntities.items
    return entities


def holes() -> dict[str, list[int]]:
    """The positions of the cells that do not exist. The XML gives them a domain too, if the others share one."""
    arrays = [own for own in declarations() if hasattr(own, "size") and len(own.flatVars) < math.prod(own.size)]
    return {array.id: [place for place, cell in enumerate(cells_of(array)) if cell is None] for array in arrays}


def shown(value: object) -> int | str:
    """A loop variable's value, in JSON."""
    if isinstance(value, bool):
        return str(value)
    try:
        if hasattr(value, "__index__") and abs(operator.index(value)) < 2**62:
            return operator.index(value)
        if isinstance(value, (list, tuple)):
            items = ", ".join(str(shown(item)) for item, _ in zip(value, range(LONGEST_BINDING // 2), strict=False))
            text = f"[{items}]" if isinstance(value, list) else f"({items})"
        else:
            text = str(value)
    except Exception:
        text = type(value).__name__
    text = " ".join(text[: 2 * LONGEST_BINDING].encode(errors="replace").decode().split())
    return text if len(text) <= LONGEST_BINDING else text[: LONGEST_BINDING - 1] + "…"


def shared(origins: list[Origin]) -> Origin:
    """The first, with the loop variables on which all agree."""
    bindings = origins[0].bindings
    for other in origins:
        if not bindings:
            break
        bindings = {name: value for name, value in bindings.items() if other.bindings.get(name) is value}
    return origins[0]._replace(bindings=bindings)


def cell_name(path: str) -> str | None:
    """ "In[3]", in a notebook."""
    try:
        return str(sys.modules["IPython"].get_ipython().compile.format_code_name(path)[1])
    except (KeyError, AttributeError, TypeError):
        return None


class Trace:
    def __init__(self, hooks: Hooks, main: SourceFile) -> None:
        self.hooks = hooks
        self.files = {main: 0}
        self.sites: dict[Site, int] = {}
        self.main = main
        self.remarks: list[dict[str, Any]] = []
        self.elements: list[dict[str, Any]] = []
        self.labels: dict[str, Labels] = {}
        #: pycsp3's own object for each constraint element, by the element's number.
        self.entities: dict[int, Any] = {}

    def remark(self, kind: str, message: str, origin: Origin | None) -> None:
        text = message.encode(errors="replace").decode()
        self.remarks.append({"kind": kind, "message": text, "origin": origin and self.origin(origin)})

    def site(self, site: Site) -> int:
        self.files.setdefault(site.file, len(self.files))
        return self.sites.setdefault(site, len(self.sites))

    def origin(self, origin: Origin) -> dict[str, Any]:
        bindings = [[name, shown(value)] for name, value in origin.bindings.items()]
        return {"site": self.site(origin.site), "call": origin.call and self.site(origin.call), "bindings": bindings}

    def map_elements(self) -> None:
        """Of the last compilation. If that fails, the trace says so and has no origins."""
        try:
            if not self.hooks.failure:
                self.map_written()
        except Exception as error:
            self.hooks.failure = repr(error)
        if self.hooks.failure:
            self.elements = []
            version = getattr(sys.modules["pycsp3"], "__pycsp3_version__", "of this version").strip()
            message = f"pycsp3 {version} could not be traced ({self.hooks.failure})"
            self.remark("untraced", f"{message}, so lines are those of the generated XCSP3", None)
        self.hooks.written = []
        self.warn_of_replaced_objectives()

    def warn_of_replaced_objectives(self) -> None:
        kept = {id(entity) for entity in self.entities.values()}
        posted, self.hooks.objectives = self.hooks.objectives, []
        if len(posted) > 1 and id(posted[-1]) in kept and any(id(entity) not in kept for entity in posted):
            message = (
                "This objective replaces the one before it: pycsp3 keeps only the last. Add them up with weights, "
                "or write xcsp_ls.solve(objectives=[(minimize, …), (maximize, …)])"
            )
            self.remark("warning", message, origin_of(posted[-1]))

    def map_written(self) -> None:
        self.labels = {own.id: labels for own in declarations() if (labels := labels_of(own))}
        written = dict(self.hooks.written)
        root = self.hooks.written[-1][0].getroottree().getroot()
        numbers = {element: number for number, element in enumerate(root.iter())}
        for element, entity in written.items():
            # Blocks hold others, and templates stand for their rows.
            if element not in numbers or element.tag == "block" or is_template(element):
                continue
            if element.tag == "group":
                for row, member in zip(element.iterfind("args"), entity.entities, strict=True):
                    self.add(numbers[row], origin_of(member), [], member)
                origins = [origin for member in entity.entities if (origin := origin_of(member))]
                self.add(numbers[element], shared(origins) if origins else None, [], None)
            else:
                pieces = [(names, origin) for names, origin in pieces_of(element, entity) if origin]
                whole = shared([origin for _, origin in pieces]) if pieces else origin_of(entity)
                self.add(numbers[element], whole, pieces, entity)

    def add(self, number: int, origin: Origin | None, pieces: list[tuple[list[str], Origin]], entity: Any) -> None:
        self.entities[number] = entity
        if origin:
            self.elements.append({"number": number, "origin": self.origin(origin)})
        if origin and pieces:
            self.elements[-1]["pieces"] = [{"variables": names, "origin": self.origin(own)} for names, own in pieces]
        if origin and TERMS in getattr(entity, "__dict__", {}):
            terms = [(names_in([term]), own) for term, own in terms_of(vars(entity)[TERMS]) if own]
            self.elements[-1]["terms"] = [{"variables": names, "origin": self.origin(own)} for names, own in terms]

    def describe(self, instance: str | None) -> dict[str, Any]:
        def describe_site(site: Site) -> dict[str, Any]:
            rule = site.file.rule_around(site.expression.node) if site.expression else None
            return {
                "file": self.files[site.file],
                "region": site.region,
                "rule": region_of(rule) if rule else site.region,
                "roles": roles_in(site.expression, self.labels) if site.expression and self.labels else {},
            }

        return {
            "instance": instance,
            "files": [{"path": cell_name(file.path) or file.path, "text": file.text} for file in self.files],
            "head": self.main.head(),
            "sites": [describe_site(site) for site in self.sites],
            "elements": self.elements,
            "holes": holes() if instance else {},
            "labels": {name: labels._asdict() for name, labels in self.labels.items()},
            "remarks": self.remarks,
        }


def is_template(element: Any) -> bool:
    parent = element.getparent()
    return parent is not None and (parent.tag == "group" or parent.tag == "slide")


def pieces_of(element: Any, entity: Any) -> list[tuple[list[str], Origin | None]]:
    """For an element that stands for several things of the model: the variables and the origin of each."""
    if element.tag == "array":
        return [([cell.id], origin_of(cell)) for cell in entity.flatVars if origin_of(cell)]
    members = vars(entity).get(MERGED, [])
    if element.tag == "slide" and hasattr(entity, "entities"):
        members = entity.entities
        while members and hasattr(members[0], "entities"):
            members = members[0].entities
    return [(variable_names(member.constraint), origin_of(member)) for member in members]


def terms_of(objective: Any) -> list[tuple[Any, Origin | None]]:
    """What it adds up, in order, each with the expression that made it."""
    terms: list[tuple[Any, Origin | None]] = []
    pending = [vars(objective).get(TERMS) or objective]
    while pending:
        part = pending.pop()
        if isinstance(part, tuple):
            own, operands = part
            terms.extend((term, origin) for listed, origin in own for term in listed)
            pending.extend(reversed(operands or ()))
        elif getattr(getattr(part, "type", None), "name", None) in {"ADD", "SUB"}:
            pending.extend(reversed(part.cnt))
        elif isinstance(getattr(part, "cnt", None), list):
            terms.append((part, origin_of(part)))
    return terms


def variable_names(constraint: Any) -> list[str]:
    return names_in([argument.content_original for argument in constraint.arguments.values() if argument])


def names_in(pending: list[Any]) -> list[str]:
    variable_class = sys.modules["pycsp3.classes.main.variables"].Variable
    names = []
    while pending:
        thing = pending.pop()
        if isinstance(thing, variable_class):
            names.append(thing.id)
        elif isinstance(thing, list):
            pending.extend(thing)
        elif hasattr(thing, "cnt"):
            pending.append(thing.cnt)
    return names
