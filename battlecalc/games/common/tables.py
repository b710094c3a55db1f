"""Tables of odds: every attacker of one side against every defender of the other, in any game.

A *variant* is one of a side's armies: `0-2 inf` has three. A count of 0 may leave a side empty,
so an error in such a battle is expected, and only leaves a gap in the table.
"""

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
    """One battle of a table."""

    number: int
    """Its index in the table, row by row. Each attacker has a row."""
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
        """Whether it takes a count of 0 from some range, as `0 inf` does from `0-2 inf`."""
        return 0 in self.attacker.counts or 0 in self.defender.counts


class Batch(NamedTuple):
    """Battles that have one side's army in common, and that one process fights in a row."""

    pairings: list[Pairing]
    attacker_varies: bool
    battles_before: int
    battles_in_table: int
    """These two numbers are for the progress bar."""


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
        """Fight every battle with a game's `function`, and return the cells row by row.

        Ten thousand results could fill the memory, so `keep` takes what is wanted from each.
        """
        pairs = product(self.attackers.variants(), self.defenders.variants())
        pairings = [Pairing(number, *pair) for number, pair in enumerate(pairs)]
        fight = partial(_fight, function, options, keep, len(pairings))

        # One battle is fought here before any worker starts. It shows a misspelt unit at once, and
        # it gets the notes on the rules, which are given only when those are loaded.
        trial = _first_without_zero(pairings)
        with progress.part(0, len(pairings)):
            trial_cell = fight(trial)

        cells = [trial_cell]
        batches = self._batches([pairing for pairing in pairings if pairing is not trial])
        for batch_cells in workers.each(partial(_fight_batch, fight), batches):
            cells += batch_cells
            progress.report(len(cells) / len(pairings))

        if trial_cell.error and all(cell.error for cell in cells):
            raise trial_cell.error  # There is no table to show.
        return sorted(cells, key=lambda cell: cell.pairing.number)

    def _batches(self, pairings: list[Pairing]) -> Iterator[Batch]:
        """These battles in batches, each from one row or one column of the table.

        Batches run along the table's longer side. In a small table, each has just one battle.
        """
        rows, columns = self.attackers.count(), self.defenders.count()
        all_battles = rows * columns
        attacker_varies = rows >= columns
        batch_size = LONGEST_SERIES if all_battles >= MANY_BATTLES else 1

        lines: dict[int, list[Pairing]] = defaultdict(list)
        for pairing in pairings:
            row, column = divmod(pairing.number, columns)
            lines[column if attacker_varies else row].append(pairing)

        battles_before = all_battles - len(pairings)  # Those not given here are already fought.
        for line in lines.values():
            for start in range(0, len(line), batch_size):
                in_batch = line[start : start + batch_size]
                yield Batch(in_batch, attacker_varies, battles_before, all_battles)
                battles_before += len(in_batch)


def _first_without_zero(pairings: list[Pairing]) -> Pairing:
    """The first battle that has no count of 0; or the very first, if all have one."""
    for pairing in pairings:
        if not pairing.has_zero:
            return pairing
    return pairings[0]


def _fight_batch(fight: Callable[[Pairing], Cell[T]], batch: Batch) -> list[Cell[T]]:
    """Fight a batch's battles. If there are enough, a `Series` lets them share their work."""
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
    battles_in_table: int,
    pairing: Pairing,
) -> Cell[T]:
    """Fight one battle of a table. If the game refuses it, the cell holds the error."""
    # A large table asks for the NumPy back end. A small one lets each battle choose, in a way
    # that does not depend on the battles before it.
    backend = preferring("vector") if battles_in_table >= MANY_BATTLES else as_one_of_many()
    try:
        with backend:
            result = function(
                attacker=pairing.attacker.army, defender=pairing.defender.army, **options
            )
    except BattlecalcError as error:
        return _refused_cell(pairing, error)
    if result.grid:
        raise OptionError("--full is a table already. Leave it out, or give one count a side.")
    misses_target = result.advice is not None and not result.advice.reached
    kept = keep(result._replace(label=pairing.label))
    return Cell(pairing, kept, notes=result.notes, falls_short=misses_target)


def _refused_cell(pairing: Pairing, error: BattlecalcError) -> Cell[T]:
    """The cell of a battle that the game refused. An error that spoils every cell is raised."""
    is_misspelt = isinstance(error, ArmyError) and not pairing.has_zero
    if is_misspelt or isinstance(error, RulesError):
        raise error
    is_expected_gap = pairing.has_zero and not isinstance(error, LimitError)
    # A traceback would keep all of the battle's variables in memory.
    return Cell(pairing, error=error.with_traceback(None), falls_short=not is_expected_gap)


class _Remark(NamedTuple):
    """A note, or a reason for refusing, about one battle of a table."""

    pairing: Pairing
    text: str


def notes_once(cells: Sequence[Cell[T]]) -> list[str]:
    """The cells' notes, each once. One that is not true of every battle names its battle."""
    fought = [cell for cell in cells if not cell.error]
    remarks = []
    for cell in fought:
        remarks += [_Remark(cell.pairing, note) for note in dict.fromkeys(cell.notes)]

    notes = []
    for alike in _grouped(remarks):
        text = alike[0].text
        is_general = len(alike) == len(fought) and all(other.text == text for other in alike)
        notes.append(text if is_general else f"{_name_battles(alike)}: {text}")
    return notes + refusals(cells)


def refusals(cells: Sequence[Cell[T]]) -> list[str]:
    """A note for each reason why some battles were not fought."""
    reasons = []
    for cell in cells:
        if isinstance(cell.error, ArmyError) and _has_empty_side(cell.pairing):
            reasons.append(_Remark(cell.pairing, "a side has no units."))
        elif cell.error:
            reasons.append(_Remark(cell.pairing, str(cell.error)))
    return [f"No odds for {_name_battles(alike)}: {alike[0].text}" for alike in _grouped(reasons)]


def _has_empty_side(pairing: Pairing) -> bool:
    """Whether a side that was made from ranges has no number but 0, as in `0 inf, 0 art`."""
    for side in (pairing.attacker, pairing.defender):
        is_from_ranges = bool(side.counts)
        if is_from_ranges and not re.search("[1-9]", side.name):
            return True
    return False


def _grouped(remarks: Iterable[_Remark]) -> list[list[_Remark]]:
    """The remarks in groups that differ only in their figures."""
    groups: dict[str, list[_Remark]] = defaultdict(list)
    for remark in remarks:
        without_figures = re.sub(r"[-+<>]?[0-9][0-9.,]*", "", remark.text)
        groups[without_figures].append(remark)
    return list(groups.values())


def _name_battles(alike: Sequence[_Remark]) -> str:
    """The battles that these remarks are about, as in `4 inf vs 2 inf (and 3 more)`."""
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
        only_battle = Pairing(number=0, attacker=as_typed(attacker), defender=as_typed(defender))
        return [result._replace(label=only_battle.label)]
    except ArmyError:
        odds = OddsTable(attacker, defender)
        if not odds.varies:
            raise  # There is no range and no `or`, so the army is simply wrong.
    with remembering():  # A map or a save is then read only once.
        cells = odds.solve(function, options, keep=whole_result)
    first, *others = [cell.kept for cell in cells if cell.kept]
    first = first._replace(notes=[*first.notes, *refusals(cells)])
    return [first, *others]


def whole_result(result: Result) -> Result:
    """The `keep` for `OddsTable.solve` that keeps all of a result."""
    return result
