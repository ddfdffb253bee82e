#!/usr/bin/env python3
"""A long day in the editor: 50 documents and 20,000 edits, with solves started, cancelled, edited under and closed.

Then it times how soon each solver stops when cancelled, at moments from the building of its model on.
"""

import argparse
import random
import time
from pathlib import Path

from common import instances, percentile, print_table
from session import Session

SOLVERS = ("auto", "mac", "btd", "fc-ebj", "mac-ebj", "focus", "rstar", "sls", "learn")


def soak(texts: list[str], edits: int) -> None:
    choose, session = random.Random(0), Session({"solver": {"timeLimit": 0.2}})
    documents = {f"file:///soak/{number}.xml": text for number, text in enumerate(texts)}
    for uri, text in documents.items():
        session.open(uri, text)
    memory, failures = [], 0
    for step in range(edits // 2):
        uri = choose.choice(list(documents))
        if step % 20 == 0:
            session.command(choose.choice(["solve", "solveSuite", "explain", "count", "deadValues"]), uri)
            session.command("stop" if step % 3 == 0 else "listSolvers", uri)
        line = choose.randrange(documents[uri].count("\n") + 1)
        session.edit(uri, line, 0, 0, choose.choice('<>"1( '))
        session.wait_for_diagnostics(uri)
        session.edit(uri, line, 0, 1, "")
        session.wait_for_diagnostics(uri)
        if step % 100 == 0:
            session.notify("textDocument/didClose", {"textDocument": {"uri": uri}})
            session.open(uri, documents[uri])
        if (step + 1) % (edits // 10) == 0:
            memory.append(round(session.megabytes()))
        failures += sum(answer.get("error", {}).get("code") == -32603 for answer in session.answers.values())
        session.answers.clear()
    # Background tightening takes a few seconds for each document, so idleness is awaited.
    idle = 1.0
    for _ in range(200):
        before = session.cpu_seconds()
        time.sleep(2)
        session.answer_to(session.command("listSolvers", uri))
        if (idle := session.cpu_seconds() - before) == 0:
            break
    print_table(["Documents", "edits", "MB after each fifth", "internal errors", "CPU seconds in 2 idle ones"], [[len(texts), edits, memory, failures, idle]])
    session.close()


def stopping(paths: list[Path]) -> None:
    session, times = Session({"structure": {"enabled": False}, "solver": {"threads": 1}}), {solver: [] for solver in SOLVERS}  # type: Session, dict[str, list[float]]
    for path in paths:
        uri = path.resolve().as_uri()
        session.open(uri, path.read_text(errors="replace"))
        session.wait_for_diagnostics(uri)
        for solver in SOLVERS:
            for delay in (0.01, 0.1, 0.6):
                running = session.command("solve", uri, solver=solver)
                time.sleep(delay)
                started = time.perf_counter()
                session.command("stop", uri)
                session.answer_to(running)
                times[solver].append(1000 * (time.perf_counter() - started))
        session.notify("textDocument/didClose", {"textDocument": {"uri": uri}})
    print_table(["Milliseconds to stop", "median", "worst"], ([solver, percentile(all_, 0.5), max(all_)] for solver, all_ in times.items()))
    session.close()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="+", type=Path)
    parser.add_argument("--edits", type=int, default=20_000)
    options = parser.parse_args()
    paths = instances(options.folder)
    small = [path for path in paths if path.stat().st_size < 200_000]
    if options.edits:
        soak([path.read_text(errors="replace") for path in random.Random(0).choices(small, k=50)], options.edits)
    stopping(sorted(paths, key=lambda path: path.stat().st_size)[-3:] + random.Random(0).sample(paths, min(3, len(paths))))


if __name__ == "__main__":
    main()
