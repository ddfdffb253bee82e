"""Solve and explain pycsp3 models and XCSP instances.

    from pycsp3 import *
    import xcsp_ls

    x = VarArray(size=3, dom=range(3))
    satisfy(AllDifferent(x), x[0] > x[1])
    if xcsp_ls.solve() == SAT:
        print(values(x))
    else:
        print(xcsp_ls.explain())

Each function takes the path of an instance, or none for the current pycsp3 model. Import this module before the model
posts anything: it then notes the line of each constraint. An interrupt ends the search and keeps the best so far.
"""

from __future__ import annotations

import enum
import os
import warnings
from collections.abc import Mapping, Sequence
from typing import Any, Literal, TypeVar

from . import _answering, _current
from ._options import ALL_SOLUTIONS
from ._program import Request, XcspError
from ._record import Record
from ._results import (
    Analysis,
    Check,
    Count,
    Diagnostic,
    Edit,
    Explanation,
    Fix,
    Origin,
    Place,
    Result,
    Solution,
    Step,
    Verification,
)
from ._tracing import labels as _labels

__all__ = [
    "Analysis",
    "Check",
    "Count",
    "Diagnostic",
    "Edit",
    "Explanation",
    "Fix",
    "Origin",
    "Place",
    "Record",
    "Result",
    "Solution",
    "Step",
    "Verification",
    "XcspError",
    "analyze",
    "check",
    "count",
    "explain",
    "install",
    "label",
    "solve",
    "verify",
]

_Path = str | os.PathLike[str] | None
#: A variable of pycsp3's, or its name.
_Variable = Any
#: A solution.
_Given = _Path | Solution | Mapping[Any, Any]
_Kind = TypeVar("_Kind", bound=Result)

_current.start_tracing()


def install(
    *,
    time_limit: float | None = None,
    memory_limit: int | None = None,
    threads: int | None = None,
    seed: int | None = None,
) -> None:
    """From now on xcsp-ls answers pycsp3's own `solve()`, in place of ACE or Choco, and says why one has no solution.

    The keywords hold for each solve that does not say otherwise.
    """
    _answering.install({"time_limit": time_limit, "memory_limit": memory_limit, "threads": threads, "seed": seed})


def label(array: Any, *, values: Any = None, indexes: Sequence[Any] | None = None) -> None:
    """Names the values or the indexes of an array, or the values of a variable, in conflicts, pictures and CSV.

    `values` is a list of names from 0 on, a dict from values to names, or an enum. `indexes` has a list of names, or
    `None`, for each dimension. An empty list takes away the labels that were found in the model.
    """
    sizes, cells = _current.shape_and_cells(array)
    given: dict[str, object] = {}
    if values is not None:
        if isinstance(values, enum.EnumMeta):
            members: list[Any] = list(values)
            values = {member.value: member.name for member in members}
        pairs = list(values.items() if isinstance(values, Mapping) else enumerate(values))
        if not all(isinstance(value, int) and abs(value) < 2**62 for value, _ in pairs):
            raise TypeError("`values` is a list of names, a dict from integers to names, or an enum of integers")
        given["values"] = list(zip((int(own) for own, _ in pairs), _checked([name for _, name in pairs]), strict=True))
    if indexes is not None:
        names = [_checked([] if own is None or isinstance(own, str) else list(own)) for own in indexes]
        is_fitting = len(names) == len(sizes) and not any(isinstance(own, str) for own in indexes)
        if not is_fitting or any(len(own) not in {0, size} for own, size in zip(names, sizes, strict=True)):
            raise ValueError(f"`indexes` needs a list of names, or None, for each of the sizes {sizes}")
        given["indexes"] = names
    vars(cells[0]).setdefault(_labels.GIVEN, {}).update(given)


def _checked(names: list[Any]) -> list[str]:
    texts = [str(getattr(name, "name", name)) for name in names]
    if texts and not _labels.are_usable(texts):
        raise ValueError(f"Labels must differ, and each needs a letter and {_labels.LONGEST_LABEL} characters at most")
    return texts


def solve(
    path: _Path = None,
    *,
    solver: str = "auto",
    sols: int | object = 1,
    pins: Mapping[_Variable, int | str] | None = None,
    options: Mapping[str, object] | None = None,
    time_limit: float | None = None,
    memory_limit: int | None = None,
    threads: int | None = None,
    seed: int | None = None,
    verbose: int = -1,
    check_tags: bool = False,
    start: _Given = None,
    near: _Given = None,
    save: _Path = None,
    diverse: bool = False,
    soft: str | int | Sequence[str | int] | Mapping[Any, int] = (),
    objectives: Sequence[Any] | None = None,
    combination: Literal["lexico", "pareto"] = "lexico",
    run: bool | Sequence[str] = False,
) -> Solution:
    """Solves. For the current model, `values(x)`, `status()`, `bound()` and `solution()` then work as after ACE.

    `sols` is how many solutions to find, or pycsp3's `ALL`. `pins` holds variables at values, and `options` has the
    solver's `--set` keys. `time_limit` is in seconds, and `memory_limit` in MiB. With `verbose` at 1 or more the result
    is printed. `run=True`, or a list of its arguments, runs `path` as a pycsp3 model. `check_tags` solves again
    without what is tagged symmetry-breaking or redundant, and `tag_check` says whether the answer changes.

    `start` is a solution to go on from, and `near` one to change as little as can be: a file, an earlier result, or a
    dict such as `{"x": [[0, 1], [1, 0]]}`. `save` is a .csv, .json or .xml file for the best solution. With `diverse`
    the `sols` solutions are far apart. `soft` makes wishes of the constraints of a tag or a line, or of several; a dict
    gives each its weight. `objectives=[(minimize, a), (maximize, b)]` optimises these in turn, or with
    `combination="pareto"` finds their `front`.
    """
    request = Request("solve", path, run, time_limit=time_limit, memory_limit=memory_limit, threads=threads, seed=seed)
    if isinstance(options, str):
        example = 'time_limit=10, seed=1, or with solver="mac", options={"restarts": "luby"}'
        raise TypeError(f"`options` is a dict of the solver's keys, and not ACE's flags. Write for example {example}")
    # ACE lists no values for a variable that is in no constraint.
    request.add(solver=solver, solutions=_solution_count(sols, path), skip_unused=path is None, check_tags=check_tags)
    request.add_pairs("pin", pins)
    request.add_pairs("set", options)
    if combination not in {"lexico", "pareto"}:
        raise ValueError(f'`combination` is "lexico" or "pareto", not {combination!r}')
    if objectives is not None and path is not None:
        raise TypeError("`objectives` is for the current model: an instance has its own")
    if diverse and not (isinstance(sols, int) and sols > 1):
        raise TypeError("`diverse` needs a number of solutions, such as sols=5")
    if near is not None and sols != 1:
        raise TypeError("`near` gives one solution, and takes no `sols`")
    request.add(save=None if save is None else os.fspath(save), diverse=diverse)
    request.add_solution("start", start)
    request.add_solution("near", near)
    wishes = [soft] if isinstance(soft, (str, int)) else soft
    if isinstance(wishes, Mapping):
        request.add_pairs("soft", wishes)
    else:
        request.flags += [f"--soft={wish}" for wish in wishes]
    result = _answer(Solution, request, objectives, combination)
    if path is None:
        _current.set_values(result)
    if sols != 1 and result.get("solutions_complete") is False and len(result["solutions"]) != sols:
        warnings.warn(f"xcsp_ls.solve: {result.remarks[-1]}", stacklevel=2)
    if verbose > 0:
        print(result)
    return result


def explain(
    path: _Path = None,
    *,
    why: tuple[_Variable, int | str] | None = None,
    why_not_better: bool = False,
    pins: Mapping[_Variable, int | str] | None = None,
    example: _Given = None,
    conflicts: int | None = None,
    brief: bool = False,
    time_limit: float | None = None,
    memory_limit: int | None = None,
    threads: int | None = None,
    seed: int | None = None,
    run: bool | Sequence[str] = False,
) -> Explanation:
    """Finds a minimal conflict, its steps and its fixes. Each place of a pycsp3 model has an `origin`.

    `why=(x[2], 3)` asks about one value instead, and `why_not_better` about the optimum. `conflicts` is how many
    different ones to find, and `brief` stops at the conflict. `example` is a solution that should be valid: the
    conflict is then what rejects it. A model that is given with `run` also gets `edits`. The rest is as for `solve`.
    """
    request = Request(
        "explain", path, run, time_limit=time_limit, memory_limit=memory_limit, threads=threads, seed=seed
    )
    request.add(why_not_better=why_not_better, conflicts=conflicts, brief=brief)
    request.add_pairs("pin", pins)
    request.add_solution("example", example)
    request.add_pairs("why", None if why is None else {why[0]: why[1]})
    return _answer(Explanation, request)


def count(
    path: _Path = None,
    *,
    time_limit: float | None = None,
    memory_limit: int | None = None,
    run: bool | Sequence[str] = False,
) -> Count:
    """Counts the solutions, over all variables. `int(result)` is the number, and a lower bound unless it is `exact`."""
    return _answer(Count, Request("count", path, run, time_limit=time_limit, memory_limit=memory_limit))


def analyze(
    path: _Path = None,
    *,
    method: str | None = None,
    time_limit: float | None = None,
    memory_limit: int | None = None,
    run: bool | Sequence[str] = False,
) -> Analysis:
    """Finds the treewidth, a decomposition and the clusters."""
    request = Request("analyze", path, run, time_limit=time_limit, memory_limit=memory_limit, method=method)
    return _answer(Analysis, request)


def check(
    path: _Path = None,
    *,
    structure: bool = True,
    time_limit: float | None = None,
    run: bool | Sequence[str] = False,
) -> Check:
    """Gives the editor's diagnostics. Errors are among them, where the other functions raise `XcspError`."""
    return _answer(Check, Request("check", path, run, time_limit=time_limit, no_structure=not structure))


def verify(solution: _Given, path: _Path = None, *, run: bool | Sequence[str] = False) -> Verification:
    """Checks a solution, which is given as for `solve`'s `start`. The result is true if it is valid."""
    request = Request("verify", path, run)
    request.add_solution("", solution)
    return _answer(Verification, request)


def _solution_count(sols: object, path: _Path) -> int | None:
    if sols is None or isinstance(sols, int):
        return None if sols == 1 else sols
    if not _current.is_all(sols):
        raise TypeError(f"`sols` is a number or ALL, not {sols!r}")
    # With an objective pycsp3's ALL means going on to the optimum, which we always do.
    return None if path is None and _current.has_objective() else ALL_SOLUTIONS


def _answer(
    kind: type[_Kind], request: Request, objectives: Sequence[Any] | None = None, combination: str = "lexico"
) -> _Kind:
    if request.path is not None:
        return kind(*request.send(None))
    model = _current.Model(objectives, combination)
    if kind is not Check and kind is not Analysis:
        _current.stand_in_for_solving()
    result = kind(*request.send(model.trace))
    if isinstance(result, Explanation):
        result.constraints = model.constraints_at([place.generated_line for place in result.get("conflict", [])])
    return result
