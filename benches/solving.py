#!/usr/bin/env python3
"""Runs xcsp-ls beside ACE, cosoco and CP-SAT on the instances of each folder, and writes a table and a cactus plot.

All the solvers take a file in turn on the same core. Times are wall times, start-up and reading included. The peers
get XCSP 2.x files after `convert`, which is not timed. A peer that a checked solution contradicts has not finished.
"""

import argparse
import importlib.util
import json
import queue
import re
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import geometric_mean
from tempfile import TemporaryDirectory
from typing import Any

from common import BINARY, instances, print_table, run

OURS = "xcsp-ls"
PEERS = ("ACE", "cosoco", "CP-SAT")
VERDICTS = {"UNSATISFIABLE": "unsat", "OPTIMUM": "optimal", "SATISFIABLE": "sat"}
Result = dict[str, Any]


def cp_sat(path: str) -> None:
    from cpmpy.tools.xcsp3 import read_xcsp3
    sys.argv = ["-nocompile"]
    model = read_xcsp3(path)
    is_solved = model.solve(solver="ortools", num_search_workers=1)
    if is_solved and model.has_objective():
        print(f"\no {model.objective_value()}\ns OPTIMUM FOUND", flush=True)
    else:
        print("\ns SATISFIABLE" if is_solved else "\ns UNSATISFIABLE", flush=True)


def packaged(package: str, pattern: str) -> Path:
    found = importlib.util.find_spec(package)
    return next(Path(str(found and found.origin)).parent.rglob(pattern))


def commands(original: Path, converted: Path, options: argparse.Namespace) -> dict[str, list[object]]:
    return {
        OURS: [BINARY, "solve", original, "--threads", options.threads, "--time-limit", options.seconds],
        "ACE": ["java", "-jar", packaged("pycsp3", "ACE-*.jar"), converted],
        # The command on the PATH would add Python's start-up to each of its times.
        "cosoco": [packaged("cosoco_bin", "cosoco"), converted],
        "CP-SAT": [sys.executable, __file__, "--cp-sat", converted],
    }


def understood(output: str, seconds: float, is_optimisation: bool) -> Result:
    text = re.sub(r"\x1b\[[0-9;]*m", "", output)
    verdict = VERDICTS.get("".join(re.findall(r"^s (\w+)", text, re.MULTILINE)[-1:]), "unknown")
    objectives = re.findall(r"^o (-?\d+)", text, re.MULTILINE)
    is_finished = verdict in ("unsat", "optimal") or (verdict == "sat" and not is_optimisation)
    return {"verdict": verdict, "objective": int(objectives[-1]) if objectives else None, "seconds": seconds if is_finished else None}


def measure(path: Path, options: argparse.Namespace, core: int, logged: dict[str, Result]) -> dict[str, Result]:
    with TemporaryDirectory() as folder:
        converted = Path(folder, "instance.xml")
        run([BINARY, "convert", path, "--output", converted])
        text = converted.read_text() if converted.exists() else ""
        results = dict(logged)
        for name, command in commands(path, converted, options).items():
            if name == OURS or (name in options.peers and name not in logged):
                done = run(command, options.seconds + (0.5 if name == OURS else 0), core if options.threads == 1 else None)
                results[name] = understood(done.output, done.seconds, "<objectives" in text)
                if done.seconds > options.seconds:
                    results[name]["seconds"] = None
    ours, sign = results[OURS], -1 if "<maximize" in text else 1
    for name, result in results.items():
        is_beaten = result["verdict"] == "optimal" and None not in (ours["objective"], result["objective"]) \
            and 0 < sign * (result["objective"] - ours["objective"]) and result["objective"] != -ours["objective"]
        if ours["verdict"] in ("sat", "optimal") and (result["verdict"] == "unsat" or is_beaten):
            result |= {"seconds": None, "is_wrong": True}
        elif ours["verdict"] == "unsat" and result["verdict"] in ("sat", "optimal"):
            print(f"{path}: {name} says {result['verdict']}, and {OURS} unsat", file=sys.stderr)
    return results


def row(folder: str, results: list[dict[str, Result]], peers: list[str]) -> list[object]:
    def finished(*names: str) -> int:
        return sum(any(one[name]["seconds"] is not None for name in names) for one in results)

    both = [one[OURS]["seconds"] / one["cosoco"]["seconds"] for one in results
            if "cosoco" in one and one[OURS]["seconds"] and one["cosoco"]["seconds"]]
    return [folder, len(results), finished(OURS), *map(finished, peers), finished(*peers), geometric_mean(both) if both else "-"]


def plot(results: list[dict[str, Result]], peers: list[str], target: Path) -> None:
    import matplotlib
    matplotlib.use("agg")
    from matplotlib import pyplot
    curves = {name: [one[name]["seconds"] for one in results] for name in [OURS, *peers]}
    curves["best peer on each file"] = [min(filter(None, (one[name]["seconds"] for name in peers)), default=None) for one in results]
    figure, axes = pyplot.subplots(figsize=(7, 4), layout="constrained")
    for name, times in curves.items():
        ordered = sorted(filter(None, times))
        axes.step(ordered, range(1, len(ordered) + 1), where="post", label=name, linestyle="--" if " " in name else "-")
    axes.set(xscale="log", xlabel="seconds for each file", ylabel=f"files finished, of {len(results)}")
    figure.legend(loc="outside upper center", ncols=len(curves), frameon=False, columnspacing=1)
    figure.savefig(target, dpi=100)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="*", type=Path)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--peers", nargs="*", choices=PEERS, default=list(PEERS))
    parser.add_argument("--cores", type=int, nargs="+", default=[0], help="each takes whole files")
    parser.add_argument("--log", type=Path, default=Path("solving.jsonl"), help="a stopped run goes on from it")
    parser.add_argument("--again", action="store_true", help="run xcsp-ls again, beside the peers' logged results")
    parser.add_argument("--threads", type=int, default=1, help="for xcsp-ls; with several, no core is pinned")
    parser.add_argument("--plot", type=Path, default=Path("cactus.png"))
    parser.add_argument("--cp-sat", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.cp_sat:
        return cp_sat(options.cp_sat)
    known = dict(map(json.loads, options.log.read_text().splitlines())) if options.log.exists() else {}
    cores: queue.Queue[int] = queue.Queue()
    for core in options.cores:
        cores.put(core)

    def result(path: Path) -> dict[str, Result]:
        if options.again or str(path) not in known:
            core = cores.get()
            known[str(path)] = measure(path, options, core, known.get(str(path), {}))
            cores.put(core)
            with options.log.open("a") as log:
                print(json.dumps([str(path), known[str(path)]]), file=log)
        return dict(known[str(path)])

    with ThreadPoolExecutor(len(options.cores)) as pool:
        results = {folder.name: list(pool.map(result, instances([folder]))) for folder in options.folder}
    print_table(["Finished", "files", OURS, *options.peers, "any peer", "time / cosoco's (geometric mean)"],
                (row(*entry, options.peers) for entry in results.items()))
    plot([one for all_ in results.values() for one in all_], options.peers, options.plot)


if __name__ == "__main__":
    main()
