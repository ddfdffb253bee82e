"""Stands in for ACE and Choco. pycsp3 starts us in their place and reads our output; all else is its own."""

from __future__ import annotations

import importlib
import itertools
import os
import shlex
import subprocess
import sys
from collections.abc import Callable, Iterator
from types import SimpleNamespace
from typing import Any

from . import _current
from ._options import Options
from ._program import Request, XcspError
from ._tracing.hooks import when_pycsp3_is_imported
from ._tracing.trace import cell_name, cells_of

#: In seconds, for each explanation.
EXPLAINING_TIME = 1.5
#: Each is for another call of `solve()`.
MOST_EXPLANATIONS = 5
MOST_LINES = 4
VERDICTS = {"sat": "SATISFIABLE", "optimal": "OPTIMUM FOUND", "unsat": "UNSATISFIABLE"}


def say(text: str) -> None:
    sys.stdout.flush()
    print(f"xcsp-ls: {text}", file=sys.stderr, flush=True)


class StandIn:
    def __init__(self) -> None:
        #: Ours, for every solve. The script's own options go before them.
        self.flags: dict[str, Any] = {}
        self.script: str | None = None
        self.is_installed = False
        #: It takes the place of the explanation.
        self.on_refutation: Callable[[], None] | None = None
        self.compilations = 0
        self.said: dict[str, None] = {}
        #: How often each call has found no solution.
        self.refutations: dict[object, int] = {}
        self.instance = ""
        self.has_objective = self.extracts = False

    def take_over(self) -> None:
        module: Any = importlib.import_module("pycsp3.solvers.solver")
        compilation, solve = _current.compilation(), module.SolverProcess._solve
        compile_to = compilation.compile

        def counted(*arguments: Any, **keywords: Any) -> Any:
            self.compilations += 1
            _current.HOOKS.written = []
            return compile_to(*arguments, **keywords)

        def redirected(solver: Any, instance: Any, *arguments: Any, **keywords: Any) -> Any:
            self.instance, self.has_objective = instance[0], bool(instance[1])
            self.extracts = bool(keywords.get("extraction"))
            solver.command, solver.switch_to_extraction = "xcsp-ls", lambda: None
            return solve(solver, instance, *arguments, **keywords)

        compilation.compile, module.SolverProcess._solve = staticmethod(counted), redirected
        module.subprocess = SimpleNamespace(Popen=self.start, PIPE=subprocess.PIPE)
        # It would pass Ctrl-C on to a process of its own. `Request` sees to that, and works in any thread.
        module.signal = SimpleNamespace(getsignal=lambda _: None, signal=lambda *_: None, SIGINT=None)

    def start(self, words: list[str], **_: object) -> SimpleNamespace:
        options = Options().read(words[1 + len(self.instance.split()) :])
        try:
            lines = list(self.core(options) if self.extracts else self.answer(options))
        except XcspError as error:
            say(str(error))
            lines = ["s UNKNOWN"]
        for word in options.ignored:
            self.say_once(word.partition("=")[0], f"The solver's option {word} is ignored.")
        return SimpleNamespace(stdout=["\n".join(lines) + "\n"], wait=lambda: 0, terminate=lambda: None)

    def say_once(self, subject: str, text: str) -> None:
        if subject not in self.said:
            self.said[subject] = None
            say(text)

    def request(self, command: str, options: Options, **flags: object) -> Request:
        own = {"time_limit": options.seconds, "seed": options.seed}
        given = self.flags | {name: value for name, value in own.items() if value is not None}
        return Request(command, self.instance, False, with_page=False, **(given | flags))

    def answer(self, options: Options) -> Iterator[str]:
        request = self.request("solve", options, skip_unused=True)
        if self.has_objective:
            request.add(improvements=options.solutions, lowest=options.lowest, highest=options.highest)
        elif options.solutions != 1:
            request.add(solutions=options.solutions)
        result = request.send(None)[0]
        has_solution = result["status"] in {"sat", "optimal"}
        solutions = (result.get("solutions") or [result["values"]]) if has_solution else []
        listing = Listing(result.get("unused", []))
        for number, values in enumerate(solutions, 1):
            cost = f" cost='{result['objective']}'" if self.has_objective else ""
            yield f"v <instantiation id='sol{number}' type='solution'{cost}> {listing.of(values)} </instantiation>"
        yield f"s {VERDICTS.get(result['status'], 'UNKNOWN')}"
        if not self.has_objective:
            yield f"d FOUND SOLUTIONS {len(solutions)}"
        if result.get("solutions_complete") is False and 0 < len(solutions) != options.solutions:
            self.say_once("cut", result["remarks"][-1])
        if result["status"] == "unsat" and options.lowest is None and options.highest is None:
            (self.on_refutation or self.explain)()

    def core(self, options: Options) -> Iterator[str]:
        result = self.request("explain", options, brief=True).send(None)[0]
        if result["status"] == "unsat":
            scopes = [place["variables"] for place in result["conflict"]]
            sizes = f"#C={len(scopes)},#V={len({name for scope in scopes for name in scope})}"
            members = " ".join(f"{place['label']};" for place in result["conflict"])
            yield f"c CORE 1 ({sizes}) => {{ {members} }}"
        yield f"s {VERDICTS.get(result['status'], 'UNKNOWN')}"

    def explain(self) -> None:
        """Once for each call in the script, so that a loop is not held up."""
        origin = _current.HOOKS.here()
        site = origin and origin.site
        call = site and (site.file.path, site.region)
        self.refutations[call] = self.refutations.get(call, 0) + 1
        if self.refutations[call] > 1 or len(self.refutations) > MOST_EXPLANATIONS:
            told = f"Solve {self.compilations} has no solution either. Only the first of each call is explained."
            return self.say_once("again", told)
        trace = _current.trace_of_file(self.instance)
        request = self.request("explain", Options(seconds=EXPLAINING_TIME), no_fixes=True)
        result = request.send(trace)[0]
        where = f" ({file_name(site.file.path)}:{site.region.line})" if site else ""
        lines = [f"Solve {self.compilations}{where} has no solution", *self.conflict_lines(result)]
        if result["status"] == "unsat" and (cause := result["text"].splitlines()[0].partition("): ")[2]):
            lines[0] += f": {cause}"
        if self.script:
            choice = [f"--at-solve={self.compilations}"] if self.compilations > 1 else []
            arguments = ["--", *sys.argv[1:]] if sys.argv[1:] else []
            lines.append(f"For edits: {shlex.join(['xcsp-ls', 'explain', '--run', self.script, *choice, *arguments])}")
        return say("\n  ".join(lines))

    @staticmethod
    def conflict_lines(result: dict[str, Any]) -> list[str]:
        by_line: dict[tuple[str, int, int], list[dict[str, Any]]] = {}
        for place in result["parts"] or result["conflict"]:
            origin = place.get("origin") or {"file": result["file"], "line": place["line"]}
            by_line.setdefault((origin["file"], origin["line"], origin.get("column", 0)), []).append(place)
        lines = []
        for (file, line, _), (first, *others) in sorted(by_line.items())[:MOST_LINES]:
            origin = first.get("origin", {})
            turn = ", ".join(f"{name} = {value}" for name, value in origin.get("bindings", {}).items())
            turns = f"  ({len(others) + 1} times)" if others else f"  (for {turn})" if turn else ""
            lines.append(f"{file_name(file)}:{line}: {origin.get('expression', first['label'])[:120]}{turns}")
        return lines + ([f"and {len(by_line) - MOST_LINES} more"] if len(by_line) > MOST_LINES else [])


def file_name(path: str) -> str:
    return cell_name(path) or os.path.basename(path)


class Listing:
    """As ACE writes a solution: whole arrays, with `*` for a cell that is in no constraint."""

    def __init__(self, unused: list[str]) -> None:
        open_names = frozenset(unused)
        self.names: list[str] = []
        self.cells: list[str | None] = []
        for entity in importlib.import_module("pycsp3.classes.entities").VarEntities.items:
            sizes = getattr(entity, "size", [])
            cells = cells_of(entity) if sizes else [entity.variable]
            names = [None if cell is None or cell.id in open_names else cell.id for cell in cells]
            if any(names):
                self.names.append(entity.id + "[]" * len(sizes))
                self.cells += names

    def of(self, values: dict[str, object]) -> str:
        runs = [list(run) for _, run in itertools.groupby(str(values.get(name or "", "*")) for name in self.cells)]
        words = " ".join(f"{run[0]}x{len(run)}" if len(run) > 2 and run[0].isdigit() else " ".join(run) for run in runs)
        return f"<list> {' '.join(self.names)} </list> <values> {words} </values>"


STAND_IN = StandIn()


def install(flags: dict[str, Any], script: str | None = None) -> None:
    STAND_IN.flags |= {name: value for name, value in flags.items() if value is not None}
    STAND_IN.script = script or STAND_IN.script
    if not STAND_IN.is_installed:
        STAND_IN.is_installed = True
        when_pycsp3_is_imported(STAND_IN.take_over)
