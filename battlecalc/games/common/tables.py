"""Tables of odds: every attacker of one side against every defender of the other, in any game."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import product
from typing import Generic, NamedTuple, TypeVar

from battlecalc.core import progress, workers
from battlecalc.core.method import as_one_of_many, preferring
from battlecalc.core.series import Series, using_series
from battlecalc.errors import ArmyError, BattlecalcError, LimitError, OptionError, RulesError
from battlecalc.games.common.memory import remembering
from battlecalc.games.common.ranges import Armies, Variant, as_typed
from battlecalc.result import Result
from battlecalc.text import printable

T = TypeVar("T")

MOST_BATTLES = 10_000

MANY_BATTLES = 100
"""From so many, NumPy repays its import even where each battle is small."""

SHORTEST_SERIES = 4
"""Fewer battles against one army do not repay a table of values."""

LONGEST_SERIES = 50
"""A longer series is cut into several, so that workers can share it."""

GameFunction = Callable[..., Result]


class Pairing(NamedTuple):
    """One battle of a table, and its place there."""

    place: int
    attacker: Variant
    defender: Variant

    @property
    def label(self) -> str:
        """Its name: `4 inf vs 2 inf`, or `4 inf` or `vs 2 inf` if a board gives a side."""
        if not self.defender.name:
            return self.attacker.name
        return f"{self.attacker.name} vs {self.defender.name}".strip()

    @property
    def has_zero(self) -> bool:
        return 0 in self.attacker.counts or 0 in self.defender.counts


class Batch(NamedTuple):
    """Battles that have one side's army in common, and that one process fights in a row."""

    pairings: list[Pairing]
    attacker_varies: bool
    battles_before: int
    battles_in_table: int


class Cell(NamedTuple, Generic[T]):
    """What was kept of a battle's result, or else why the game refused it."""

    pairing: Pairing
    kept: T | None = None
    error: BattlecalcError | None = None
    notes: Sequence[str] = ()
    falls_short: bool = False
    """Whether it missed a target, or was refused for some reason other than a count of 0."""


class OddsTable:
    """The battles that two sides stand for."""

    def __init__(self, attacker: object, defender: object) -> None:
        self.attackers = Armies(attacker, "--att")
        self.defenders = Armies(defender, "--def")
        if self.attackers.count() * self.defenders.count() > MOST_BATTLES:
            raise LimitError(
                f"This table is over the limit of {MOST_BATTLES:,} battles. Narrow its ranges."
            )

    @property
    def varies(self) -> bool:
        return self.attackers.varies or self.defenders.varies

    def solve(
        self, function: GameFunction, options: Mapping[str, object], keep: Callable[[Result], T]
    ) -> list[Cell[T]]:
        """Every cell, with the attackers varying slowest.

        Ten thousand results could fill the memory, so `keep` takes what is wanted from each.
        """
        pairs = product(self.attackers.variants(), self.defenders.variants())
        pairings = [Pairing(place, *pair) for place, pair in enumerate(pairs)]
        fight = partial(_fight, function, options, keep, len(pairings))

        # A battle with no count of 0 goes first: it shows a misspelt unit at once, and it gets
        # the notes on the rules, which are given only when those are loaded.
        first = next((pairing for pairing in pairings if not pairing.has_zero), pairings[0])
        with progress.part(0, len(pairings)):
            cells = [fight(first)]
        others = [pairing for pairing in pairings if pairing is not first]
        for fought in workers.each(partial(_fight_batch, fight), self._batches(others)):
            cells += fought
            progress.report(len(cells) / len(pairings))

        if cells[0].error and all(cell.error for cell in cells):
            raise cells[0].error
        return sorted(cells, key=lambda cell: cell.pairing.place)

    def _batches(self, pairings: list[Pairing]) -> Iterator[Batch]:
        """The battles in batches along the table's longer side, or singly if it is small."""
        rows, columns = self.attackers.count(), self.defenders.count()
        attacker_varies = rows >= columns
        longest = LONGEST_SERIES if rows * columns >= MANY_BATTLES else 1

        by_fixed_army: dict[int, list[Pairing]] = defaultdict(list)
        for pairing in pairings:
            row, column = divmod(pairing.place, columns)
            by_fixed_army[column if attacker_varies else row].append(pairing)

        done = rows * columns - len(pairings)
        for line in by_fixed_army.values():
            for start in range(0, len(line), longest):
                batch = Batch(line[start : start + longest], attacker_varies, done, rows * columns)
                done += len(batch.pairings)
                yield batch


def _fight_batch(fight: Callable[[Pairing], Cell[T]], batch: Batch) -> list[Cell[T]]:
    """Fight a batch's battles. If there are enough, they share one table of values."""
    series = None
    if len(batch.pairings) >= SHORTEST_SERIES:
        series = Series(batch.attacker_varies, len(batch.pairings))
    cells = []
    for done, pairing in enumerate(batch.pairings, batch.battles_before):
        with using_series(series), progress.part(done, batch.battles_in_table):
            cells.append(fight(pairing))
    return cells


def _fight(
    function: GameFunction,
    options: Mapping[str, object],
    keep: Callable[[Result], T],
    battles: int,
    pairing: Pairing,
) -> Cell[T]:
    """Fight one of a table's `battles`. If the game refuses it, the cell holds the error."""
    backend = preferring("vector") if battles >= MANY_BATTLES else as_one_of_many()
    try:
        with backend:
            result = function(
                attacker=pairing.attacker.army, defender=pairing.defender.army, **options
            )
    except BattlecalcError as error:
        # A misspelt unit or a bad rule file would spoil every cell, so it ends the table.
        is_misspelt = isinstance(error, ArmyError) and not pairing.has_zero
        if is_misspelt or isinstance(error, RulesError):
            raise
        falls_short = isinstance(error, LimitError) or not pairing.has_zero
        return Cell(pairing, error=error.with_traceback(None), falls_short=falls_short)
    if result.grid:
        raise OptionError("--full is a table already. Leave it out, or give one count a side.")
    falls_short = result.advice is not None and not result.advice.reached
    kept = keep(result._replace(label=pairing.label))
    return Cell(pairing, kept, notes=result.notes, falls_short=falls_short)


class _Remark(NamedTuple):
    """A note, or a reason for refusing, about one battle of a table."""

    pairing: Pairing
    text: str


def notes_once(cells: Sequence[Cell[T]]) -> list[str]:
    """Each note once. One that is not true of every battle says where it is."""
    fought = [cell for cell in cells if not cell.error]
    remarks = []
    for cell in fought:
        remarks += [_Remark(cell.pairing, note) for note in dict.fromkeys(cell.notes)]

    notes = []
    for alike in _grouped(remarks):
        text = alike[0].text
        is_general = len(alike) == len(fought) and all(other.text == text for other in alike)
        notes.append(text if is_general else f"{_where(alike)}: {text}")
    return notes + refusals(cells)


def refusals(cells: Sequence[Cell[T]]) -> list[str]:
    """A note for each reason why some battles were not fought."""
    reasons = []
    for cell in cells:
        if isinstance(cell.error, ArmyError) and _is_empty(cell.pairing):
            reasons.append(_Remark(cell.pairing, "a side has no units."))
        elif cell.error:
            reasons.append(_Remark(cell.pairing, str(cell.error)))
    return [f"No odds for {_where(alike)}: {alike[0].text}" for alike in _grouped(reasons)]


def _is_empty(pairing: Pairing) -> bool:
    """Whether all the numbers of one side are 0."""
    for side in (pairing.attacker, pairing.defender):
        if side.counts and not re.search("[1-9]", side.name):
            return True
    return False


def _grouped(remarks: Iterable[_Remark]) -> list[list[_Remark]]:
    """The remarks in groups that differ only in their figures."""
    groups: dict[str, list[_Remark]] = defaultdict(list)
    for remark in remarks:
        without_figures = re.sub(r"[-+<>]?[0-9][0-9.,]*", "", remark.text)
        groups[without_figures].append(remark)
    return list(groups.values())


def _where(alike: Sequence[_Remark]) -> str:
    """The first battle that these remarks are about, and the number of the others."""
    first = printable(alike[0].pairing.label)
    return first if len(alike) == 1 else f"{first} (and {len(alike) - 1:,} more)"


def table(
    function: GameFunction, attacker: object, defender: object, **options: object
) -> list[Result]:
    """The results of a table of odds, each with its `label`.

    `function` is a game's, such as `battlecalc.aa`, and the options are its own. A count may be a
    range, as in `4-8 inf`, and `or` separates whole armies. The attackers vary slowest. A battle
    that cannot be fought is left out, and the first result has a note that says so.
    """
    try:
        # The game is asked first, since a map may call a unit anything, `Type 1-2` included.
        result = function(attacker=attacker, defender=defender, **options)
        return [result._replace(label=Pairing(0, as_typed(attacker), as_typed(defender)).label)]
    except ArmyError:
        odds = OddsTable(attacker, defender)
        if not odds.varies:
            raise
    with remembering():
        cells = odds.solve(function, options, whole_result)
    first, *others = [cell.kept for cell in cells if cell.kept]
    return [first._replace(notes=[*first.notes, *refusals(cells)]), *others]


def whole_result(result: Result) -> Result:
    return result
