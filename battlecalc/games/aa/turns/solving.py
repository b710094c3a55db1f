"""Solving a turn's rows, on every core, and gathering their notes."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from battlecalc.core import progress, workers
from battlecalc.core.method import as_one_of_many
from battlecalc.errors import BattlecalcError, SelfCheckError
from battlecalc.games.aa.answer import answer
from battlecalc.games.aa.notes import Note, remark
from battlecalc.games.aa.telling.luck import with_review
from battlecalc.games.aa.telling.moves import orders
from battlecalc.games.aa.turns.rows import Row
from battlecalc.games.common.audit import audit
from battlecalc.result import Result
from battlecalc.text import brief

Fault = BattlecalcError | SelfCheckError


class SolvedRow(NamedTuple):
    result: Result | None
    notes: Sequence[Note] = ()
    fault: Fault | None = None


def solve_row(row: Row) -> SolvedRow:
    if row.fault:
        return left_out(row, row.fault)
    try:
        with as_one_of_many():
            result, notes = answer(row.source, row.request)
        audit(result)
    except (BattlecalcError, SelfCheckError) as error:
        return left_out(row, error)
    if row.share:
        story = result.story._replace(orders=orders(row.moves))
        result = result._replace(share=row.share, moves=row.moves, story=story)
    if row.fought:
        result = with_review(result, row.swing)
        notes = [note for note in notes if not note.kind.is_advice]
    return SolvedRow(result, [note._replace(place=row.label) for note in notes])


def left_out(row: Row, fault: Fault) -> SolvedRow:
    reason = fault.reason if isinstance(fault, BattlecalcError) else str(fault)
    return SolvedRow(None, [remark(brief(f"{row.label} is left out: {reason}"))], fault)


def solve_rows(rows: Sequence[Row], jobs: int | None) -> list[SolvedRow]:
    """A position is too large to send with every row, so each worker is given all rows at once."""
    solved = []
    with workers.hired(jobs, partial(_hold, rows)):
        _hold(rows)
        try:
            outcomes = workers.each(_solve_held, range(len(rows)))
            for done in range(len(rows)):
                with progress.part(done, len(rows)):
                    solved.append(next(outcomes))
        finally:
            _hold([])
    return solved


_held: list[Row] = []


def _hold(rows: Sequence[Row]) -> None:
    _held[:] = rows


def _solve_held(number: int) -> SolvedRow:
    return solve_row(_held[number])


def notes_of(rows: Sequence[Row], solved: Sequence[SolvedRow]) -> list[Note]:
    """All the rows' notes, but for those of a what-if that only repeat its battle's."""
    said = {(note.kind, note.place) for each in solved for note in each.notes}
    notes = []
    for row, each in zip(rows, solved, strict=True):
        for note in each.notes:
            if row.label == row.place or (note.kind, row.place) not in said:
                notes.append(note)
    return notes
