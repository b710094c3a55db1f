"""Measure every speed target, and print the tables of docs/performance.md.

Run it from a clone that is installed with its dependencies, on an otherwise idle machine.
"""

import argparse
import os
import shlex
import subprocess
import sys
import tarfile
import tempfile
from io import BytesIO
from pathlib import Path
from statistics import median
from time import perf_counter
from typing import NamedTuple

from battles import BATTLES, MOSCOW, PACIFIC

HERE = Path(__file__).resolve().parent
PRESENT = HERE.parent
PROGRAM = [sys.executable, "-m", "battlecalc"]
START_UP_RUNS, TURNS, BATCH_TURNS = 30, 2, 3

EVERYDAY = {
    "`risk 5 3`": "risk 5 3",
    "The paper's A&A battle": "aa --att bmb,ftr,arm,arty,inf2,inf --def ftr,inf,inf,inf",
    "Sea, 10 v 10": "aa --rules 1942 --att bb,2ftr,cru,2dst,4sub --def bb,ac,2ftr,dst,3sub,2trn",
    "Sea, 10 v 10, no destroyers": (
        "aa --rules global --att bb,3ftr,bmb,cru,4sub --def bb,2ac,3ftr,cru,3sub"
    ),
}

WEAKER_MOSCOW = f"{MOSCOW[0]} vs 42 inf, 6 art, 3 arm, 8 ftr, 5 aaa"
WAVE = "40 inf, 10 art, 15 arm, 4 ftr"


def stacks(catapults: int, swords: int, archers: int, spears: int, axes: int) -> str:
    return (
        f"civ {catapults} catapult, {swords} swordsman cr1 vs {archers} archer cg2 fortify=5, "
        f"{spears} spearman, {axes} axeman --city 60"
    )


QUESTIONS = {
    "`--need 90%`, Moscow with 42 inf": (f"aa --rules g40 {WEAKER_MOSCOW} --need 90%", 10),
    "Best order, 9 v 7 at sea": (
        "aa --rules g40 2 ac, 3 ftr, tac, 2 dst, sub vs ac, 2 ftr, 2 cru, 2 dst --att-lose best",
        1.5,
    ),
    "Best order, Moscow": (f"aa --rules g40 {' vs '.join(MOSCOW)} --att-lose best", 10),
    "Best order, Pacific": (f"aa --rules g40 {' vs '.join(PACIFIC)} --att-lose best", 40),
    "`--att-buy 40`, Moscow": (f"aa --rules g40 {' vs '.join(MOSCOW)} --att-buy 40", 10),
    "Civilization, 12 v 6": (stacks(4, 8, 3, 2, 1), 1.5),
    "Civilization, 14 v 7": (stacks(4, 10, 4, 2, 1), 3),
    "Civilization, 40 v 20, sampled": (stacks(10, 30, 10, 5, 5), 5),
    "`risk 1000 1000 --full --all`": ("risk 1000 1000 --full --all", 20),
    "Three waves of 69 v 150, `--rounds 3`": (
        f"aa --rules g40 {WAVE} vs 140 inf, 10 ftr --then '{WAVE}' --then '{WAVE}' --rounds 3",
        60,
    ),
    "60 aircraft and 100 inf v an anniversary gun": (
        "aa --rules aa50 100 inf, 30 ftr, 30 bmb vs 150 inf, aaa",
        60,
    ),
    "Sea, 100 v 100, no attacking destroyer": (
        "aa --rules 1942 5 bb, 10 bmb, 10 ac, 30 ftr, 5 cru, 40 sub vs "
        "8 bb, 25 ftr, 13 ac, 9 cru, 5 dst, 40 sub",
        60,
    ),
}


class Run(NamedTuple):
    seconds: float
    megabytes: float
    out: bytes


def run(command: list[str], tree: Path = PRESENT, keep: bool = False) -> Run:
    start = perf_counter()
    environment = {"OPENBLAS_NUM_THREADS": "1", **os.environ, "PYTHONPATH": str(tree)}
    streams = {
        "stdout": subprocess.PIPE if keep else subprocess.DEVNULL,
        "stderr": subprocess.DEVNULL,
    }
    with subprocess.Popen(command, env=environment, cwd=HERE, **streams) as process:
        out = process.stdout.read() if keep else b""
        _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, command
    kilobytes = usage.ru_maxrss / (1024 if sys.platform == "darwin" else 1)
    return Run(perf_counter() - start, kilobytes / 1024, out)


def row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def heading(*names: str) -> None:
    print()
    row(*names)
    row(*["---"] * len(names))


def start_up(earlier: Path, scratch: Path) -> None:
    heading("Whole process", "Table", "Earlier", "`--json`", "Earlier")
    for name, line in EVERYDAY.items():
        table = [*PROGRAM, *shlex.split(line)]
        # In turns, so that a busy moment slows all alike.
        commands = [(c, tree) for c in (table, [*table, "--json"]) for tree in (PRESENT, earlier)]
        turns = [[run(*command).seconds for command in commands] for _ in range(START_UP_RUNS)]
        row(name, *(f"{median(times) * 1000:.0f} ms" for times in zip(*turns, strict=True)))


def solves(earlier: Path, scratch: Path) -> None:
    heading("Battle", "Solve", "Peak memory", "Earlier", "Gain", "Target")
    for name, battle in BATTLES.items():
        command = [sys.executable, "one.py", name]
        turns = [
            [run(command, tree, keep=True) for tree in (PRESENT, earlier)] for _ in range(TURNS)
        ]
        (ours, chance), (theirs, was) = (
            min(tuple(map(float, each.out.split())) for each in runs)
            for runs in zip(*turns, strict=True)
        )
        assert abs(chance - was) < 1e-12, name
        times = f"{ours * 1000:,.1f} ms", f"{turns[0][0].megabytes:.0f} MB"
        row(name, *times, f"{theirs * 1000:,.1f} ms", f"{theirs / ours:.1f} x", f"{battle.gain} x")


def best_of(line: str, runs: int = 3) -> tuple[str, str]:
    done = [run([*PROGRAM, *shlex.split(line)])]
    while len(done) < runs and done[0].seconds < 5:
        done.append(run([*PROGRAM, *shlex.split(line)]))
    return f"{min(done).seconds:.2f} s", f"{done[0].megabytes:.0f} MB"


def questions(earlier: Path, scratch: Path) -> None:
    heading("Question", "Whole process", "Peak memory", "Target")
    for name, (line, target) in QUESTIONS.items():
        row(name, *best_of(line), f"{target} s")


def triplea(earlier: Path, scratch: Path) -> None:
    heading("4 v 3 under", "Whole process", "Peak memory")
    battle = "aa 3 inf, art vs 3 inf --rules"
    row("`global`", *best_of(f"{battle} global", 7))
    for kind, suffix in (("map", "xml"), ("save", "tsvg")):
        for scale in (1, 10):
            path = scratch / f"{scale}.{suffix}"
            code = (
                f"import files, pathlib; files.write_{kind}(pathlib.Path({str(path)!r}), {scale})"
            )
            run([sys.executable, "-c", code])
            size = path.stat().st_size if kind == "map" else unpacked_size(path)
            name = f"A {kind} of {size / 10**6:.1f} MB"
            row(name, *best_of(f"{battle} {shlex.quote(str(path))}", 7))


def unpacked_size(path: Path) -> int:
    """A gzip file ends with it."""
    return int.from_bytes(path.read_bytes()[-4:], "little")


def batches(earlier: Path, scratch: Path) -> None:
    heading("`batch --json`", "Whole process", "Earlier", "Peak memory")
    for lines in (500, 5_000):
        turn = scratch / "turn.txt"
        turn.write_text("".join(f"Attack {n}: {everyday(n)}\n" for n in range(lines)))
        command = [*PROGRAM, "batch", str(turn), "--json"]
        turns = [(run(command), run(command, earlier)) for _ in range(BATCH_TURNS)]
        ours, theirs = map(min, zip(*turns, strict=True))
        times = f"{ours.seconds:.1f} s", f"{theirs.seconds:.1f} s"
        row(f"{lines:,} battles", *times, f"{ours.megabytes:.0f} MB")


def everyday(n: int) -> str:
    """Battles of up to about ten a side, in all four games, no two neighbours alike."""
    a, d = n % 7 + 1, n % 9 + 1
    return [
        f"aa --rules 1942 --att {a}inf,art,2arm,ftr --def {d}inf,ftr,aaa",
        f"aa --rules global --att {a}sub,dst,ftr,bb --def {d % 4}dst,sub,ac,2ftr",
        f"britannia --att {a},leader --def {d},fort",
        f"risk {2 * a} {d}",
        f"civ --att 'swordsman cr1' --def 'archer hp={10 * d}' --city 20",
    ][n % 5]


def searches(earlier: Path, scratch: Path) -> None:
    from searches import shortfalls

    heading("Search", "Battles", "Fell short", "At worst by")
    for name, lost, unit in shortfalls():
        row(name, len(lost), sum(each > 1e-6 for each in lost), f"{max(0, *lost):.2f}{unit}")


TABLES = {each.__name__: each for each in (start_up, solves, questions, triplea, batches, searches)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", help=f"any of {', '.join(TABLES)}")
    parser.add_argument("--against", default="761507e", help="the earlier commit: version 1.0")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        archive = ["git", "-C", str(PRESENT), "archive", options.against, "battlecalc"]
        with tarfile.open(fileobj=BytesIO(subprocess.check_output(archive))) as files:
            files.extractall(scratch / "earlier", filter="data")
        # A child's peak memory starts at its parent's, so heavy work is done elsewhere.
        for tree in (PRESENT, scratch / "earlier"):
            run([sys.executable, "-m", "compileall", "-q", str(tree / "battlecalc")])
        for name in options.tables or TABLES:
            TABLES[name](scratch / "earlier", scratch)


if __name__ == "__main__":
    main()
