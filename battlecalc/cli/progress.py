"""On standard error: a terminal's progress bar, and a warning anywhere if a solve will be long."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from time import monotonic

from battlecalc.cli.output import note
from battlecalc.core.progress import Watcher, watched_by

# In seconds: before the bar appears, before its pace is trusted, and a solve worth a warning.
PATIENCE, SETTLED, LONG = 1.0, 15.0, 90.0

SETBACK = 0.1
"""A bar that goes back by this much has begun again."""


@contextmanager
def progress_bar() -> Iterator[None]:
    start, terminal = monotonic(), sys.stderr.isatty()
    due, warned = start + PATIENCE, False
    farthest, is_steady = 0.0, True
    show: Watcher | None = None

    def watch(done: float) -> None:
        nonlocal due, show, warned, farthest, is_steady
        if (now := monotonic()) < due:
            return
        due, spent = now + 0.1, now - start
        if terminal:
            show = show or _start(stack)
            show(done)
        # Work in several stages begins its bar again, so its pace says nothing of the whole.
        is_steady = is_steady and done > farthest - SETBACK
        farthest = max(farthest, done)
        if is_steady and not warned and spent > SETTLED and done > 0.02 and spent / done > LONG:
            warned = True
            note(f"at this pace it takes about {spent / done / 60:.0f} minutes. Ctrl-C stops it.")

    with ExitStack() as stack, watched_by(watch):
        yield


def _start(stack: ExitStack) -> Watcher:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TimeElapsedColumn

    columns = "Solving", BarColumn(), TaskProgressColumn(), TimeElapsedColumn()
    # It has no thread of its own, which would make forking a worker unsafe.
    console = Console(stderr=True)
    bar = Progress(
        *columns, console=console, transient=True, redirect_stdout=False, auto_refresh=False
    )
    task = bar.add_task("", total=1)
    stack.enter_context(bar)
    return lambda done: bar.update(task, completed=done, refresh=True)
