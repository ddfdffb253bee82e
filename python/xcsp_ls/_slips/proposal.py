"""All the edits that are worth a trial, given what is suspect."""

from __future__ import annotations

import os
import tokenize
from typing import Any

from .._tracing.source import Region, SourceFile
from . import data
from .candidate import Candidate
from .code import Piece, is_declaration, pieces_behind
from .numbers import Numbers
from .operators import Proposer

#: In bytes. Larger data are not looked through.
MOST_BYTES = 2 << 20
#: Off the prior of an edit outside the suspect rule itself, and of one in a declaration that is not suspect.
ELSEWHERE = 1.0
INNOCENT_DECLARATION = 2.5


def texts_of(paths: list[str]) -> dict[str, str]:
    """Those that are text, the smallest first."""
    texts, room = {}, MOST_BYTES
    for path in sorted(filter(os.path.isfile, paths), key=os.path.getsize):
        room -= os.path.getsize(path)
        if room < 0:
            break
        try:
            with open(path, "rb") as file:
                encoding = tokenize.detect_encoding(file.readline)[0]
            with open(path, encoding=encoding, newline="") as file:
                texts[path] = file.read()
        except (OSError, UnicodeError, SyntaxError):
            continue
    return {path: text for path, text in texts.items() if "\0" not in text}


def propose(texts: dict[str, str], model: str, suspicion: dict[str, Any]) -> list[Candidate]:
    files = {path: SourceFile(path, text) for path, text in texts.items() if path == model or path.endswith(".py")}

    def behind(places: list[tuple[str | None, list[int]]]) -> list[Piece]:
        known = [(files[path or model], Region(*region)) for path, region in places if (path or model) in files]
        return [piece for file, region in known for piece in pieces_behind(list(files.values()), file, region)]

    found: list[Candidate] = []
    pieces: list[Piece] = []
    for number, suspect in enumerate(suspicion["suspects"]):
        own = behind(suspect["places"])
        pieces += own
        for file, node, distance in own:
            if distance == 0 and suspect["is_cleared"]:
                continue
            doubt = 0.0 if distance == 0 else INNOCENT_DECLARATION if is_declaration(node) else ELSEWHERE
            for edit in Proposer(file, node).all():
                found.append(edit._replace(prior=edit.prior + suspect["weight"] - doubt, suspect=number))
    numbers = Numbers([datum for path, text in texts.items() for datum in data_in(path, text, files.get(path))])
    for number, fix in enumerate(suspicion["fixes"]):
        found += numbers.sources(number, fix, behind(fix["places"]))
    if suspicion["suspects"]:
        found += numbers.typos(pieces, frozenset(suspicion["numbers"]))
    best: dict[tuple[str, Region, str], Candidate] = {}
    for edit in sorted(found, key=lambda own: -own.prior):
        known = best.setdefault((edit.path, edit.region, edit.new), edit)
        if known.fix is None:
            best[edit.path, edit.region, edit.new] = known._replace(fix=edit.fix)
    return list(best.values())


def data_in(path: str, text: str, code: SourceFile | None) -> list[data.Datum]:
    if code:
        return list(data.in_python(code))
    is_json = text.lstrip().startswith(("{", "["))
    return list(data.in_json(path, text) if is_json else data.in_rows(path, text))
