"""Measure every speed target, and print the tables of docs/performance.md.

Run it from a clone that is installed with its dependencies, on an otherwise idle machine.
"""

import argparse
import shlex
import subprocess
import sys
import tarfile
import tempfile
from io import BytesIO
from pathlib import Path
from statistics import median

from battles import BATTLES
from questions import BOARDS, EVERYDAY, LARGE, SEARCHES, everyday, rare_battle
from timing import PRESENT, PROGRAM, Run, Table, best_of, run, written

START_UP_RUNS, TURNS = 30, 2
HISTORY = ["Earlier", "Gain", "Target"]


def gain(runs: list[Run]) -> tuple[str, str]:
    return f"{runs[-1].seconds:.2f} s", f"{runs[-1].seconds / runs[0].seconds:.1f} x"


def start_up(trees: list[Path], scratch: Path) -> None:
    table = Table(["Whole process", "Table", "`--json`"], ["Earlier"] * 2, len(trees) > 1)
    for name, line in EVERYDAY.items():
        plain = [*PROGRAM, *shlex.split(line)]
        commands = [(each, tree) for tree in trees for each in (plain, [*plain, "--json"])]
        turns = [[run(*command).seconds for command in commands] for _ in range(START_UP_RUNS)]
        table.row(name, *(f"{median(times) * 1000:.0f} ms" for times in zip(*turns, strict=True)))


def solves(trees: list[Path], scratch: Path) -> None:
    table = Table(["Battle", "Solve", "Peak memory"], HISTORY, len(trees) > 1)
    for name, battle in BATTLES.items():
        command = [sys.executable, "one.py", name]
        turns = [[run(command, tree, keep=True) for tree in trees] for _ in range(TURNS)]
        best = [
            min(tuple(map(float, each.out.split())) for each in runs)
            for runs in zip(*turns, strict=True)
        ]
        (ours, chance), (theirs, was) = best[0], best[-1]
        assert abs(chance - was) < 1e-12, name
        then = f"{theirs * 1000:,.1f} ms", f"{theirs / ours:.1f} x", f"{battle.gain} x"
        table.row(name, f"{ours * 1000:,.1f} ms", turns[0][0].cells[1], *then)


def questions(trees: list[Path], scratch: Path) -> None:
    table = Table(["Question", "Whole process", "Peak memory"], HISTORY, len(trees) > 1)
    for lines in (500, 5_000):
        turn = scratch / f"{lines}.txt"
        turn.write_text("".join(f"Attack {n}: {everyday(n)}\n" for n in range(lines)))
        runs = best_of(f"batch '{turn}' --json", trees)
        table.row(
            f"`batch --json`, {lines:,} everyday battles", *runs[0].cells, *gain(runs), "1.6 x"
        )
    for name, (line, target) in LARGE.items():
        runs = best_of(line, trees)
        table.row(name, *runs[0].cells, *gain(runs), target)


def maps(trees: list[Path], scratch: Path) -> None:
    table, world = (
        Table(["Search", "Edition", "Map"], HISTORY, len(trees) > 1),
        written("world", 1, scratch),
    )
    for name, line in SEARCHES.items():
        (edition,), runs = (
            best_of(f"aa {line} --rules g40", trees[:1]),
            best_of(f"aa {line} --rules '{world}'", trees),
        )
        table.row(name, edition.cells[0], runs[0].cells[0], *gain(runs), "2 x the edition")


def boards(trees: list[Path], scratch: Path) -> None:
    worlds = [written("world", scale, scratch) for scale in (1, 10)]
    table = Table(["Question", "336 territories", "3,360"], ["Target"], len(trees) > 1)
    for name, (line, target) in BOARDS.items():
        runs = [best_of(f"triplea '{world}' {line}", trees[:1])[0] for world in worlds]
        table.row(name, *(", ".join(each.cells) for each in runs), target)
    rare, spare = written("rare_map", 1, scratch), PRESENT / "examples" / "spare.txt"
    table = Table(["Question", "Whole process", "Peak memory"], ["Target"], len(trees) > 1)
    for name, line, target in (
        ("`--share`, 6 units among 3 attacks", f"batch '{spare}' --share '3 arm, 2 ftr, bmb'", 1.5),
        (
            "`--take`, 60 units among 5",
            f"triplea '{written('front', 1, scratch)}' --take A,B,C,D,E",
            10,
        ),
        ("The rarer rules, 20 v 15", f"{rare_battle(20, 15)} --game '{rare}'", 3),
        ("The rarer rules, 80 v 80", f"{rare_battle(80, 80)} --game '{rare}'", 15),
    ):
        table.row(name, *best_of(line, trees[:1])[0].cells, f"{target} s")


def files(trees: list[Path], scratch: Path) -> None:
    table = Table(["4 v 3 under", "Whole process", "Peak memory"], HISTORY[:2], len(trees) > 1)
    named = {"`global`": "global"}
    for kind in ("map", "save"):
        for path in (written(kind, scale, scratch) for scale in (1, 10)):
            # A gzip file ends with its size when unpacked.
            unpacked = int.from_bytes(path.read_bytes()[-4:], "little")
            size = path.stat().st_size if kind == "map" else unpacked
            named[f"A {kind} of {size / 10**6:.1f} MB"] = str(path)
    for name, rules in named.items():
        runs = best_of(f"aa 3 inf, art vs 3 inf --rules '{rules}'", trees, 7)
        table.row(name, *runs[0].cells, *gain(runs))


def searches(trees: list[Path], scratch: Path) -> None:
    from searches import shortfalls

    table = Table(["Search", "Battles", "Fell short", "At worst by"], [], False)
    for name, lost, unit in shortfalls():
        table.row(name, len(lost), sum(each > 1e-6 for each in lost), f"{max(0, *lost):.2f}{unit}")


TABLES = {f.__name__: f for f in (start_up, solves, questions, maps, boards, files, searches)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", help=f"any of {', '.join(TABLES)}")
    parser.add_argument("--against", help="a commit to compare with; the targets are for b19b1ed")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        scratch, trees = Path(folder), [PRESENT]
        if options.against:
            archive = ["git", "-C", str(PRESENT), "archive", options.against, "battlecalc"]
            with tarfile.open(fileobj=BytesIO(subprocess.check_output(archive))) as packed:
                packed.extractall(scratch / "earlier", filter="data")
            trees.append(scratch / "earlier")
        for tree in trees:
            run([sys.executable, "-m", "compileall", "-q", str(tree / "battlecalc")])
        for name in options.tables or TABLES:
            TABLES[name](trees, scratch)


if __name__ == "__main__":
    main()
