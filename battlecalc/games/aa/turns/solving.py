"""Solving a turn's rows, on every core, and gathering their notes."""

from __future__ import annotations

from collections.abc import Sequence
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
    if row.fault:
        return left_out(row, row.fault)
    try:
        with as_one_of_many():
            result, notes = answer(row.source, row.request)
        audit(result)
    except (BattlecalcError, SelfCheckError) as error:
        return left_out(row, error)
    if row.fought:
        result = with_review(result, row.swing)
        notes = [note for note in notes if not note.kind.is_advice]
    return SolvedRow(result, [note._replace(place=row.label) for note in notes])


def left_out(row: Row, fault: Fault) -> SolvedRow:
    reason = fault.reason if isinstance(fault, BattlecalcError) else str(fault)
    return SolvedRow(None, [remark(shortened(f"{row.label} is left out: {reason}"))], fault)


def solve_rows(rows: list[Row], jobs: int | None) -> list[Row]:
    """The same rows, solved. Those that are solved already stay as they are."""
    waiting = [number for number, row in enumerate(rows) if row.solved is None]
    rows = list(rows)
    # A position is too large to send with every row, so each worker is given all rows at once.
    with workers.allow(jobs, partial(_hold, rows)):
        _hold(rows)
        try:
            outcomes = workers.each(_solve_held, waiting)
            for done, number in enumerate(waiting):
                with progress.part(done, len(waiting)):
                    rows[number] = rows[number]._replace(solved=next(outcomes))
        finally:
            _hold([])
    return rows


_held: list[Row] = []
"""The rows that this process is solving, so that a task need only be a row's number."""


def _hold(rows: Sequence[Row]) -> None:
    _held[:] = rows


def _solve_held(number: int) -> SolvedRow:
    return solve_row(_held[number])


def notes_of(rows: Sequence[Row]) -> list[Note]:
    """All the rows' notes, but for those of a what-if that only repeat its battle's."""
    noted = []
    for row in rows:
        if row.solved:
            noted += [(row, note) for note in row.solved.notes]
    said = {(note.kind, row.label) for row, note in noted}

    notes = []
    for row, note in noted:
        is_what_if = row.label != row.place
        if is_what_if and (note.kind, row.place) in said:
            continue
        if note.place:
            note = note._replace(place=row.label)
        notes.append(note)
    return notes
