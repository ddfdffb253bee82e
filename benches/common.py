"""What the benchmarks share: running the binary, timing commands, and printing tables."""

import json
import os
import signal
import subprocess
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryFile
from threading import Timer
from typing import Any

BINARY = os.environ.get("XCSP_LS", str(Path(__file__).resolve().parent.parent / "target/release/xcsp-ls"))


@dataclass
class Finished:
    output: str
    seconds: float
    megabytes: float
    was_killed: bool


def run(command: Sequence[object], limit: float = 600, core: int | None = None) -> Finished:
    """Wall time and peak memory, start-up included. At `limit` the whole process group is killed."""
    pinned = [] if core is None else ["taskset", "-c", str(core)]
    with TemporaryFile() as output:
        started = time.perf_counter()
        child = subprocess.Popen([*pinned, *map(str, command)], stdin=subprocess.DEVNULL, stdout=output,
                                 stderr=subprocess.DEVNULL, start_new_session=True)
        timer = Timer(limit, os.killpg, [child.pid, signal.SIGKILL])
        timer.start()
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - started
        timer.cancel()
        child.returncode = status
        output.seek(0)
        return Finished(output.read().decode(errors="replace"), seconds, usage.ru_maxrss / 1024, seconds >= limit)


def ask(*words: object) -> dict[str, Any]:
    """The binary's JSON answer, on one thread."""
    answer: dict[str, Any] = json.loads(run([BINARY, *words, "--threads", 1, "--json"]).output)
    return answer


def instances(folders: Iterable[Path]) -> list[Path]:
    return sorted(path for folder in folders for path in ([folder] if folder.is_file() else folder.rglob("*.xml")))


def percentile(values: Iterable[float], share: float) -> float:
    ordered = sorted(values)
    return ordered[min(len(ordered) - 1, int(share * len(ordered)))]


def print_table(heading: Sequence[object], rows: Iterable[Sequence[object]]) -> None:
    """In Markdown."""
    for row in [heading, ["---"] * len(heading), *rows]:
        print("| " + " | ".join(f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in row) + " |", flush=True)
    print()
