"""What the text of a Python file says: the loops around each expression, and where its numbers can come from."""

from __future__ import annotations

import ast
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

COMPREHENSIONS = (ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)
FUNCTIONS = (ast.FunctionDef, ast.AsyncFunctionDef, ast.Lambda)


class Region(NamedTuple):
    """Lines start at 1. Columns start at 0, and count bytes of UTF-8."""

    line: int
    column: int
    end_line: int
    end_column: int


class Expression(NamedTuple):
    node: ast.expr | ast.stmt
    #: The variables of the loops around it in its own function, outermost first.
    loop_names: tuple[str, ...]


def region_of(node: ast.expr | ast.stmt) -> Region:
    return Region(node.lineno, node.col_offset, node.end_lineno or node.lineno, node.end_col_offset or 0)


def names_in(node: ast.AST) -> tuple[str, ...]:
    names = sorted((name for name in ast.walk(node) if isinstance(name, ast.Name)), key=region_of)
    return tuple(name.id for name in names if name.id != "_")


def called_name(call: ast.Call) -> str | None:
    return getattr(call.func, "id", None) or getattr(call.func, "attr", None)


def holds(node: ast.stmt, region: Region) -> bool:
    own = region_of(node)
    return own[:2] <= region[:2] and region[2:] <= own[2:]


def goes_on(block: list[ast.stmt], region: Region) -> bool | None:
    """Whether its function has more to run after the call at `region`. `None` if a function within `block` ends."""
    statement = next((statement for statement in block if holds(statement, region)), None)
    if statement is None:
        return False
    parts = [statement, *getattr(statement, "handlers", []), *getattr(statement, "cases", [])]
    blocks = [getattr(part, name, []) for part in parts for name in ("body", "orelse", "finalbody")]
    inner = next((inner for inner in blocks if any(holds(own, region) for own in inner)), None)
    if inner is None:
        solves = [node for node in ast.walk(statement) if isinstance(node, ast.Call) and called_name(node) == "solve"]
        repeats = len(solves) > 1 or any(isinstance(node, COMPREHENSIONS) for node in ast.walk(statement))
        if repeats or any(blocks):
            return True
        return None if isinstance(statement, ast.Return) else statement is not block[-1]
    within = goes_on(inner, region)
    if within is not False:
        return within
    if isinstance(statement, FUNCTIONS):
        return None
    return isinstance(statement, (ast.For, ast.While)) or statement is not block[-1]


def children_with_loops(node: ast.AST, names: tuple[str, ...]) -> Iterator[tuple[ast.AST, tuple[str, ...]]]:
    if isinstance(node, COMPREHENSIONS):
        for clause in node.generators:
            yield clause.iter, names
            names += names_in(clause.target)
            for condition in clause.ifs:
                yield condition, names
        for element in (node.key, node.value) if isinstance(node, ast.DictComp) else (node.elt,):
            yield element, names
    elif isinstance(node, ast.For):
        inner = names + names_in(node.target)
        yield from ((child, names) for child in (node.iter, *node.orelse))
        yield from ((child, inner) for child in node.body)
    else:
        inner = names + counters(node) if isinstance(node, ast.While) else names
        for child in ast.iter_child_nodes(node):
            yield child, () if isinstance(node, FUNCTIONS) else inner


def counters(loop: ast.While) -> tuple[str, ...]:
    """A `while` has no variable of its own, so those that it steps stand in."""
    return tuple(name for step in loop.body if isinstance(step, ast.AugAssign) for name in names_in(step.target))


def integer_of(node: ast.AST) -> int | None:
    if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub) and isinstance(node.operand, ast.Constant):
        value = integer_of(node.operand)
        return None if value is None else -value
    return node.value if isinstance(node, ast.Constant) and type(node.value) is int else None


class SourceFile:
    def __init__(self, path: str, text: str) -> None:
        self.path = path
        self.text = text
        try:
            self.tree = ast.parse(text)
        except (SyntaxError, ValueError, RecursionError):
            self.tree = ast.Module(body=[], type_ignores=[])

    @cached_property
    def expressions(self) -> dict[Region, Expression]:
        found: dict[Region, Expression] = {}
        pending: list[tuple[ast.AST, tuple[str, ...]]] = [(self.tree, ())]
        while pending:
            node, names = pending.pop()
            if isinstance(node, (ast.expr, ast.stmt)):
                found[region_of(node)] = Expression(node, names)
            pending.extend(children_with_loops(node, names))
        return found

    @cached_property
    def expressions_by_line(self) -> dict[int, list[Expression]]:
        lines = defaultdict(list)
        for region, expression in self.expressions.items():
            lines[region.line].append(expression)
        return lines

    def likeliest_on(self, line: int) -> Expression | None:
        """For Python 3.10, which tells only the line: the widest operation there, inside the most loops."""

        def rank(expression: Expression) -> tuple[bool, int, int]:
            region = region_of(expression.node)
            is_operation = isinstance(expression.node, (ast.Call, ast.Compare, ast.BinOp))
            return is_operation, len(expression.loop_names), region.end_column - region.column

        return max(self.expressions_by_line.get(line, []), key=rank, default=None)

    def call_ending_with(self, region: Region) -> Expression | None:
        """Python places the call of a method at its name, which may be lines below the start of the call."""
        calls = [own for own, found in self.expressions.items() if isinstance(found.node, ast.Call)]
        around = [own for own in calls if own[2:] == region[2:] and own <= region]
        return self.expressions[max(around)] if around else None

    def line_region(self, line: int) -> Region:
        text = self.lines[line - 1] if 0 < line <= len(self.lines) else b""
        return Region(line, len(text) - len(text.lstrip()), line, len(text.rstrip()))

    def calls(self) -> list[ast.Call]:
        return [node for node in ast.walk(self.tree) if isinstance(node, ast.Call)]

    def goes_on_after(self, call: Region) -> bool:
        return bool(goes_on(self.tree.body, call))

    def head(self) -> Region:
        """The import of pycsp3, where findings about the whole model go."""
        for node in ast.walk(self.tree):
            if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("pycsp3"):
                return region_of(node)
            if isinstance(node, ast.Import) and any(alias.name.startswith("pycsp3") for alias in node.names):
                return region_of(node)
        return self.line_region(1)

    @cached_property
    def parents(self) -> dict[ast.AST, ast.AST]:
        return {child: node for node in ast.walk(self.tree) for child in ast.iter_child_nodes(node)}

    def rule_around(self, node: ast.expr | ast.stmt) -> ast.expr | ast.stmt:
        """The argument of `satisfy` that holds it, or the comprehension in that, or else its statement."""
        path: list[ast.AST] = [node]
        while not isinstance(path[-1], ast.stmt):
            parent = self.parents[path[-1]]
            if isinstance(parent, ast.Call) and called_name(parent) == "satisfy":
                break
            path.append(parent)
        # A plain list only holds rules together.
        while len(path) > 1 and isinstance(path[-1], (ast.List, ast.Tuple, ast.Starred, ast.keyword)):
            path.pop()
        return path[-1] if isinstance(path[-1], (ast.expr, ast.stmt)) else node

    @cached_property
    def lines(self) -> list[bytes]:
        return self.text.encode(errors="replace").splitlines()

    @cached_property
    def definitions(self) -> dict[str, list[ast.expr]]:
        """What may give each name its value. Scopes are ignored: a guess is tried before it is believed."""
        found = defaultdict(list)
        calls = defaultdict(list)
        for node in ast.walk(self.tree):
            if isinstance(node, ast.Call) and isinstance(node.func, ast.Name):
                calls[node.func.id].append(node)
        for node in ast.walk(self.tree):
            for target, value in assignments(node):
                for name in names_in(target):
                    found[name].append(value)
            if isinstance(node, ast.FunctionDef):
                found[node.name] += [end.value for end in ast.walk(node) if isinstance(end, ast.Return) and end.value]
                for name, value in parameter_values(node, calls[node.name]):
                    found[name].append(value)
        return found


def assignments(node: ast.AST) -> Iterator[tuple[ast.expr, ast.expr]]:
    if isinstance(node, ast.Assign):
        for target in node.targets:
            if isinstance(target, ast.Tuple) and isinstance(node.value, ast.Tuple):
                yield from zip(target.elts, node.value.elts, strict=False)
            else:
                yield target.value if isinstance(target, ast.Subscript) else target, node.value
    elif isinstance(node, (ast.AnnAssign, ast.NamedExpr)) and node.value:
        yield node.target, node.value
    elif isinstance(node, (ast.For, ast.comprehension)):
        yield node.target, node.iter


def parameter_values(function: ast.FunctionDef, calls: list[ast.Call]) -> Iterator[tuple[str, ast.expr]]:
    names = [parameter.arg for parameter in function.args.posonlyargs + function.args.args]
    yield from zip(reversed(names), reversed(function.args.defaults), strict=False)
    for call in calls:
        yield from zip(names, call.args, strict=False)
        yield from ((keyword.arg, keyword.value) for keyword in call.keywords if keyword.arg)
