"""The text of a model, as Python reads it from the file: by its `# coding:` line, and otherwise as UTF-8."""

from __future__ import annotations

import ast
import io
import tokenize


class MisreadError(Exception):
    """The text that we were given is not what Python would read, so its answer could be another."""


def declared_encoding(content: bytes) -> str:
    return tokenize.detect_encoding(io.BytesIO(content).readline)[0]


def depends_on_encoding(text: str) -> bool:
    """False if only its comments pass ASCII."""
    try:
        return not text.isascii() and not ast.dump(ast.parse(text)).isascii()
    except (SyntaxError, ValueError, RecursionError):
        return True


def text_of_file(content: bytes, guess: str) -> str:
    """`guess` serves where Python refuses the bytes, if nothing turns on it."""
    try:
        return content.decode(declared_encoding(content))
    except (SyntaxError, UnicodeError, LookupError) as error:
        if depends_on_encoding(guess):
            advice = "Save it as UTF-8, or name its encoding in a first line such as `# coding: cp1252`"
            raise MisreadError(f"Python cannot read this file: {error}. {advice}") from error
        return guess


def check_text_of_editor(text: str, path: str) -> None:
    """An editor need not know of `# coding:`, and then shows other letters than the file has."""
    try:
        encoding = declared_encoding(text.encode(errors="replace"))
        with open(path, "rb") as file:
            stored = file.read()
    except (SyntaxError, OSError):
        return
    if not depends_on_encoding(text):
        return
    shown, right = text.splitlines(), stored.decode(encoding, errors="replace").splitlines()
    wrong = [stored.decode(other, errors="replace").splitlines() for other in ("utf-8", "latin-1", "cp1252")]
    is_misread = shown != right and any(shown == lines for lines in wrong)
    if is_misread or "\ufffd" in text or text.encode(encoding, errors="replace").decode(encoding) != text:
        raise MisreadError(f"Python reads this file as {encoding}, and the editor does not: open it in that encoding")


def spellings(text: str) -> dict[str, list[int]]:
    """The bytes of each character past ASCII, if the text declares another encoding than UTF-8."""
    try:
        encoding = declared_encoding(text.encode(errors="replace"))
        if encoding.startswith("utf-8"):
            return {}
        return {letter: list(letter.encode(encoding)) for letter in set(text) if not letter.isascii()}
    except (SyntaxError, UnicodeError, LookupError):
        return {}
