"""Results: the keys of the program's JSON as attributes, and how they are shown."""

from __future__ import annotations

import html
from typing import Any

#: Their keys are the model's names, so they stay dicts.
BY_NAME = frozenset({"values", "value_sets", "solutions", "dead", "bindings"})
PYCSP3_STATUSES = {"sat": "SAT", "optimal": "OPTIMUM", "unsat": "UNSAT"}
#: In pixels. The frame can be dragged larger.
PAGE_HEIGHT = 560


class Record:
    """A JSON object, whose keys are its attributes. `record["key"]` works too."""

    def __init__(self, fields: dict[str, Any]) -> None:
        vars(self).update({key: converted(key, value) for key, value in fields.items()})

    def __getattr__(self, name: str) -> Any:
        raise AttributeError(f"{type(self).__name__} has no `{name}`")

    def __getitem__(self, key: str) -> Any:
        return vars(self)[key]

    def __contains__(self, key: str) -> bool:
        return key in vars(self)

    def get(self, key: str, default: Any = None) -> Any:
        return vars(self).get(key, default)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{key}={value!r}' for key, value in vars(self).items())})"


class Origin(Record):
    """The Python expression that made something. In a notebook `file` is a cell, such as "In[3]"."""

    file: str
    line: int
    column: int
    end_line: int
    #: The loop variables at that moment.
    bindings: dict[str, int | str]

    def __str__(self) -> str:
        bindings = ", ".join(f"{name} = {value}" for name, value in self.bindings.items())
        return f"{self.file}, line {self.line}" + (f", for {bindings}" if bindings else "")


class Place(Record):
    label: str
    line: int
    column: int
    end_line: int
    variables: list[str]
    origin: Origin | None = None
    #: In the XCSP3 that the model generated.
    generated_line: int | None = None

    def __repr__(self) -> str:
        return f"{self.label} ({self.origin or f'line {self.line}'})"


class Fix(Record):
    """After this change of one number there is a solution."""

    label: str
    line: int
    column: int
    old: int
    new: int
    origin: Origin | None = None

    def __repr__(self) -> str:
        return f"{self.label} ({self.origin or f'line {self.line}'})"


class Step(Record):
    depth: int
    text: str
    line: int | None
    origin: Origin | None = None

    def __repr__(self) -> str:
        return self.text


class Diagnostic(Record):
    code: str
    severity: str
    message: str
    line: int
    column: int
    origin: Origin | None = None

    def __repr__(self) -> str:
        return f"line {self.line}: {self.severity}[{self.code}]: {self.message}"


KINDS: dict[str, type[Record]] = {
    **dict.fromkeys(("conflict", "conflicts", "repair", "parts", "domains", "repair_parts"), Place),
    "origin": Origin,
    "fixes": Fix,
    "steps": Step,
    "diagnostics": Diagnostic,
}


def converted(key: str, value: Any) -> Any:
    if key in BY_NAME:
        return value
    if isinstance(value, list):
        return [converted(key, item) for item in value]
    return KINDS.get(key, Record)(value) if isinstance(value, dict) else value


def diagnostics_text(diagnostics: list[dict[str, Any]]) -> str:
    return "\n".join(f"{found['severity']}[{found['code']}]: {found['message']}" for found in diagnostics)


class Result(Record):
    """It prints as the command line would, and in a notebook it draws its pictures."""

    file: str

    def __init__(self, fields: dict[str, Any], page: str | None = None) -> None:
        super().__init__({key: value for key, value in fields.items() if key != "text"})
        self._text: str = fields.get("text") or " ".join(fields.get("remarks", []))
        self._page = page

    def __repr__(self) -> str:
        return self._text

    def _repr_html_(self) -> str | None:
        if self._page is None:
            return None
        style = f"width: 100%; height: {PAGE_HEIGHT}px; border: 0; resize: vertical"
        page = html.escape(self._page)
        return f'<iframe sandbox="allow-scripts" title="xcsp-ls" style="{style}" srcdoc="{page}"></iframe>'


class Solution(Result):
    """It is true if it has values. It equals its `status`, and pycsp3's `SAT`, `OPTIMUM`, `UNSAT` or `UNKNOWN`."""

    #: "sat", "optimal", "unsat", "unknown" or "unsupported".
    status: str
    solver: str
    objective: int | None
    #: What is proved of the objective.
    bound: int | None
    values: dict[str, int | str]
    #: If more than one was asked for.
    solutions: list[dict[str, int | str]]
    #: Whether `solutions` is proved to hold them all.
    solutions_complete: bool
    stats: Record
    remarks: list[str]

    @property
    def pycsp3_status_name(self) -> str:
        return PYCSP3_STATUSES.get(self.status, "UNKNOWN")

    def __bool__(self) -> bool:
        return self.status in {"sat", "optimal"}

    def __eq__(self, other: object) -> bool:
        if type(other).__name__ == "TypeStatus":
            return getattr(other, "name", None) == self.pycsp3_status_name
        return self.status == other if isinstance(other, str) else self is other

    def __hash__(self) -> int:
        """That of the equal status of pycsp3's, for `result in {SAT, OPTIMUM}`. An enum's is that of its name."""
        return hash(self.pycsp3_status_name)


class Explanation(Solution):
    minimal: bool
    conflict: list[Place]
    #: For the current model: pycsp3's own objects for `conflict`, as `posted()` has them.
    constraints: list[Any]
    parts: list[Place]
    domains: list[Place]
    steps: list[Step]
    fixes: list[Fix]
    repair: list[Place]


class Count(Result):
    #: In decimal.
    count: str
    exact: bool

    def __int__(self) -> int:
        # Python refuses to read more than 4,300 digits at once.
        number, size = 0, 4000
        for start in range(0, len(self.count), size):
            digits = self.count[start : start + size]
            number = number * 10 ** len(digits) + int(digits)
        return number

    def __repr__(self) -> str:
        return f"{'Exactly' if self.exact else 'At least'} {self.count} solution{'' if self.count == '1' else 's'}"


class Analysis(Result):
    variables: int
    constraints: int
    #: With `lower` and `upper`.
    treewidth: Record
    decomposition: Record
    clusters: list[Record]
    recommended_solver: str


class Check(Result):
    diagnostics: list[Diagnostic]
