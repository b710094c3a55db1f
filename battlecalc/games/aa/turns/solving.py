"""Solving a turn's rows, on every core, and gathering their notes."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial

from battlecalc.core import progress, workers
from battlecalc.core.method import as_one_of_many
from battlecalc.errors import BattlecalcError, SelfCheckError
from battlecalc.games.aa.answer import answer
from battlecalc.games.aa.notes import Note, remark
from battlecalc.games.aa.telling.luck import with_review
from battlecalc.games.aa.turns.rows import Row, SolvedRow
from battlecalc.games.common.audit import audit
from battlecalc.text import shortened

Fault = BattlecalcError | SelfCheckError


def solve_row(row: Row) -> SolvedRow:
    """The row's result and notes. A fault leaves out only this row, and not the whole turn."""
    if row.fault:
        return left_out(row, row.fault)
    try:
        with as_one_of_many():  # So its last digits do not depend on the rows solved before it.
            result, notes = answer(row.source, row.request)
        audit(result)
    except (BattlecalcError, SelfCheckError) as error:
        return left_out(row, error)
    if row.fought:
        # The battle is over: its luck can be reviewed, and advice would come too late.
        result = with_review(result, row.swing)
        notes = [note for note in notes if not note.kind.is_advice]
    return SolvedRow(result, [note._replace(place=row.label) for note in notes])


def left_out(row: Row, fault: Fault) -> SolvedRow:
    """The outcome of a row that cannot be solved: no result, and a note that says why."""
    reason = fault.reason if isinstance(fault, BattlecalcError) else str(fault)
    note = remark(shortened(f"{row.label} is left out: {reason}"))
    return SolvedRow(result=None, notes=[note], fault=fault)


def solve_rows(rows: list[Row], jobs: int | None) -> list[Row]:
    """The same rows, solved by up to `jobs` processes. Those solved already stay as they are."""
    unsolved = [number for number, row in enumerate(rows) if row.solved is None]
    solved_rows = list(rows)
    # A position is too large to send with every task. So each worker holds all of the rows from
    # its start, and a task is only a row's number.
    start_a_worker = partial(_hold, rows)
    with workers.allow(jobs, start_a_worker), _held_in_this_process(rows):
        outcomes = workers.each(_solve_held, unsolved)  # It yields them in the order of `unsolved`.
        for done, number in enumerate(unsolved):
            # `next` solves the row or waits for it, so it is called inside that row's progress.
            with progress.part(done, len(unsolved)):
                solved_rows[number] = rows[number]._replace(solved=next(outcomes))
    return solved_rows


_held: list[Row] = []
"""The rows that this process is solving, so that a task need only be a row's number."""


def _hold(rows: Sequence[Row]) -> None:
    _held[:] = rows


@contextmanager
def _held_in_this_process(rows: Sequence[Row]) -> Iterator[None]:
    """Hold the rows for the length of a `with` block, since the main process solves some too."""
    _hold(rows)
    try:
        yield
    finally:
        _hold([])


def _solve_held(number: int) -> SolvedRow:
    return solve_row(_held[number])


def notes_of(rows: Sequence[Row]) -> list[Note]:
    """All the rows' notes, less those that a scramble row or an opened row would repeat.

    "110 Sea Zone (scramble)", say, drops any kind of note that "110 Sea Zone" has.
    """
    labels_and_kinds = set()
    for row in rows:
        for note in _notes_of_row(row):
            labels_and_kinds.add((row.label, note.kind))

    notes = []
    for row in rows:
        is_main_row = row.label == row.place
        for note in _notes_of_row(row):
            main_row_has_this_kind = (row.place, note.kind) in labels_and_kinds
            if is_main_row or not main_row_has_this_kind:
                notes.append(note)
    return notes


def _notes_of_row(row: Row) -> list[Note]:
    """The row's notes, or none if it is unsolved. A note about a place is given the row's label."""
    if row.solved is None:
        return []
    # `solve_row` has labelled the notes once, but the label may have gained "(opened)" since then.
    return [note._replace(place=row.label) if note.place else note for note in row.solved.notes]
