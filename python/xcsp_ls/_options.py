"""The flags that pycsp3 gives to ACE or Choco, as far as they mean something to our solvers."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

ALL_SOLUTIONS = 2**31
SECONDS = {"h": 3600.0, "m": 60.0, "s": 1.0, "ms": 0.001}
#: They only shape the solver's own output.
OF_OUTPUT = frozenset({"-xe", "-xc", "-v", "-npc", "-flt", "-ev", "-f"})


@dataclass
class Options:
    seconds: float | None = None
    seed: int | None = None
    #: With an objective, it counts improvements.
    solutions: int | None = None
    #: On the objective.
    lowest: int | None = None
    highest: int | None = None
    ignored: list[str] = field(default_factory=list)

    def read(self, words: list[str]) -> Options:
        # Choco also takes a value as the next word.
        for word in re.sub(r" +(?![- ])", "=", " ".join(words)).split():
            name, _, value = word.partition("=")
            try:
                self.take(name, value)
            except (KeyError, ValueError):
                self.ignored.append(word)
        return self

    def take(self, name: str, value: str) -> None:
        match name:
            case "-t":
                self.seconds = seconds_of(value)
            case "-seed":
                self.seed = int(value) % 2**64
            case "-s":
                self.solutions = ALL_SOLUTIONS if value == "all" else max(1, min(int(value), ALL_SOLUTIONS))
            case "-a":
                self.solutions = self.solutions or ALL_SOLUTIONS
            case "-lb":
                self.lowest = int(value)
            case "-ub":
                self.highest = int(value)
            case "-limit":
                for limit in value.strip("[]").split(","):
                    if limit.endswith("sols"):
                        self.take("-s", limit.removesuffix("sols"))
                    elif limit != "-1":
                        self.take("-t", limit)
            case _ if name not in OF_OUTPUT:
                raise KeyError(name)


def seconds_of(text: str) -> float:
    """Both solvers take a bare number for milliseconds."""
    parts = re.findall(r"(\d+(?:\.\d+)?)(ms|[hms]?)", text)
    if not parts or "".join(number + unit for number, unit in parts) != text:
        raise ValueError(text)
    return sum(float(number) * SECONDS[unit or "ms"] for number, unit in parts)
