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
    if row.fault:  # The row was known to be unsolvable when it was made.
        return left_out(row, row.fault)
    try:
        # `as_one_of_many` keeps the result's last digits from depending on earlier rows' solves.
        with as_one_of_many():
            result, notes = answer(row.source, row.request)
        audit(result)  # This raises SelfCheckError if the result's figures disagree.
    except (BattlecalcError, SelfCheckError) as error:
        return left_out(row, error)
    if row.fought:
        # The battle is over: its luck can be reviewed, and advice would come too late.
        real_swing = row.swing
        result = with_review(result, real_swing)
        notes = [note for note in notes if not note.kind.is_advice]
    # A turn's notes are told together, so each must name its row.
    labelled_notes = [note._replace(place=row.label) for note in notes]
    return SolvedRow(result, labelled_notes)


def left_out(row: Row, fault: Fault) -> SolvedRow:
    """The outcome of a row that cannot be solved: no result, and a note that says why."""
    reason = fault.reason if isinstance(fault, BattlecalcError) else str(fault)
    note = remark(shortened(f"{row.label} is left out: {reason}"))
    return SolvedRow(result=None, notes=[note], fault=fault)


def solve_rows(rows: list[Row], jobs: int | None) -> list[Row]:
    """The same rows, solved by up to `jobs` processes. Those solved already stay as they are."""
    unsolved_indexes = [index for index, row in enumerate(rows) if row.solved is None]
    updated_rows = list(rows)
    # A position is too large to send with every task. So each worker is given all of the rows as
    # it starts, and a task is only a row's index.
    start_a_worker = partial(_hold, rows)
    with workers.allow(jobs, start_a_worker), _held_in_this_process(rows):
        outcomes_in_order = workers.each(_solve_held, unsolved_indexes)
        for rows_done, index in enumerate(unsolved_indexes):
            # `next` solves the row or waits for a worker to, so it goes inside the row's progress.
            with progress.part(rows_done, len(unsolved_indexes)):
                outcome = next(outcomes_in_order)
                updated_rows[index] = rows[index]._replace(solved=outcome)
    return updated_rows


_held: list[Row] = []
"""The rows that this process is solving, so that a task need only be a row's index."""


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


def _solve_held(index: int) -> SolvedRow:
    return solve_row(_held[index])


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
        main_label = row.place  # This is the row's label without "(scramble)" or "(opened)".
        is_main_row = row.label == main_label
        for note in _notes_of_row(row):
            main_row_has_this_kind = (main_label, note.kind) in labels_and_kinds
            if is_main_row or not main_row_has_this_kind:
                notes.append(note)
    return notes


def _notes_of_row(row: Row) -> list[Note]:
    """The row's notes, or none if it is unsolved. Each note's `place` becomes the row's label."""
    if row.solved is None:
        return []
    # A row may be renamed after it is solved, from "Egypt" to "Egypt (opened)", so this is done
    # last. A note with no place, such as that on a row which is left out, keeps none.
    return [note._replace(place=row.label) if note.place else note for note in row.solved.notes]
