#!/usr/bin/env python3
"""What typing costs, beside `xmllint`: on the folders' files from 0.5 MB up, and on generated ones of up to 150 MB."""

import argparse
import random
import re
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from common import BINARY, instances, percentile, print_table, run
from session import Session

URI = "file:///typed.xml"
KEYSTROKES = 40


def xmllint(path: Path) -> float:
    return sorted(run(["xmllint", "--noout", "--huge", path]).seconds for _ in range(3))[1]


def keystrokes(session: Session, text: str, offsets: list[int]) -> float:
    """The 95th percentile, from typing or deleting a digit to the diagnostics of that version."""
    times = []
    for offset in offsets:
        line, column = text.count("\n", 0, offset), offset - text.rfind("\n", 0, offset) - 1
        for end, typed in ((column, "1"), (column + 1, "")):
            time.sleep(0.03)
            started = time.perf_counter()
            session.edit(URI, line, column, end, typed)
            session.wait_for_diagnostics(URI)
            times.append(time.perf_counter() - started)
    return percentile(times, 0.95)


def request_time(session: Session, text: str) -> float:
    """The 95th percentile of hover and completion on the declarations' end."""
    place = {"textDocument": {"uri": URI}, "position": {"line": text.count("\n", 0, text.find("<constraints")), "character": 5}}
    times = []
    for method in ["hover", "completion"] * 15:
        time.sleep(0.01)
        started = time.perf_counter()
        session.request(f"textDocument/{method}", place)
        times.append(time.perf_counter() - started)
    return percentile(times, 0.95)


def typed(path: Path) -> dict[str, float]:
    text, choose, session = path.read_text(errors="replace"), random.Random(0), Session({})
    session.open(URI, text)
    session.wait_for_diagnostics(URI)
    time.sleep(1)
    figures = {"size": len(text) / 1e6, "xmllint": xmllint(path), "memory": session.megabytes()}
    tables = [found.span() for found in re.finditer(r"<(supports|conflicts|relation |args|list)[^<]{50000}[^<]*", text)]
    digits = re.compile(r"\d+[^\d<]|\d")
    bounds = [text.find("<variables"), *(end for table in tables for end in table), len(text)]
    for key, stretches in (("outside", list(zip(bounds[::2], bounds[1::2]))), ("inside", tables)):
        starts = [choose.randrange(*stretch) for stretch in choose.choices(stretches, [b - a for a, b in stretches], k=KEYSTROKES // 2)] if stretches else []
        found = [hit.start() for start in starts if (hit := digits.search(text, start))]
        offsets = [offset for offset in found if any(a <= offset < b for a, b in stretches)]
        if offsets:
            figures[key] = keystrokes(session, text, offsets)
    figures["requests"] = request_time(session, text)
    session.command("solveSuite", URI)
    figures["busy requests"] = request_time(session, text)
    session.close()
    return figures


def scaling(megabytes: int) -> list[object]:
    count = 1500 * megabytes
    rows = "".join(f"      <args> x[{row % count}] x[{(row * 7 + 1) % count}] {row // count} </args>\n" for row in range(16 * count))
    with TemporaryDirectory() as folder:
        path = Path(folder, "generated.xml")
        path.write_text(f'<instance format="XCSP3" type="CSP">\n<variables><array id="x" size="[{count}]"> 0..99 </array></variables>\n'
                        f"<constraints><group><intension> ne(dist(%0,%1),%2) </intension>\n{rows}</group></constraints></instance>")
        del rows
        done = min((run([BINARY, "check", path, "--no-structure"]) for _ in range(3)), key=lambda one: one.seconds)
        return [round(path.stat().st_size / 1e6), done.seconds, round(done.megabytes)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="*", type=Path)
    paths = instances(parser.parse_args().folder)
    ours, theirs = (sum(min(run([*command, path]).seconds for _ in range(2)) for path in paths)
                    for command in ([BINARY, "check", "--no-structure"], ["xmllint", "--noout", "--huge"]))
    print_table(["Files", "check --no-structure, s", "xmllint, s", "ratio"], [[len(paths), ours, theirs, ours / theirs]])

    def row(path: Path) -> list[object]:
        one = typed(path)
        return [path.name, one["size"], 1000 * one["xmllint"], *(one[key] / one["xmllint"] if key in one else "-" for key in ("outside", "inside")),
                1000 * one["requests"], 1000 * one["busy requests"], one["memory"] / (10 * one["size"] + 30)]

    print_table(["File", "MB", "xmllint, ms", "keystroke / xmllint", "the same, in a large table", "hover and completion, ms",
                 "the same, while the suite runs", "memory / (10 × size + 30 MB)"], (row(path) for path in paths if path.stat().st_size >= 500_000))
    print_table(["Generated MB", "seconds to read", "peak MB"], map(scaling, (1, 13, 130)))


if __name__ == "__main__":
    main()
