"""An edit that is worth a trial."""

from __future__ import annotations

from typing import NamedTuple

from .._tracing.source import Region


class Candidate(NamedTuple):
    path: str
    #: Within one line.
    region: Region
    new: str
    #: How likely the slip is. One point is about a doubling of the odds.
    prior: float
    label: str
    #: Its place among the suspects, if it belongs to one.
    suspect: int | None = None
    #: For a number: the place of the instance's fix that it may make.
    fix: int | None = None
    #: It only allows more, and nothing suggests that it was mistyped.
    is_concession: bool = False
