"""Results: how they behave and are shown. Their attributes are the keys of the program's JSON, as in `_keys`."""

from __future__ import annotations

import html
from typing import Any

from . import _keys
from ._record import KINDS, Record

PYCSP3_STATUSES = {"sat": "SAT", "optimal": "OPTIMUM", "unsat": "UNSAT"}
#: In pixels. The frame can be dragged larger.
PAGE_HEIGHT = 560


class Origin(_keys.Origin):
    """The Python expression that made something. In a notebook `file` is a cell, such as "In[3]"."""

    def __str__(self) -> str:
        bindings = ", ".join(f"{name} = {value}" for name, value in self.bindings.items())
        return f"{self.file}, line {self.line}" + (f", for {bindings}" if bindings else "")


class Place(_keys.Place):
    def __repr__(self) -> str:
        return f"{self.label} ({self.origin or f'line {self.line}'})"


class Fix(_keys.Fix):
    """After this change of one number there is a solution."""

    def __repr__(self) -> str:
        return f"{self.label} ({self.origin or f'line {self.line}'})"


class Edit(_keys.Edit):
    """After this change of the user's text there is a solution, or the example is one."""

    def __repr__(self) -> str:
        return f"{self.label} ({self.file}, line {self.line})"


class Step(_keys.Step):
    def __repr__(self) -> str:
        return self.text


class Diagnostic(_keys.Diagnostic):
    def __repr__(self) -> str:
        return f"line {self.line}: {self.severity}[{self.code}]: {self.message}"


KINDS.update(dict.fromkeys(("conflict", "conflicts", "repair", "parts", "domains", "repair_parts", "violated"), Place))
KINDS.update(origin=Origin, fixes=Fix, edits=Edit, steps=Step, diagnostics=Diagnostic)


def diagnostics_text(diagnostics: list[dict[str, Any]]) -> str:
    return "\n".join(f"{found['severity']}[{found['code']}]: {found['message']}" for found in diagnostics)


class Result(Record):
    """It prints as the command line would, and in a notebook it draws its pictures."""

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


class Solution(Result, _keys.SolveKeys):
    """It is true if it has values. It equals its `status`, and pycsp3's `SAT`, `OPTIMUM`, `UNSAT` or `UNKNOWN`."""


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


class Explanation(Solution, _keys.ExplainKeys):
    #: For the current model: pycsp3's own objects for `conflict`, as `posted()` has them.
    constraints: list[Any]


class Count(Result, _keys.CountKeys):
    def __int__(self) -> int:
        # Python refuses to read more than 4,300 digits at once.
        number, size = 0, 4000
        for start in range(0, len(self.count), size):
            digits = self.count[start : start + size]
            number = number * 10 ** len(digits) + int(digits)
        return number

    def __repr__(self) -> str:
        return f"{'Exactly' if self.exact else 'At least'} {self.count} solution{'' if self.count == '1' else 's'}"


class Analysis(Result, _keys.AnalyzeKeys):
    """The structure of a model."""


class Check(Result, _keys.CheckKeys):
    """What is wrong with a model, or doubtful."""


class Verification(Result, _keys.VerifyKeys):
    """It is true if the solution is valid."""

    def __bool__(self) -> bool:
        return self.valid

    def __repr__(self) -> str:
        return "The solution is valid" if self.valid else self.error or "\n".join(self.faults) or "Not all was checked"
