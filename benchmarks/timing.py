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


def best_of(line: str, trees: list[Path], runs: int = 3) -> list[Run]:
    """For each tree. They take turns, so that a busy moment slows all alike."""
    turns = []
    while len(turns) < runs and not (turns and max(turns[0]).seconds > 8):
        turns.append([run([*PROGRAM, *shlex.split(line)], tree) for tree in trees])
    return list(map(min, zip(*turns, strict=True)))


def written(kind: str, scale: int, scratch: Path) -> Path:
    """A child's peak memory starts at its parent's, so the writing is done elsewhere."""
    path = scratch / f"{kind}{scale}.{'tsvg' if kind == 'save' else 'xml'}"
    code = f"import files, pathlib; files.write_{kind}(pathlib.Path({str(path)!r}), {scale})"
    run([sys.executable, "-c", code])
    return path


class Table:
    """With an earlier commit to compare with, it has columns for that too."""

    def __init__(self, names: list[str], history: list[str], compared: bool) -> None:
        self.width = len(names) + len(history) * compared
        print()
        self.row(*names, *history)
        self.row(*["---"] * self.width)

    def row(self, *cells: object) -> None:
        print(f"| {' | '.join(map(str, cells[: self.width]))} |", flush=True)
