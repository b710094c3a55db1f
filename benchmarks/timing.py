"""Timing a whole process, and printing a table."""

import os
import shlex
import subprocess
import sys
from pathlib import Path
from time import perf_counter
from typing import NamedTuple

HERE = Path(__file__).resolve().parent
PRESENT = HERE.parent
PROGRAM = [sys.executable, "-m", "battlecalc"]
SUFFIXES = {"save": "tsvg", "risk_turn": "txt"}


class Run(NamedTuple):
    seconds: float
    megabytes: float
    """Of its largest process."""
    out: bytes

    @property
    def cells(self) -> tuple[str, str]:
        return f"{self.seconds:.2f} s", f"{self.megabytes:.0f} MB"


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


def best_of(line: str, trees: list[Path], runs: int = 3, keep: bool = False) -> list[Run]:
    """The quickest run of each tree. They take turns, so that a busy moment slows all alike."""
    turns = []
    while len(turns) < runs and not (turns and max(turns[0]).seconds > 8):
        turns.append([run([*PROGRAM, *shlex.split(line)], tree, keep) for tree in trees])
    return list(map(min, zip(*turns, strict=True)))


class Bench(NamedTuple):
    """What is measured, and where."""

    trees: list[Path]
    """The present source, and then any earlier one to compare with."""
    scratch: Path
    rows: list[str]
    """If there are any, only rows with one of these in their names are measured."""

    @property
    def compares(self) -> bool:
        return len(self.trees) > 1

    def wants(self, name: str) -> bool:
        return not self.rows or any(part.lower() in name.lower() for part in self.rows)

    def written(self, kind: str, scale: int = 1) -> Path:
        """A child's peak memory starts at its parent's, so the writing is done elsewhere."""
        path = self.scratch / f"{kind}{scale}.{SUFFIXES.get(kind, 'xml')}"
        if not path.exists():
            code = f"import files; files.write_{kind}(files.Path({str(path)!r}), {scale})"
            run([sys.executable, "-c", code])
        return path


class Table:
    """With an earlier commit to compare with, it has columns for that too."""

    def __init__(self, names: list[str], history: list[str], compared: bool) -> None:
        self.names = names + history if compared else names
        self.begun = False

    def row(self, *cells: object) -> None:
        if not self.begun:
            self.begun = True
            print()
            self.row(*self.names)
            self.row(*["---"] * len(self.names))
        print(f"| {' | '.join(map(str, cells[: len(self.names)]))} |", flush=True)
