"""On standard error: a terminal's progress bar, and a warning anywhere if a solve will be long."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from time import monotonic

from battlecalc.cli.output import note
from battlecalc.core.progress import Watcher, watched_by

SECONDS_BEFORE_BAR = 1.0
"""The seconds before the bar appears. Most solves are over by then."""

SECONDS_TO_SETTLE, LEAST_DONE = 15.0, 0.02
"""The pace is trusted only after this many seconds, and this share of the work."""

LONG_SOLVE = 90.0
"""A solve that will take more seconds than this is worth a warning."""

SETBACK = 0.1
"""A bar that goes back by this share has begun again."""

BETWEEN_UPDATES = 0.1
"""The seconds between redrawings, which would otherwise slow the solve."""


@contextmanager
def progress_bar() -> Iterator[None]:
    """Show the progress that any solve reports inside the `with` block."""
    with ExitStack() as stack:
        display = _Display(stack)
        with watched_by(display.update):
            yield


class _Display:
    """The bar and the warning for one solve."""

    def __init__(self, stack: ExitStack) -> None:
        """The bar, if one is ever started, lasts as long as the `stack`."""
        self._stack = stack
        self._started_at = monotonic()
        self._next_update = self._started_at + SECONDS_BEFORE_BAR
        self._is_terminal = sys.stderr.isatty()
        self._move_bar: Watcher | None = None
        self._may_warn = True
        self._furthest_done = 0.0

    def update(self, done: float) -> None:
        """Move the bar, and perhaps warn. `done` is the share of the work so far, from 0 to 1."""
        # Work in several stages begins its bar again, so its pace says nothing of the whole.
        if done < self._furthest_done - SETBACK:
            self._may_warn = False
        self._furthest_done = max(self._furthest_done, done)

        now = monotonic()
        if now < self._next_update:
            return
        self._next_update = now + BETWEEN_UPDATES
        if self._is_terminal:
            if self._move_bar is None:
                self._move_bar = _start_bar(self._stack)
            self._move_bar(done)
        self._warn_if_long(now - self._started_at, done)

    def _warn_if_long(self, seconds_spent: float, done: float) -> None:
        """Say once how long the solve will take, if its pace can be trusted and it will be long."""
        is_pace_trusted = seconds_spent > SECONDS_TO_SETTLE and done > LEAST_DONE
        if not (self._may_warn and is_pace_trusted):
            return
        seconds_in_all = seconds_spent / done
        if seconds_in_all > LONG_SOLVE:
            self._may_warn = False
            note(f"at this pace it takes about {seconds_in_all / 60:.0f} minutes. Ctrl-C stops it.")


def _start_bar(stack: ExitStack) -> Watcher:
    """Show a bar until the stack closes. Return the function that moves it."""
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TimeElapsedColumn

    columns = "Solving", BarColumn(), TaskProgressColumn(), TimeElapsedColumn()
    bar = Progress(
        *columns,
        console=Console(stderr=True),
        transient=True,  # It is erased when it ends.
        redirect_stdout=False,
        auto_refresh=False,  # That would start a thread, which makes forking a worker unsafe.
    )
    task = bar.add_task("", total=1)
    stack.enter_context(bar)
    return lambda done: bar.update(task, completed=done, refresh=True)
