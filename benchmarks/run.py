"""Measure every speed target, and print the tables of docs/performance.md.

Run it from a clone that is installed with its dependencies, on an otherwise idle machine:

    python benchmarks/run.py targets --against
    python benchmarks/run.py targets solves --against --row Moscow --row scrambles
"""

import argparse
import json
import shlex
import subprocess
import sys
import tarfile
import tempfile
from io import BytesIO
from pathlib import Path
from statistics import median

from battles import BATTLES
from questions import (
    BASELINE,
    BOARDS,
    EVERYDAY,
    GOOD_PLAY,
    LARGE,
    MOST_CHANCE_LOST,
    SEARCHES,
    TARGETS,
    Target,
    everyday,
    rare_battle,
)
from timing import PRESENT, PROGRAM, Bench, Run, Table, best_of, run

START_UP_RUNS, TURNS = 30, 2
HISTORY = ["Earlier", "Gain"]


def gain(runs: list[Run]) -> tuple[str, str]:
    return f"{runs[-1].seconds:.2f} s", f"{runs[-1].seconds / runs[0].seconds:.1f} x"


def targets(bench: Bench) -> None:
    names = ["Question", "Target", "Whole process", "Peak memory", "Chance"]
    table = Table(names, [*HISTORY, "Earlier chance", "Met"], bench.compares)
    for name, target in TARGETS.items():
        if not bench.wants(name):
            continue
        line = target.line
        if target.file:
            line = line.format(file=shlex.quote(str(bench.written(target.file))))
        if target.divides:
            line += " --json"
        trees = bench.trees[:1] if target.is_new else bench.trees
        runs = best_of(line, trees, keep=target.divides)
        now = earlier = ""
        if target.divides:
            now, earlier = f"{chance_of_all(runs[0]):.2%}", f"{chance_of_all(runs[-1]):.2%}"
        aim = f"{target.gain} x" if target.gain else f"{target.seconds} s"
        met = "yes" if is_met(target, runs[0], runs[-1]) else "no"
        if target.megabytes:
            aim += f", {target.megabytes} MB"
        history = ("", "") if target.is_new else gain(runs)
        table.row(name, aim, *runs[0].cells, now, *history, earlier, met)


def chance_of_all(turn: Run) -> float:
    """That every zone is controlled and every territory taken, by fields that the baseline has."""
    chance = 1.0
    for line in turn.out.splitlines():
        events = json.loads(line)["events"]
        chance *= events.get("controls", events["captures"])
    return chance


def is_met(target: Target, now: Run, earlier: Run) -> bool:
    if target.divides and chance_of_all(now) < chance_of_all(earlier) - MOST_CHANCE_LOST:
        return False
    if target.megabytes and now.megabytes > target.megabytes:
        return False
    if target.gain:
        return earlier.seconds / now.seconds >= target.gain
    return now.seconds <= target.seconds


def start_up(bench: Bench) -> None:
    table = Table(["Whole process", "Table", "`--json`"], ["Earlier"] * 2, bench.compares)
    for name in filter(bench.wants, EVERYDAY):
        plain = [*PROGRAM, *shlex.split(EVERYDAY[name])]
        commands = [(each, tree) for tree in bench.trees for each in (plain, [*plain, "--json"])]
        turns = [[run(*command).seconds for command in commands] for _ in range(START_UP_RUNS)]
        table.row(name, *(f"{median(times) * 1000:.0f} ms" for times in zip(*turns, strict=True)))


def solves(bench: Bench) -> None:
    table = Table(["Battle", "Solve", "Peak memory"], HISTORY, bench.compares)
    for name in filter(bench.wants, BATTLES):
        command = [sys.executable, "one.py", name]
        turns = [[run(command, tree, keep=True) for tree in bench.trees] for _ in range(TURNS)]
        best = [
            min(tuple(map(float, each.out.split())) for each in runs)
            for runs in zip(*turns, strict=True)
        ]
        (ours, chance), (theirs, was) = best[0], best[-1]
        assert abs(chance - was) < 1e-12, name
        then = f"{theirs * 1000:,.1f} ms", f"{theirs / ours:.1f} x"
        table.row(name, f"{ours * 1000:,.1f} ms", turns[0][0].cells[1], *then)


def questions(bench: Bench) -> None:
    lines = {}
    for battles in (500, 5_000):
        turn = bench.scratch / f"{battles}.txt"
        turn.write_text("".join(f"Attack {n}: {everyday(n)}\n" for n in range(battles)))
        lines[f"`batch --json`, {battles:,} everyday battles"] = f"batch '{turn}' --json"
    time_each(bench, lines | LARGE)


def time_each(bench: Bench, lines: dict[str, str]) -> None:
    table = Table(["Question", "Whole process", "Peak memory"], HISTORY, bench.compares)
    for name in filter(bench.wants, lines):
        runs = best_of(lines[name], bench.trees)
        table.row(name, *runs[0].cells, *gain(runs))


def maps(bench: Bench) -> None:
    table = Table(["Search", "Edition", "Map"], HISTORY, bench.compares)
    for name in filter(bench.wants, SEARCHES):
        (edition,) = best_of(f"aa {SEARCHES[name]} --rules g40", bench.trees[:1])
        runs = best_of(f"aa {SEARCHES[name]} --rules '{bench.written('world')}'", bench.trees)
        table.row(name, edition.cells[0], runs[0].cells[0], *gain(runs))


def boards(bench: Bench) -> None:
    table = Table(["Question", "336 territories", "3,360"], [], compared=False)
    boards_of = dict.fromkeys(BOARDS, "world") | {GOOD_PLAY: "opening"}
    for line in filter(bench.wants, boards_of):
        cells = []
        for scale in (1, 10):
            file = bench.written(boards_of[line], scale)
            (best,) = best_of(f"triplea '{file}' {line}", bench.trees[:1])
            cells.append(", ".join(best.cells))
        table.row(f"`{line}`", *cells)

    spare = PRESENT / "examples" / "spare.txt"
    front, rare = bench.written("front"), bench.written("rare_map")
    lines = {
        "`--share`, 6 units among 3 attacks": f"batch '{spare}' --share '3 arm, 2 ftr, bmb'",
        "`--take`, 60 units among 5": f"triplea '{front}' --take A,B,C,D,E",
        "The rarer rules, 20 v 15": f"{rare_battle(20, 15)} --game '{rare}'",
        "The rarer rules, 80 v 80": f"{rare_battle(80, 80)} --game '{rare}'",
    }
    time_each(bench, lines)


def files(bench: Bench) -> None:
    table = Table(["4 v 3 under", "Whole process", "Peak memory"], HISTORY, bench.compares)
    named = {"`global`": "global"}
    for kind in ("map", "save"):
        for path in (bench.written(kind, scale) for scale in (1, 10)):
            # A gzip file ends with its size when unpacked.
            unpacked = int.from_bytes(path.read_bytes()[-4:], "little")
            size = path.stat().st_size if kind == "map" else unpacked
            named[f"A {kind} of {size / 10**6:.1f} MB"] = str(path)
    for name in filter(bench.wants, named):
        runs = best_of(f"aa 3 inf, art vs 3 inf --rules '{named[name]}'", bench.trees, 7)
        table.row(name, *runs[0].cells, *gain(runs))


def searches(bench: Bench) -> None:
    if bench.rows:
        return  # Its rows are worked out together.
    from searches import shortfalls

    table = Table(["Search", "Battles", "Fell short", "At worst by"], [], False)
    for name, lost, unit in shortfalls():
        table.row(name, len(lost), sum(each > 1e-6 for each in lost), f"{max(0, *lost):.2f}{unit}")


TABLES = {
    table.__name__: table
    for table in (targets, start_up, solves, questions, maps, boards, files, searches)
}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("tables", nargs="*", help=f"any of {', '.join(TABLES)}")
    parser.add_argument(
        "--against",
        nargs="?",
        const=BASELINE,
        metavar="COMMIT",
        help=f"time an earlier commit too; by default the targets' baseline, {BASELINE}",
    )
    parser.add_argument(
        "--row",
        action="append",
        default=[],
        metavar="TEXT",
        help="measure only the rows with this in their names; may be repeated",
    )
    options = parser.parse_args()
    for name in options.tables:
        if name not in TABLES:
            parser.error(f"there is no table called {name}")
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
            TABLES[name](Bench(trees, scratch, options.row))


if __name__ == "__main__":
    main()
