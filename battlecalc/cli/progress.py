"""A progress bar on a terminal's standard error, once a solve has run for a second."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from time import monotonic

from battlecalc.core.progress import Watcher, watched_by

PATIENCE = 1.0


@contextmanager
def progress_bar() -> Iterator[None]:
    if not sys.stderr.isatty():
        yield
        return
    due = monotonic() + PATIENCE
    show: Watcher | None = None

    def watch(done: float) -> None:
        nonlocal due, show
        if monotonic() >= due:
            show = show or _start(stack)
            show(done)
            due = monotonic() + 0.1

    with ExitStack() as stack, watched_by(watch):
        yield


def _start(stack: ExitStack) -> Watcher:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TimeElapsedColumn

    columns = "Solving", BarColumn(), TaskProgressColumn(), TimeElapsedColumn()
    bar = Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)
    task = bar.add_task("", total=1)
    stack.enter_context(bar)
    return lambda done: bar.update(task, completed=done)
