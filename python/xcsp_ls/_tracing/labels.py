"""The modeller's names for the values and the indexes of an array. A doubtful one is worse than none."""

from __future__ import annotations

import ast
import contextlib
import enum
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from .hooks import SCOPE, origin_of
from .source import Expression, SourceFile, called_name

#: On the first cell of an array: the labels that the user has set.
GIVEN = "_xcsp_ls_labels"
MOST_LABELS = 10_000
#: In characters.
LONGEST_LABEL = 60


class Labels(NamedTuple):
    values: list[tuple[int, str]]
    #: For each dimension. Empty where it has none.
    indexes: list[list[str]]


def are_usable(names: list[Any]) -> bool:
    """They must tell their things apart, and never be taken for a number."""

    def is_word(name: object) -> bool:
        is_short = isinstance(name, str) and len(name) <= LONGEST_LABEL and name.isprintable() and name == name.strip()
        return is_short and any(letter.isalpha() for letter in str(name))

    return 0 < len(names) <= MOST_LABELS and all(map(is_word, names)) and len(frozenset(names)) == len(names)


def names_of(things: Any) -> list[str]:
    """Of texts, of a dict's keys, of an enum's members, or of records with a `name`."""
    if not isinstance(things, (list, tuple, dict, enum.EnumMeta)):
        return []
    items: list[Any] = list(things)
    names = [own.get("name") if isinstance(own, dict) else getattr(own, "name", own) for own in items]
    return [str(name) for name in names] if are_usable(names) else []


def root_and_indexes(node: ast.expr) -> tuple[str | None, list[ast.expr]]:
    indexes: list[ast.expr] = []
    while isinstance(node, ast.Subscript):
        indexes[:0] = node.slice.elts if isinstance(node.slice, ast.Tuple) else [node.slice]
        node = node.value
    return getattr(node, "id", None), indexes


def compared_with(array: str, tree: ast.AST) -> Iterator[ast.expr]:
    """What stands for one of its values."""
    for node in ast.walk(tree):
        others: list[ast.expr] = []
        if isinstance(node, ast.Compare) and isinstance(node.ops[0], (ast.Eq, ast.NotEq, ast.In, ast.NotIn)):
            sides = [node.left, node.comparators[0]]
            others = [other for own, other in (sides, sides[::-1]) if root_and_indexes(own)[0] == array]
        elif isinstance(node, ast.Call) and node.args and root_and_indexes(node.args[0])[0] == array:
            others = [keyword.value for keyword in node.keywords if keyword.arg in {"value", "values"}]
        for other in others:
            yield from other.elts if isinstance(other, (ast.List, ast.Tuple, ast.Set)) else [other]


class Declaration:
    def __init__(self, name: str, file: SourceFile, call: ast.Call, scope: Mapping[str, Any]) -> None:
        self.name, self.file, self.scope = name, file, scope
        self.arguments = {keyword.arg: keyword.value for keyword in call.keywords}
        if call.args and called_name(call) == "Var":
            self.arguments["dom"] = call.args[0]

    def value_of(self, node: ast.expr) -> Any:
        if isinstance(node, ast.Attribute):
            return getattr(self.value_of(node.value), node.attr, None)
        return self.scope.get(node.id) if isinstance(node, ast.Name) else None

    def definition_of(self, node: ast.expr) -> ast.expr:
        definitions = self.file.definitions.get(node.id, []) if isinstance(node, ast.Name) else []
        return definitions[0] if len(definitions) == 1 else node

    def argument_of(self, function: str, node: ast.expr | None) -> ast.expr | None:
        call = node and self.definition_of(node)
        is_call = isinstance(call, ast.Call) and called_name(call) == function and len(call.args) == 1
        return call.args[0] if is_call and isinstance(call, ast.Call) else None

    def counted_by(self, size: ast.expr | None, count: int) -> list[str]:
        """The names in the list whose length `size` is."""
        things = self.argument_of("len", size)
        names = names_of(self.value_of(things)) if things else []
        is_direct = isinstance(size, ast.Call)
        return names if len(names) == count and (is_direct or not self.has_rival(names)) else []

    def has_rival(self, names: list[str]) -> bool:
        """Whether as many other names have no `len` of their own, so that one size may stand for both."""
        lengths = (self.argument_of("len", node) for node in ast.walk(self.file.tree) if isinstance(node, ast.Call))
        counted = [names_of(self.value_of(things)) for things in lengths if things]
        alike = (own for own in self.scope.values() if isinstance(own, (list, tuple, dict)) and len(own) == len(names))
        return any(rival and rival not in counted for rival in map(names_of, alike))

    def indexes(self, sizes: list[int]) -> list[list[str]]:
        size = self.arguments.get("size")
        nodes = size.elts if isinstance(size, (ast.List, ast.Tuple)) else [size]
        if len(nodes) != len(sizes):
            return [[] for _ in sizes]
        return [self.counted_by(node, count) for node, count in zip(nodes, sizes, strict=True)]

    def values(self, domain: list[int]) -> list[tuple[int, str]]:
        named = list(compared_with(self.name, self.file.tree))
        if isinstance(dom := self.arguments.get("dom"), (ast.Set, ast.List, ast.Tuple)):
            named += dom.elts
        found: dict[int, dict[str, None]] = {}
        for node in named:
            for name, value in self.constants_beside(node):
                found.setdefault(value, {})[name] = None
        if all(len(found.get(value, {})) == 1 for value in domain):
            labels = [(value, next(iter(found[value]))) for value in domain]
            return labels if are_usable([name for _, name in labels]) else []
        counted = self.counted_by(self.argument_of("range", dom), len(domain))
        return list(enumerate(counted))

    def constants_beside(self, node: ast.expr) -> Iterator[tuple[str, int]]:
        """With those that are defined together with it: the rest of its enum, or of `A, B, C = range(3)`."""
        member = self.value_of(node.value if isinstance(node, ast.Attribute) and node.attr == "value" else node)
        if isinstance(member, enum.Enum):
            yield from ((own.name, own.value) for own in type(member) if isinstance(own.value, int))
            return
        name: str = getattr(node, "id", "") or getattr(node, "attr", "")
        if type(member) is not int:
            return
        for statement in ast.walk(self.file.tree):
            target = statement.targets[0] if isinstance(statement, ast.Assign) else None
            names = [getattr(own, "id", "") for own in target.elts] if isinstance(target, ast.Tuple) else []
            values = [self.scope.get(own) for own in names]
            are_codes = bool(values) and all(type(value) is int for value in values) and counts_up(values)
            if any(own == name for own in names) and are_codes:
                yield from zip(names, values, strict=True)
                return
        if name.isupper():
            yield name, member


def counts_up(values: list[Any]) -> bool:
    return values[0] <= 1 and all(value == values[0] + position for position, value in enumerate(values))


def labels_of(entity: Any) -> Labels | None:
    cells = entity.flatVars if hasattr(entity, "size") else [entity.variable]
    sizes, origin = list(getattr(entity, "size", [])), origin_of(entity)
    values: list[tuple[int, str]] = []
    indexes: list[list[str]] = [[] for _ in sizes]
    call = origin and origin.site.expression and origin.site.expression.node
    if origin and isinstance(call, ast.Call):
        # The user's objects may do anything when they are looked at.
        with contextlib.suppress(Exception):
            declaration = Declaration(entity.id, origin.site.file, call, vars(entity)[SCOPE])
            indexes = declaration.indexes(sizes)
            domains = [own.all_values() for own in {id(cell.dom): cell.dom for cell in cells}.values()]
            if all(len(domain) <= MOST_LABELS and isinstance(domain[0], int) for domain in domains):
                values = declaration.values(sorted({value for domain in domains for value in domain}))
    given = vars(cells[0]).get(GIVEN, {}) if cells else {}
    labels = Labels(given.get("values", values), given.get("indexes", indexes))
    return labels if labels.values or any(labels.indexes) else None


def roles_in(expression: Expression, labels: dict[str, Labels]) -> dict[str, tuple[str, int | None]]:
    """For a loop variable: the array whose index it is, with the dimension, or with `None` if it is a value."""
    roles: dict[str, tuple[str, int | None]] = {}
    for node in ast.walk(expression.node):
        array, indexes = root_and_indexes(node) if isinstance(node, ast.Subscript) else (None, [])
        # `x[:][i]` is not `x[:, i]`.
        if array in labels and not any(isinstance(index, ast.Slice) for index in indexes[:-1]):
            for dimension, (index, names) in enumerate(zip(indexes, labels[array].indexes, strict=False)):
                if names and isinstance(index, ast.Name):
                    roles[index.id] = (array, dimension)
    for array, own in labels.items():
        values = compared_with(array, expression.node) if own.values else iter(())
        roles |= {value.id: (array, None) for value in values if isinstance(value, ast.Name)}
    return {name: roles[name] for name in expression.loop_names if name in roles}
