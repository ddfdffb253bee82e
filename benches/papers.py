#!/usr/bin/env python3
"""Reruns the headline experiment of each of the five papers.

Those on random classes generate their instances. Those on benchmark families take the files of FOLDER whose path has
the family's name, and are left out if it has none.
"""

import argparse
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import mean
from tempfile import TemporaryDirectory
from typing import Any

from common import BINARY, ask, instances, print_table, run

Answer = dict[str, Any]


def solve(path: Path, solver: str, settings: str, seconds: float) -> Answer:
    pairs = [word for pair in settings.split() for word in ("--set", pair)]
    return ask("solve", path, "--solver", solver, "--time-limit", seconds, *pairs)


def generated(count: int, words: str) -> Iterator[Path]:
    with TemporaryDirectory() as folder:
        path = Path(folder, "instance.xml")
        for seed in range(count):
            run([BINARY, "generate", *words.split(), "--seed", seed, "--output", path])
            yield path


def family(options: argparse.Namespace, *names: str) -> list[Path]:
    return [path for path in instances(options.folder) if any(name in str(path).lower() for name in names)]


def decided(answers: list[Answer]) -> int:
    return sum(answer["status"] in ("sat", "unsat", "optimal") for answer in answers)


def jegou(options: argparse.Namespace) -> None:
    """The paper's solvers know nothing of cliques, so that is turned off."""
    variants = {
        "MAC+RST+NG": ("mac", "last-conflict=off cutoff=100"),
        "BTD, Min-Fill": ("btd", "decomposition=min-fill restarts=none"),
        "BTD, connected bags": ("btd", "restarts=none"),
        "BTD+RST, Min-Fill": ("btd", "decomposition=min-fill"),
        "BTD+RST, connected bags": ("btd", ""),
    }
    families = {name: family(options, name) for name in ("dubois", "haystacks", "colouring", "driverlog", "fapp", "jobshop")}
    print_table(["Solved", *(f"{name} ({len(paths)})" for name, paths in families.items())], (
        [label, *(decided([solve(path, solver, f"cliques=off {settings}", options.seconds) for path in paths])
                  for paths in families.values())]
        for label, (solver, settings) in variants.items()))


def razgon(options: argparse.Namespace) -> None:
    variants = {
        "MAC, fail-first": ("mac-ebj", "order=fail-first"),
        "clustered MAC, LCC": ("mac-ebj", "propagation=clustered"),
        "full MAC, LCC": ("mac-ebj", ""),
        "FC, no learning": ("fc-ebj", "order=fail-first learning=none"),
        "FC, LCC": ("fc-ebj", ""),
    }

    def row(tightness: float) -> list[object]:
        answers = {label: [solve(path, solver, f"backtracks={50000 if solver == 'mac-ebj' else 500000} {settings}", 60)
                           for path in generated(options.runs, f"clustered --link-tightness {tightness} --extra-links {5 if solver == 'mac-ebj' else 4}")]
                   for label, (solver, settings) in variants.items()}
        satisfiable = sum(answer["status"] == "sat" for answer in answers["full MAC, LCC"])
        return [tightness, satisfiable, *(round(mean(one["stats"]["backtracks"] for one in all_)) for all_ in answers.values())]

    print_table(["Mean backtracks at link tightness", f"satisfiable of {options.runs}", *variants], map(row, options.link_tightness))


def epstein(options: argparse.Namespace) -> None:
    one_satellite = "composed --satellites 1 --links 2 --satellite-tightness 0.65"
    classes = {"25-1-2": one_satellite, "75-1-2": f"{one_satellite} --centre 75 --density 0.216", "25-10-20": "composed"}

    def row(name: str, source: str, paths: Callable[[], Iterator[Path]]) -> list[object]:
        nodes = ([solve(path, "focus", f"order={order}", 60)["stats"]["nodes"] for path in paths()] for order in ("focus", "dom-wdeg"))
        return [name, source, *(round(mean(counts), 1) for counts in nodes)]

    def rows(name: str) -> Iterator[list[object]]:
        yield row(name, f"{options.runs} generated", lambda: generated(options.runs, classes[name]))
        if files := family(options, f"composed-{name}-", "composed-" + "".join(f"{part:0>2}-" for part in name.split("-"))):
            yield row(name, f"{len(files)} files", lambda: iter(files))

    print_table(["Mean nodes", "instances", "focus", "dom/wdeg"], (one for name in classes for one in rows(name)))


def karakashian(options: argparse.Namespace) -> None:
    def cell(paths: list[Path], settings: str) -> str:
        answers = [solve(path, "rstar", settings, options.seconds) for path in paths]
        return f"{decided([answer for answer in answers if answer['stats']['backtracks'] == 0])} ({decided(answers)})"

    variants = {"Priority": "", "MaxCliques": "order=max-cliques", "maxRPWC": "consistency=maxrpwc", "GAC": "consistency=gac"}
    families = {name: family(options, name) for name in ("composed-25", "ehi-85", "aim-100", "renault")}
    print_table(["Backtrack-free (solved)", "files", *variants], (
        [name, len(paths), *(cell(paths, settings) for settings in variants.values())] for name, paths in families.items()))


def gompert(options: argparse.Namespace) -> None:
    """Over the instances that have a solution, since the others are the same for every variant."""
    variants = {"SLS": "indset=off", **{name: f"indset={name.lower()} dangles=off" for name in ("None", "All", "Some")}, "Some+DANGLES": ""}

    def row(constraints: int) -> list[object]:
        answers = [[solve(path, "sls", f"tries=0 {settings}", options.seconds / 10) for settings in variants.values()]
                   for path in generated(options.runs, f"model-b --constraints {constraints}") if ask("solve", path)["status"] == "sat"]
        columns = [[one[position] for one in answers] for position in range(len(variants))]
        return [constraints, len(answers), *(f"{decided(column)} ({1000 * mean([one['stats']['seconds'] for one in column] or [0]):.0f} ms)" for column in columns)]

    print_table(["Solved (mean time) with constraints", "satisfiable", *variants], map(row, (70, 90, 110, 130)))


def main() -> None:
    experiments = {experiment.__name__: experiment for experiment in (jegou, razgon, epstein, karakashian, gompert)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="*", type=Path)
    parser.add_argument("--only", nargs="+", choices=experiments, default=list(experiments))
    parser.add_argument("--runs", type=int, default=20, help="random instances for each figure")
    parser.add_argument("--seconds", type=float, default=2, help="for each run; a tenth of it for local search")
    parser.add_argument("--link-tightness", type=float, nargs="+", default=[0.45, 0.5])
    options = parser.parse_args()
    for name in options.only:
        experiments[name](options)


if __name__ == "__main__":
    main()
