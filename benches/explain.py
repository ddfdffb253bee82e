#!/usr/bin/env python3
"""Minimal conflicts of the unsatisfiable instances in the folders, beside CPMpy's `mus`. cosoco checks each core.

Our time is the whole command's. CPMpy's is that of `mus` alone, without starting Python or reading the file.
"""

import argparse
import json
import sys
import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from common import BINARY, ask, instances, print_table, run


def cpmpy_conflict(path: str) -> None:
    from cpmpy.tools.explain import mus
    from cpmpy.tools.xcsp3 import read_xcsp3
    from cpmpy.transformations.normalize import toplevel_list
    sys.argv = ["-nocompile"]
    constraints = toplevel_list(read_xcsp3(path).constraints, merge_and=False)
    started = time.perf_counter()
    size = len(mus(constraints))
    print("\n" + json.dumps({"size": size, "seconds": time.perf_counter() - started}), flush=True)


def measure(path: Path, options: argparse.Namespace, folder: Path, has_peer: bool) -> dict[str, float]:
    core, converted = folder / "core.xml", folder / "converted.xml"
    ours = run([BINARY, "explain", path, "--brief", "--core", core, "--time-limit", 5, "--threads", 1, "--json"], core=options.core)
    answer = json.loads(ours.output)
    figures = {"seconds": ours.seconds, "size": len(answer["conflict"]), "minimal": answer["minimal"],
               "refuted": "UNSATISFIABLE" in run(["cosoco", core], 60).output}
    if has_peer:
        run([BINARY, "convert", path, "--output", converted])
        peer = run([sys.executable, __file__, "--cpmpy", converted], options.seconds, options.core)
        found = [json.loads(line) for line in peer.output.splitlines() if line.startswith('{"size"')]
        # A run that was cut off took at least the limit, less a generous allowance for reading.
        figures |= {"peer seconds": found[0]["seconds"], "peer size": found[0]["size"]} if found else {"peer seconds": options.seconds / 2}
    return figures


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="*", type=Path)
    parser.add_argument("--seconds", type=float, default=20, help="CPMpy's limit")
    parser.add_argument("--peer-every", type=int, default=1, help="run CPMpy on every so many files")
    parser.add_argument("--core", type=int, default=0)
    parser.add_argument("--cpmpy", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.cpmpy:
        return cpmpy_conflict(options.cpmpy)

    def row(folder: Path) -> list[object]:
        paths = [path for path in instances([folder]) if ask("solve", path, "--time-limit", 10)["status"] == "unsat"]
        with TemporaryDirectory() as scratch:
            found = [measure(path, options, Path(scratch), number % options.peer_every == 0) for number, path in enumerate(paths)]
        compared = [one for one in found if "peer seconds" in one]
        sized = [one for one in found if "peer size" in one]
        sizes = [median(one[key] for one in sized) for key in ("size", "peer size")] if sized else ["-", "-"]
        return [folder.name, len(found), *(sum(one[key] for one in found) for key in ("minimal", "refuted")),
                median(one["seconds"] for one in found), f"{len(sized)} of {len(compared)}",
                median(one["peer seconds"] / one["seconds"] for one in compared), f"{sizes[0]} : {sizes[1]}"]

    print_table(["Folder", "unsatisfiable", "proved minimal in 5 s", "core refuted by cosoco", "median seconds",
                 "CPMpy finished", "median times faster", "median size, ours : CPMpy's"], map(row, options.folder))


if __name__ == "__main__":
    main()
