"""The integers that a user has typed: in Python, in JSON, and in the rows of any other text."""

from __future__ import annotations

import ast
import json
import re
from collections.abc import Iterator
from typing import NamedTuple

from .._tracing.source import Region, SourceFile, integer_of, region_of

JSON_TOKEN = re.compile(rb'"(?:[^"\\]|\\.)*"|[\[\]{},]|[-+.\w]+')
INTEGER = re.compile(rb"(?<![\w.-])-?\d{1,18}(?![\w.])")

Key = str | int


class Datum(NamedTuple):
    path: str
    region: Region
    value: int
    #: The names and the indexes that lead to it.
    keys: tuple[Key, ...]

    def name(self) -> str:
        text = "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in self.keys).removeprefix(".")
        return text if text and isinstance(self.keys[0], str) else "this number"


def in_json(path: str, text: str) -> Iterator[Datum]:
    # `None` stands where an object awaits its next key.
    keys: list[Key | None] = []
    for number, line in enumerate(text.encode().splitlines(), 1):
        for token in JSON_TOKEN.finditer(line):
            word = token[0]
            if word in {b"[", b"{"}:
                keys.append(0 if word == b"[" else None)
            elif word in {b"]", b"}"}:
                del keys[-1:]
            elif word == b"," and keys:
                keys[-1] = keys[-1] + 1 if isinstance(keys[-1], int) else None
            elif keys and keys[-1] is None:
                keys[-1] = key_of(word)
            elif INTEGER.fullmatch(word):
                region = Region(number, token.start(), number, token.end())
                yield Datum(path, region, int(word), tuple(key for key in keys if key is not None))


def key_of(word: bytes) -> str:
    try:
        return str(json.loads(word))
    except ValueError:
        return word.decode(errors="replace")


def in_rows(path: str, text: str) -> Iterator[Datum]:
    for number, line in enumerate(text.encode().splitlines(), 1):
        for column, found in enumerate(INTEGER.finditer(line)):
            yield Datum(path, Region(number, found.start(), number, found.end()), int(found[0]), (number, column))


def in_python(file: SourceFile) -> Iterator[Datum]:
    pending: list[tuple[ast.AST, tuple[Key, ...]]] = [(file.tree, ())]
    while pending:
        node, keys = pending.pop()
        value = integer_of(node)
        if value is not None and isinstance(node, ast.expr):
            if abs(value) < 2**62 and node.lineno == node.end_lineno:
                yield Datum(file.path, region_of(node), value, keys)
        elif isinstance(node, ast.Assign) and isinstance(node.targets[0], ast.Name):
            pending.append((node.value, (node.targets[0].id,)))
        elif isinstance(node, (ast.List, ast.Tuple)):
            pending.extend((item, (*keys, position)) for position, item in enumerate(node.elts))
        elif isinstance(node, ast.Dict):
            names = [str(getattr(key, "value", position)) for position, key in enumerate(node.keys)]
            pending.extend((item, (*keys, name)) for name, item in zip(names, node.values, strict=True))
        else:
            pending.extend((child, ()) for child in ast.iter_child_nodes(node))
