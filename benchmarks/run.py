"""Measure every speed target, and print the tables of docs/performance.md.

Run it with the Python of an ordinary (not editable) install, on an otherwise idle machine.
"""

import os
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median
from time import perf_counter
from typing import NamedTuple

from battles import BATTLES

HERE = Path(__file__).resolve().parent
PROGRAM = str(Path(sys.executable).with_name("battlecalc"))
BARE_IMPORT = [sys.executable, "-c", "import click, rich.console, rich.table"]
START_UP_RUNS = 40

EVERYDAY = {
    "`risk 5 3`": "risk 5 3",
    "The paper's A&A battle": "aa --att bmb,ftr,arm,arty,inf2,inf --def ftr,inf,inf,inf",
    "Sea, 10 v 10": "aa --rules 1942 --att bb,2ftr,cru,2dst,4sub --def bb,ac,2ftr,dst,3sub,2trn",
    "Sea, 10 v 10, no destroyers": (
        "aa --rules global --att bb,3ftr,bmb,cru,4sub --def bb,2ac,3ftr,cru,3sub"
    ),
}


class Run(NamedTuple):
    seconds: float
    megabytes: float
    out: bytes


def run(command: list[str], keep: bool = False) -> Run:
    start = perf_counter()
    stdout = subprocess.PIPE if keep else subprocess.DEVNULL
    environment = {"OPENBLAS_NUM_THREADS": "1", **os.environ}
    with subprocess.Popen(command, stdout=stdout, env=environment, cwd=HERE) as process:
        out = process.stdout.read() if process.stdout else b""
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


def start_up() -> None:
    heading("Whole process", "Table (target 1.5 x)", "`--json` (target 1.1 x)", "Bare import")
    for name, line in EVERYDAY.items():
        table = [PROGRAM, *shlex.split(line)]
        # In turns, so that a busy moment slows all three alike.
        commands = table, [*table, "--json"], BARE_IMPORT
        turns = [[run(command).seconds for command in commands] for _ in range(START_UP_RUNS)]
        *ours, bare = map(median, zip(*turns, strict=True))
        row(name, *(f"{t * 1000:.0f} ms, {t / bare:.2f} x" for t in ours), f"{bare * 1000:.0f} ms")


def solves() -> None:
    heading("Battle", "Solve", "Peak memory", "Target", "Baseline")
    for name, battle in BATTLES.items():
        ours, *others = (
            run([sys.executable, "one.py", name, method], keep=True)
            for method in ("best", *battle.baselines)
        )
        seconds = float(ours.out)
        ratios = [
            f"{method}: {float(other.out) / seconds:.0f} x slower"
            for method, other in zip(battle.baselines, others, strict=True)
        ]
        targets = [
            f"{n} {unit}" for n, unit in ((battle.seconds, "s"), (battle.megabytes, "MB")) if n
        ]
        row(
            name,
            f"{seconds:.3f} s",
            f"{ours.megabytes:.0f} MB",
            ", ".join(targets),
            ", ".join(ratios),
        )


def batches() -> None:
    heading("`batch --json`", "Whole process", "Peak memory", "Target")
    for lines, target in ((1_000, "10 s"), (5_000, "no more memory")):
        with tempfile.NamedTemporaryFile("w") as turn:
            turn.writelines(f"Attack {n}: {everyday(n)}\n" for n in range(lines))
            turn.flush()
            done = run([PROGRAM, "batch", turn.name, "--json"])
        row(f"{lines:,} battles", f"{done.seconds:.1f} s", f"{done.megabytes:.0f} MB", target)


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


if __name__ == "__main__":
    start_up()
    solves()
    batches()
