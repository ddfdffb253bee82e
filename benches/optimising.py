#!/usr/bin/env python3
"""Runs each way of optimising on the instances of a folder, and counts its best objectives and its proofs.

Each run is stopped by CPU time, the same for each of its threads, so a busy machine changes little.
"""

import argparse
import lzma
import re
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean
from tempfile import TemporaryFile

import psutil

LCG = ["--solver", "lcg", "--set"]
MEMBERS = ("lcg", "lcg-cores", "lcg-relaxation", "lcg-neighbourhoods", "local", "learn")
THREADS: dict[str, list[str]] = {"auto": [], "auto, 2 threads": []}
WITHOUT = {"auto": [], **{f"without {name}": ["--set", f"without={name}"] for name in MEMBERS}}
ALONE = {
    "auto": [],
    "lcg": ["--solver", "lcg"],
    "cores": [*LCG, "objective=cores"],
    "relaxation": [*LCG, "relaxation=on"],
    "neighbourhoods": [*LCG, "objective=neighbourhoods", "--set", "relaxation=on"],
    "local": ["--solver", "local"],
}
# A quicker proof is mostly the start of the process and the reading of the file.
QUICKEST_COMPARED_SECONDS = 0.1
WAYS = THREADS | WITHOUT | ALONE
TABLES = {"alone": ALONE, "without": WITHOUT, "threads": THREADS}


@dataclass
class Result:
    objective: int | None
    is_proved: bool
    wall_seconds: float


def solve(binary: Path, file: Path, way: str, seconds: float) -> Result:
    threads = 2 if way.endswith("2 threads") else 1
    with TemporaryFile("w+") as output:
        words = [str(binary), "solve", str(file), "--threads", str(threads), *WAYS[way]]
        started = time.perf_counter()
        child = psutil.Popen(words, stdout=output, stderr=subprocess.DEVNULL)
        while child.poll() is None:
            if sum(child.cpu_times()[:2]) >= seconds * threads:
                child.kill()
            time.sleep(0.005)
        wall_seconds = time.perf_counter() - started
        output.seek(0)
        text = output.read()
    objectives = re.findall(r"^o (-?\d+)", text, re.MULTILINE)
    is_proved = "\ns OPTIMUM" in text or "s UNSATISFIABLE" in text
    return Result(int(objectives[-1]) if objectives else None, is_proved, wall_seconds)


def print_speedup(pairs: list[list[Result]]) -> None:
    """Each pair has the results of one thread and of two."""
    speedups = [
        one.wall_seconds / two.wall_seconds
        for one, two in pairs
        if one.is_proved and two.is_proved and max(one.wall_seconds, two.wall_seconds) >= QUICKEST_COMPARED_SECONDS
    ]
    if speedups:
        quicker = sum(speedup > 1 for speedup in speedups)
        print(f"\nTwo threads make {quicker} of {len(speedups)} proofs sooner, {geometric_mean(speedups):.2f} times")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--binary", type=Path, default=Path(__file__).parent.parent / "target/release/xcsp-ls")
    parser.add_argument("--seconds", type=float, default=2)
    parser.add_argument("--table", choices=TABLES, default="alone", help="the ways that are compared")
    options = parser.parse_args()
    scores = {way: [0, 0, 0] for way in TABLES[options.table]}
    rows: list[list[Result]] = []
    for file in sorted(options.folder.glob("*.xml*")):
        text = lzma.decompress(file.read_bytes()) if file.suffix == ".xz" else file.read_bytes()
        results = {way: solve(options.binary, file, way, options.seconds) for way in scores}
        rows.append(list(results.values()))
        found = [result.objective for result in results.values() if result.objective is not None]
        best = max(found, default=None) if b"<maximize" in text else min(found, default=None)
        for way, result in results.items():
            has_answer = result.objective is not None or result.is_proved
            scores[way][0] += has_answer and result.objective == best
            scores[way][1] += result.is_proved
            scores[way][2] += not has_answer
        print(file.name, *(f"{result.objective}{'*' * result.is_proved}" for result in results.values()), flush=True)
    print("\n| | Best objective | Proved | No solution |\n|---|---|---|---|")
    for way, counts in scores.items():
        print(f"| {way} |", *(f"{count} |" for count in counts))
    if options.table == "threads":
        print_speedup(rows)


if __name__ == "__main__":
    main()
