"""The slips that an expression may hold, each with the edit that would undo it."""

from __future__ import annotations

import ast
import re
from collections import Counter
from collections.abc import Iterator
from functools import cached_property
from typing import TypeGuard

from .._tracing.source import COMPREHENSIONS, Region, SourceFile, called_name, integer_of, names_in, region_of
from .candidate import Candidate
from .code import is_declaration

#: For each comparison: what may have been meant, and how likely that is.
COMPARISONS = {
    "<": {"<=": 5.0, ">": 4.0, ">=": 2.5, "!=": 1.5},
    ">": {">=": 5.0, "<": 4.0, "<=": 2.5, "!=": 1.5},
    "<=": {">=": 4.0, "<": 3.0, ">": 2.0},
    ">=": {"<=": 4.0, ">": 3.0, "<": 2.0},
    "==": {"!=": 5.0, "<=": 2.5, ">=": 2.5},
    "!=": {"==": 4.5, "<": 1.5},
}
#: Python's own functions decide at once, where pycsp3's make a constraint.
FUNCTIONS = {
    "Sum": {"Count": 3.0},
    "Count": {"Sum": 2.5},
    "max": {"Maximum": 4.0, "min": 2.5},
    "min": {"Minimum": 4.0, "max": 2.5},
    "Maximum": {"Minimum": 3.0},
    "Minimum": {"Maximum": 3.0},
    "any": {"Exist": 4.0},
    "all": {"AllHold": 4.0},
    "Increasing": {"Decreasing": 3.0},
    "Decreasing": {"Increasing": 3.0},
}
TOTALS = frozenset({"Sum", "Count", "NValues", "sum"})
#: Words of a name or a comment that tell which way a comparison goes.
CEILINGS = re.compile(r"at most|no more|not exceed|\b(max|maximum|limits?|capacity|capacities|budget|deadlines?)\b")
FLOORS = re.compile(r"at least|no less|\b(min|minimum|demands?|needs?|needed|required)\b")
EQUALITIES = re.compile(r"\b(exactly|same|equal)\b")
#: Of a replaced text that is quoted whole.
LONGEST_QUOTE = 70


def words_of(text: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", text).lower()


class Proposer:
    """For one rule, or one definition that rules rest on."""

    def __init__(self, file: SourceFile, rule: ast.AST) -> None:
        self.file, self.rule = file, rule

    def text(self, node: ast.expr) -> str:
        return self.file.lines[node.lineno - 1][node.col_offset : node.end_col_offset].decode()

    def replacing(self, node: ast.expr, new: str, prior: float, whole: ast.expr | None = None) -> Candidate:
        return self.edit(region_of(node), new, prior, whole or node)

    def edit(self, region: Region, new: str, prior: float, whole: ast.expr) -> Candidate:
        """The label quotes `whole`, if that is short."""
        line = self.file.lines[region.line - 1]
        start, end = region.column, region.end_column
        if is_on_one_line(whole) and len(self.text(whole)) <= LONGEST_QUOTE:
            start, end = whole.col_offset, whole.end_col_offset or end
        quote = line[start : region.column].decode() + new + line[region.end_column : end].decode()
        old = line[region.column : region.end_column].decode()
        label = f"Write `{new}` for `{old}`" + (f": {quote}" if quote != new else "")
        return Candidate(self.file.path, region, new, prior, label)

    def operator_between(self, left: ast.expr, right: ast.expr) -> tuple[Region, str] | None:
        for number in range(left.end_lineno or left.lineno, right.lineno + 1):
            line = self.file.lines[number - 1]
            start = (left.end_col_offset or 0) if number == left.end_lineno else 0
            gap = line[start : right.col_offset if number == right.lineno else len(line)].partition(b"#")[0]
            if found := re.search(rb"[^\s()\\]+", gap):
                return Region(number, start + found.start(), number, start + found.end()), found[0].decode()
        return None

    @cached_property
    def comment(self) -> str:
        """On its first line, and just above."""
        first = getattr(self.rule, "lineno", 1)
        texts = [self.file.lines[first - 1].partition(b"#")[2]]
        while first > 1 and self.file.lines[first - 2].lstrip().startswith(b"#"):
            first -= 1
            texts.append(self.file.lines[first - 1])
        return words_of(b" ".join(texts).decode())

    @cached_property
    def subscripts(self) -> Counter[str]:
        return Counter(self.text(node) for node in ast.walk(self.file.tree) if is_subscript(node))

    def all(self) -> Iterator[Candidate]:
        for node in ast.walk(self.rule):
            if isinstance(node, ast.Compare):
                yield from self.of_comparison(node)
            elif isinstance(node, ast.BinOp):
                yield from self.of_arithmetic(node)
            elif isinstance(node, ast.Call):
                yield from self.of_call(node)
            if not isinstance(node, ast.expr) or not is_on_one_line(node):
                continue
            if isinstance(node, ast.Subscript):
                yield from self.of_subscript(node)
            elif isinstance(node, (ast.BoolOp, ast.UnaryOp, ast.Compare)) and not self.is_test(node):
                yield from self.of_pythons_logic(node)

    def is_test(self, node: ast.AST) -> bool:
        """Whether Python is meant to decide it."""
        parent = self.file.parents[node]
        if isinstance(parent, (ast.BoolOp, ast.UnaryOp)):
            return self.is_test(parent)
        return isinstance(parent, ast.comprehension) or getattr(parent, "test", None) is node

    def of_comparison(self, node: ast.Compare) -> Iterator[Candidate]:
        for left, right in zip([node.left, *node.comparators], node.comparators, strict=False):
            region, old = self.operator_between(left, right) or (region_of(node), "")
            is_total = any(isinstance(side, ast.Call) and called_name(side) in TOTALS for side in (left, right))
            for new, prior in COMPARISONS.get(old, {}).items():
                if self.is_test(node):
                    yield self.edit(region, new, prior - 0.5, node)
                    continue
                if old == "==" and is_total:
                    prior = 2.0 if new == "!=" else 3.5
                yield self.edit(region, new, prior + self.agreement(new, right) - self.agreement(old, right), node)

    def agreement(self, operator: str, limit: ast.expr) -> float:
        """With the name of the limit, or else with the comment."""
        name = words_of(" ".join(names_in(limit)[:1])) if not isinstance(limit, ast.Call) else ""
        for text in (name, self.comment):
            is_ceiling, is_floor = bool(CEILINGS.search(text)), bool(FLOORS.search(text))
            if is_ceiling != is_floor:
                as_ceiling = operator if is_ceiling else flipped(operator)
                return {"<": 0.5, "<=": 1.0, ">": -1.0, ">=": -1.0}.get(as_ceiling, 0)
        return 1.0 if operator == "==" and EQUALITIES.search(self.comment) else 0.0

    def of_arithmetic(self, node: ast.BinOp) -> Iterator[Candidate]:
        region, old = self.operator_between(node.left, node.right) or (region_of(node), "")
        for new, prior in {"+": [("-", 4.0)], "-": [("+", 4.0)], "&": [("|", 3.0)], "|": [("&", 2.0)]}.get(old, []):
            yield self.edit(region, new, prior, node)

    def of_pythons_logic(self, node: ast.BoolOp | ast.UnaryOp | ast.Compare) -> Iterator[Candidate]:
        if isinstance(node, ast.BoolOp):
            sign = " | " if isinstance(node.op, ast.Or) else " & "
            yield self.replacing(node, sign.join(f"({self.text(value)})" for value in node.values), 6.0)
        elif isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.Not):
            yield self.replacing(node, f"~({self.text(node.operand)})", 6.0)
        elif isinstance(node, ast.Compare) and len(node.ops) == 2:
            middle = node.comparators[0]
            line = self.file.lines[node.lineno - 1]
            halves = line[node.col_offset : middle.end_col_offset], line[middle.col_offset : node.end_col_offset]
            yield self.replacing(node, " & ".join(f"({half.decode()})" for half in halves), 6.0)

    def of_call(self, node: ast.Call) -> Iterator[Candidate]:
        name = called_name(node) or ""
        if is_on_one_line(node.func):
            owner = self.text(node.func).removesuffix(name)
            for new, prior in FUNCTIONS.get(name, {}).items():
                yield self.replacing(node.func, owner + new, prior, node)
        if name == "range" and node.args and is_on_one_line(node):
            yield from self.of_range(node)
        sides = [*node.args, *(keyword.value for keyword in node.keywords if keyword.arg == "Then")]
        if name in {"If", "imply"} and len(sides) == 2 and sides[0].lineno == sides[1].end_lineno:
            first, second = sides
            between = self.file.lines[first.lineno - 1][first.end_col_offset : second.col_offset].decode()
            region = Region(first.lineno, first.col_offset, first.lineno, second.end_col_offset or 0)
            if between.count("(") == between.count(")") or between.replace(" ", "") in {"),(", "),Then=("}:
                swap = self.edit(region, self.text(second) + between + self.text(first), 5.5, node)
                yield swap._replace(label=f"Turn the `{name}` round: {swap.new}")

    def shifted(self, node: ast.expr, step: int) -> tuple[str, bool]:
        """Also tells whether that takes an offset away."""
        if (value := integer_of(node)) is not None:
            return str(value + step), False
        offset = integer_of(node.right) if isinstance(node, ast.BinOp) else None
        if isinstance(node, ast.BinOp) and offset is not None and isinstance(node.op, (ast.Add, ast.Sub)):
            total = (offset if isinstance(node.op, ast.Add) else -offset) + step
            before = self.text(node)[: node.right.col_offset - node.col_offset].rstrip(" (")[:-1].rstrip()
            return (before, True) if total == 0 else (f"{before} {'+' if total > 0 else '-'} {abs(total)}", False)
        text = f"({self.text(node)})" if isinstance(node, (ast.IfExp, ast.BoolOp)) else self.text(node)
        return f"{text} {'+' if step > 0 else '-'} {abs(step)}", False

    def of_range(self, node: ast.Call) -> Iterator[Candidate]:
        is_domain = is_declaration(self.rule)
        end = node.args[0 if len(node.args) == 1 else 1]
        for step in (1, -1):
            new, is_simpler = self.shifted(end, step)
            is_flag = len(node.args) == 1 and integer_of(end) == 2
            if not (is_domain and is_flag):
                # A loop that ends sooner drops constraints, which always helps and so says little.
                prior = (4.5 if is_domain else 3.0) if step > 0 else 1.0 + 3.0 * self.reaches_beyond(node, 1)
                yield self.replacing(end, new, prior + is_simpler * (step > 0), node)
        if len(node.args) == 1:
            yield self.replacing(end, f"1, {self.text(end)}", 1.5 + 2.5 * self.reaches_beyond(node, -1), node)
            return
        start = node.args[0]
        yield self.replacing(start, self.shifted(start, 1)[0], 2.5 if integer_of(start) is not None else 5.0, node)
        yield self.replacing(start, self.shifted(start, -1)[0], 3.0, node)

    def reaches_beyond(self, loop: ast.Call, step: int) -> bool:
        """Whether its variable is used with that offset."""
        names = names_in(getattr(self.file.parents[loop], "target", ast.Pass()))
        wanted = frozenset(f"{name} {'+' if step > 0 else '-'} 1" for name in names)
        return any(isinstance(own, ast.BinOp) and ast.unparse(own) in wanted for own in ast.walk(self.rule))

    def of_subscript(self, node: ast.Subscript) -> Iterator[Candidate]:
        inner, index = node.value, node.slice
        if isinstance(inner, ast.Subscript):
            swapped = f"{self.text(inner.value)}[{self.text(index)}][{self.text(inner.slice)}]"
            yield self.swap(node, swapped)
        if isinstance(index, ast.Tuple) and len(index.elts) == 2:
            yield self.swap(node, f"{self.text(inner)}[{self.text(index.elts[1])}, {self.text(index.elts[0])}]")
        for own in index.elts if isinstance(index, ast.Tuple) else [index]:
            if isinstance(own, ast.Slice):
                for end in filter(None, (own.lower, own.upper)):
                    yield from (self.replacing(end, self.shifted(end, step)[0], 2.0, node) for step in (1, -1))
            elif not isinstance(own, ast.Constant) or type(own.value) is int:
                yield from self.of_index(own, node)

    def swap(self, node: ast.Subscript, swapped: str) -> Candidate:
        habit = (self.subscripts[swapped] > 0) - (self.subscripts[self.text(node)] > 1)
        return self.replacing(node, swapped, 4.0 + 0.75 * habit)

    def of_index(self, index: ast.expr, node: ast.Subscript) -> Iterator[Candidate]:
        text, whole = self.text(index), node
        while isinstance(outer := self.file.parents[whole], ast.Subscript) and outer.value is whole:
            whole = outer
        twins = [own for own in ast.walk(self.rule) if is_subscript(own) and self.text(own) == self.text(whole)]
        # Something that is set against itself has lost an offset, and more often the second time.
        doubt = 0.0 if len(twins) < 2 else 2.0 if whole is max(twins, key=region_of) else 1.75
        loops = self.loops_around(index)
        for step in (1, -1):
            new, is_simpler = self.shifted(index, step)
            room = 1.5 * self.leaves_room(loops.get(text), step)
            yield self.replacing(index, new, 1.5 + 0.25 * (step > 0) + is_simpler + doubt + room, whole)
        if doubt:
            yield self.replacing(index, self.shifted(index, 2)[0], doubt + 0.5, whole)
        used = Counter(names_in(self.rule))
        for name in loops:
            if name != text and (used[name] == 1 or doubt):
                prior = 1.0 + doubt + 2.0 * (used[name] == 1)
                yield from (self.replacing(index, f"{text} {sign} {name}", prior, whole) for sign in "+-")
                if isinstance(index, ast.Name):
                    yield self.replacing(index, name, prior + 0.5, whole)
        if isinstance(index, ast.BinOp) and isinstance(index.op, (ast.Add, ast.Sub)):
            sizes = [self.text(loop.args[-1]) for name in names_in(index) if (loop := range_call(loops.get(name)))]
            for size in filter(str.isidentifier, sizes):
                yield self.replacing(index, f"({text}) % {size}", 3.0, whole)
        for other in self.longer_indexes(text):
            yield self.replacing(index, other, 1.25 + doubt, whole)

    def longer_indexes(self, text: str) -> list[str]:
        """Those elsewhere in the file that add something to this one."""
        indexes = [node.slice for node in ast.walk(self.file.tree) if isinstance(node, ast.Subscript)]
        sums = [own for own in indexes if isinstance(own, ast.BinOp) and is_on_one_line(own)]
        return list(dict.fromkeys(self.text(own) for own in sums if self.text(own.left) == text))

    def loops_around(self, node: ast.AST) -> dict[str, ast.expr]:
        loops: dict[str, ast.expr] = {}
        while node in self.file.parents:
            node = self.file.parents[node]
            for clause in node.generators if isinstance(node, COMPREHENSIONS) else [node]:
                if isinstance(clause, (ast.comprehension, ast.For)):
                    loops = dict.fromkeys(names_in(clause.target), clause.iter) | loops
        return loops

    def leaves_room(self, values: ast.expr | None, step: int) -> bool:
        """Whether a loop stops short for an offset that is not there."""
        loop = range_call(values)
        if loop is None or self.reaches_beyond(loop, step):
            return False
        if step < 0:
            return len(loop.args) > 1 and integer_of(loop.args[0]) == 1
        return self.shifted(loop.args[0 if len(loop.args) == 1 else 1], 1)[1]


def range_call(node: ast.expr | None) -> ast.Call | None:
    is_range = isinstance(node, ast.Call) and called_name(node) == "range" and node.args and is_on_one_line(node)
    return node if is_range and isinstance(node, ast.Call) else None


def is_on_one_line(node: ast.expr) -> bool:
    return node.lineno == node.end_lineno


def is_subscript(node: ast.AST) -> TypeGuard[ast.Subscript]:
    return isinstance(node, ast.Subscript) and is_on_one_line(node)


def flipped(operator: str) -> str:
    return operator.translate(str.maketrans("<>", "><"))
