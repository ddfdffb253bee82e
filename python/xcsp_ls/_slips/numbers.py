"""Numbers that may be mistyped, and those from which a fix of the instance may come."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from .._tracing.source import region_of
from .candidate import Candidate
from .code import Piece, mentioned
from .data import Datum, Key

#: For each fix of the instance.
MOST_SOURCES = 4
MOST_TYPOS = 40
MOST_FOR_AN_OUTLIER = 5.0
#: A number that is at least so odd is called a slip.
ODD = 1.0


class Company:
    """The numbers of one kind."""

    def __init__(self, values: list[int]) -> None:
        self.values = sorted(values)

    def range_without(self, value: int) -> tuple[int, int]:
        return self.values[value == self.values[0]], self.values[-1 - (value == self.values[-1])]

    def oddness(self, value: int, own: int) -> float:
        """How far `value` lies outside the range of those besides `own`."""
        low, high = self.range_without(own)
        excess = max(value - high, low - value, 0)
        if excess <= 1:
            return 0.0
        return min(2 * math.log2(1 + excess / (high - low + 1 + abs(high) / 2)), MOST_FOR_AN_OUTLIER)

    def in_words(self, own: int) -> str:
        low, high = self.range_without(own)
        return f"{low}" if low == high else f"{low} or {high}" if high == low + 1 else f"{low} to {high}"


def kinds_of(datum: Datum) -> list[tuple[Key | None, ...]]:
    """All that its list of lists holds, and its column. A dict of numbers counts as a list."""
    keys = datum.keys
    if len(keys) < 2:
        return []
    everything = (datum.path, *(None if isinstance(key, int) else key for key in keys))
    if not any(isinstance(key, int) for key in keys):
        return [(*everything[:-1], None)]
    return [everything, (*everything[:-1], keys[-1])] if isinstance(keys[-1], int) else [everything]


def mistypings(value: int) -> list[int]:
    """What was meant, if a digit is too many or lacking, or two are exchanged."""
    digits, sign = str(abs(value)), -1 if value < 0 else 1
    shorter = [digits[:place] + digits[place + 1 :] for place in reversed(range(len(digits)))]
    exchanged = [digits[:at] + digits[at + 1] + digits[at] + digits[at + 2 :] for at in range(len(digits) - 1)]
    meant = [sign * int(text) for text in (*shorter, *exchanged, digits + "0") if text and text[0] != "0"]
    return [own for own in dict.fromkeys(meant) if own != value]


class Numbers:
    def __init__(self, data: list[Datum]) -> None:
        self.data = data
        members = defaultdict(list)
        for datum in data:
            for kind in kinds_of(datum):
                members[kind].append(datum.value)
        self.companies = {kind: Company(values) for kind, values in members.items() if len(values) > 2}

    def company_of(self, datum: Datum) -> Company | None:
        """That in which it stands out most."""
        own = [self.companies[kind] for kind in kinds_of(datum) if kind in self.companies]
        return max(own, key=lambda company: company.oddness(datum.value, datum.value), default=None)

    def oddness(self, datum: Datum, value: int) -> float:
        company = self.company_of(datum)
        return company.oddness(value, datum.value) if company else 0.0

    def change(self, datum: Datum, new: int, prior: float, label: str = "") -> Candidate:
        """`prior` leaves out how odd the two values are."""
        company, oddness = self.company_of(datum), self.oddness(datum, datum.value)
        if company and oddness >= ODD:
            neighbours = company.in_words(datum.value)
            label = f"{datum.name()} is {datum.value}, and its neighbours are {neighbours}: write {new}"
        elif not label:
            label = f"Change {datum.name()} from {datum.value} to {new}"
        prior += oddness - 0.5 * self.oddness(datum, new)
        return Candidate(datum.path, datum.region, str(new), prior, label, is_concession=oddness < ODD)

    def typos(self, pieces: list[Piece], in_conflict: frozenset[int]) -> list[Candidate]:
        names = frozenset(name for piece in pieces for name in mentioned(piece.node))
        found = []
        for datum in self.data:
            is_code = datum.path.endswith(".py")
            if not datum.keys or (is_code and datum.keys[0] not in names):
                continue
            is_met = abs(datum.value) in in_conflict
            is_near = abs(datum.value) + 1 in in_conflict or abs(datum.value) - 1 in in_conflict
            is_named = any(key in names for key in datum.keys)
            oddness = self.oddness(datum, datum.value)
            if oddness == 0 and abs(datum.value) < 10:
                continue
            company = self.company_of(datum)
            meant = sorted(mistypings(datum.value), key=lambda new: self.oddness(datum, new))[: 1 + (oddness >= ODD)]
            if company and oddness >= ODD:
                meant.append(company.values[len(company.values) // 2])
            prior = (2.0 if is_met else 1.0 if is_near else 0.0) + 0.5 * is_named + 0.5 * (company is None)
            found += [self.change(datum, new, prior - rank) for rank, new in enumerate(meant)]
        return sorted(found, key=lambda candidate: -candidate.prior)[:MOST_TYPOS]

    def sources(self, number: int, fix: dict[str, Any], pieces: list[Piece]) -> Iterator[Candidate]:
        """The likeliest first: the same value, then the same indexes as the loop variables, then the nearest."""
        old, bound, ranked = fix["old"], fix["bindings"], []
        names = frozenset(name for piece in pieces for name in mentioned(piece.node))
        for datum in self.data:
            # `range(n)`, `n + 1` and `a - n` are the usual ways in which a literal differs from what it makes.
            offset = datum.value - old
            new = fix["new"] + offset if abs(offset) <= 1 else -fix["new"] if datum.value == -old else None
            distance = distance_of(datum, pieces, names) if new is not None else None
            if new is None or distance is None:
                continue
            # A bound is more often written as the end of a `range`, one past it, than as itself.
            is_same = offset == 0 or (fix["is_bound"] and offset == 1)
            indexes = [key for key in datum.keys if isinstance(key, int)]
            strays = sum(index not in frozenset([*bound, fix["position"]]) for index in indexes)
            in_order = sum(index == own for index, own in zip(indexes, bound, strict=False))
            is_guess = distance > len(pieces)
            key = (is_guess, not is_same, distance > 0, strays, -in_order, distance, datum.region)
            ranked.append((key, datum, new))
        for rank, (_, datum, new) in enumerate(sorted(ranked)[:MOST_SOURCES]):
            candidate = self.change(datum, new, 0.0)
            prior = max(candidate.prior, fix["likelihood"])
            if not candidate.is_concession and (company := self.company_of(datum)):
                # The least change of a typo is seldom what was meant, unless it lands among the neighbours.
                low, high = company.range_without(datum.value)
                prior = prior if low <= new <= high else candidate.prior - self.oddness(datum, new)
            yield candidate._replace(prior=prior - 0.25 * rank, fix=number)


def distance_of(datum: Datum, pieces: list[Piece], names: frozenset[str]) -> int | None:
    if not datum.path.endswith(".py") and not any(piece.file.path == datum.path for piece in pieces):
        return len(pieces) + (not any(key in names for key in datum.keys))
    for position, piece in enumerate(pieces):
        own = region_of(piece.node)
        if piece.file.path == datum.path and own[:2] <= datum.region[:2] and datum.region[2:] <= own[2:]:
            return position
    return None
