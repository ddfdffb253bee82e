"""The user's Python that a suspect constraint rests on."""

from __future__ import annotations

import ast
from collections.abc import Iterator
from typing import NamedTuple

from .._tracing.source import Region, SourceFile, called_name

MOST_PIECES = 40
DECLARING = frozenset({"Var", "VarArray", "VarArrayMultiple"})


class Piece(NamedTuple):
    file: SourceFile
    node: ast.expr | ast.stmt
    #: The steps from the constraint's own rule, through the names that it uses.
    distance: int


def mentioned(node: ast.AST) -> list[str]:
    named = [own for own in ast.walk(node) if isinstance(own, (ast.Name, ast.Attribute))]
    named.sort(key=lambda own: (own.lineno, own.col_offset))
    return [own.id if isinstance(own, ast.Name) else own.attr for own in named]


def is_declaration(node: ast.AST) -> bool:
    return any(isinstance(own, ast.Call) and called_name(own) in DECLARING for own in ast.walk(node))


def heads_around(file: SourceFile, node: ast.AST) -> Iterator[ast.expr]:
    """Of the loops and the tests that it stands in."""
    while node in file.parents:
        node = file.parents[node]
        if isinstance(node, ast.For):
            yield node.iter
        elif isinstance(node, (ast.If, ast.While)):
            yield node.test


def definitions_of(name: str, file: SourceFile) -> Iterator[ast.expr | ast.stmt]:
    """A variable of a loop is left out: its name is used again and again, and its own loop is known."""
    for value in file.definitions.get(name, []):
        if not isinstance(file.parents.get(value), (ast.comprehension, ast.For, ast.Return)):
            yield value
    for node in ast.walk(file.tree):
        if isinstance(node, ast.FunctionDef) and node.name == name:
            yield node
        elif isinstance(node, ast.AugAssign) and mentioned(node.target)[0] == name:
            yield node
            yield from heads_around(file, node)
        elif isinstance(node, ast.Call) and called_name(node) in {"append", "extend", "add"}:
            if isinstance(node.func, ast.Attribute) and getattr(node.func.value, "id", None) == name:
                yield from (node, *heads_around(file, node))


def pieces_behind(files: list[SourceFile], file: SourceFile, region: Region) -> list[Piece]:
    """The rule at `region`, and then what its names may come from in any of the files, the nearest first."""
    expression = file.expressions.get(region)
    if expression is None:
        return []
    rule = file.rule_around(expression.node)
    pieces = [Piece(file, rule, 0), *(Piece(file, head, 1) for head in heads_around(file, rule))]
    followed: dict[str, None] = {}
    for piece in pieces:
        # What a declaration rests on is only suspect if its domain is.
        if piece.distance > 0 and is_declaration(piece.node):
            continue
        for name in mentioned(piece.node):
            if name not in followed and len(pieces) < MOST_PIECES:
                followed[name] = None
                pieces += [Piece(own, node, piece.distance + 1) for own in files for node in definitions_of(name, own)]
    return pieces[:MOST_PIECES]
