"""The moments to retreat, boiled down to rules that fit in an email.

The solver gives its choices as tables of flags, with a *row* for each attacking army and a *column*
for each defending one. A *threshold* sums them up: against 5 defenders, press on with 7 attackers
or more. An *exception* is a matchup that should press on although it is below its threshold.

There are three tables: `offered` flags the *cells* (a row and a column) where the attacker may
retreat, `retreats` those where it does, and `fought` those where a round may be fought.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import cache, partial
from typing import NamedTuple

from battlecalc.core import progress
from battlecalc.core.chain import End
from battlecalc.core.firefight.protocol import Armies
from battlecalc.core.firefight.roller import Chances
from battlecalc.core.solved import Choices
from battlecalc.errors import LimitError
from battlecalc.games.aa.combat.battle import Battle
from battlecalc.games.aa.planning.evaluator import score
from battlecalc.games.aa.planning.payoffs import Payoffs
from battlecalc.games.aa.planning.plan import Plan
from battlecalc.games.aa.planning.waves import FoughtPlan
from battlecalc.games.common.score import Score
from battlecalc.result import Matchup, Policy, Threshold

ColumnSet = int
"""A set of columns, as a row's bytes read as one large integer. `&` and `|` work on all at once."""

BITS_PER_COLUMN = 8
"""The solver's tables have a whole byte for each flag."""


class Decision(NamedTuple):
    """What the attacker does at once, in a battle that is in progress."""

    retreats: bool
    has_choice: bool = True
    """False if the battle is already over, or if no attacker may leave it."""
    some_stay: bool = False
    """Whether a retreat leaves units that came by sea to fight on."""
    given_up: Score | None = None
    """What fighting to the end would bring, if the attacker retreats instead."""


def decision(fought: FoughtPlan) -> Decision:
    """Return whether the attacker should retreat now, from a battle that is in progress."""
    battle, choices = fought.first_battle, fought.first_solved.choices
    armies = _present_armies(battle)
    attackers, defenders = armies
    if not battle.rounds.may_break_off(attackers, defenders):
        return Decision(retreats=False, has_choice=False)
    standing = battle.attacker.standing(attackers)
    player_says_retreat = standing.would_retreat  # By a fixed rule, such as --retreat-at.
    if not (player_says_retreat or _solver_retreats_from(armies, choices)):
        return Decision(retreats=False)
    given_up = _score_without_retreats(fought.plan)
    return Decision(retreats=True, some_stay=standing.leaves_some_behind, given_up=given_up)


def _present_armies(battle: Battle) -> Armies:
    """Return the pair of armies from which a battle in progress goes on."""
    # `start` divides a chance of 1 among the pairs of armies that the opening fire may leave. A
    # battle in progress has no opening fire, so there is just one pair.
    roller = Chances(exact=False)
    chance_by_armies = battle.start(battle.attack, battle.defence, weight=1, roller=roller)
    (armies,) = chance_by_armies.keys()
    return armies


def _solver_retreats_from(armies: Armies, choices: Choices | None) -> bool:
    """Whether the solver chose to retreat with this pair of armies."""
    if choices is None:
        return False  # It was not asked to choose.
    attackers, defenders = armies
    row = choices.attackers.index(attackers)
    column = choices.defenders.index(defenders)
    row_length = len(choices.defenders)
    return bool(choices.retreats[row * row_length + column])


def _score_without_retreats(plan: Plan) -> Score | None:
    """Return the plan's score if it is fought to the end, or None if that is too large to solve."""
    to_the_end = plan._replace(tactics=plan.tactics.never_retreating())
    try:
        with progress.unwatched():
            return score(to_the_end.in_floats())
    except LimitError:
        return None


def policy(fought: FoughtPlan) -> Policy:
    """Return the first wave's rules for retreating, and what they gain over fighting to the end."""
    choices = fought.first_solved.choices
    assert choices
    thresholds: list[Threshold] = []
    exceptions: list[Matchup] = []
    # An army records the rounds fought only if a rule depends on them. If not, this runs once.
    for rounds_fought in sorted({army.rounds for army in choices.attackers}):
        round_choices = _RoundChoices(fought.first_battle, choices, rounds_fought)
        round_thresholds = round_choices.thresholds()
        thresholds += round_thresholds
        exceptions += round_choices.exceptions(round_thresholds)
    return Policy(_gain_from_retreats(fought, choices), thresholds, exceptions)


def _gain_from_retreats(fought: FoughtPlan, choices: Choices) -> float:
    """Return the money that the retreats are expected to save, beside fighting to the end."""
    payoffs = Payoffs(fought.plan, fought.first_battle, wave=0, counter=fought.counter)
    zero = fought.ends.zero  # With --exact, it is a fraction.

    def expected_value(ends: Mapping[End, float]) -> float:
        return sum([chance * payoffs.value_for_retreats(end) for end, chance in ends.items()], zero)

    with_retreats = expected_value(fought.first_solved.solution.ends)
    without_retreats = expected_value(choices.fighting_on().ends)
    gain = with_retreats - without_retreats
    if fought.plan.tactics.retreat_best:
        return max(zero, gain)  # The best retreats lose nothing, so less than 0 is only rounding.
    return gain


def _rounds_differ(battle: Battle) -> bool:
    """Whether the same armies may face a different choice after one round than after another."""
    has_round_limit = bool(battle.attacker.ways_out.round_limit)
    # An army's count of rounds stops at `most_rounds_counted`. With no round limit, that is above 1
    # only if an AA gun fires for a set number of rounds, such as the first 3.
    guns_stop_firing_later = battle.attacker.most_rounds_counted > 1
    return has_round_limit or guns_stop_firing_later


class _RoundChoices:
    """The solver's choices after one round or, if rounds are all alike, after any."""

    def __init__(self, battle: Battle, choices: Choices, rounds_fought: int) -> None:
        self.choices = choices
        # A muster reads an army's `fighting` counts: as a number of units, or as units by name.
        self.attack_muster = battle.attacker.muster
        self.defence_muster = battle.defender.muster
        # `rounds_fought` is always 0 in a battle that does not count its rounds.
        self.after_round = rounds_fought if rounds_fought and _rounds_differ(battle) else None
        """The round to name in these rules, or None if they hold after any."""

        # An army with `sinking` units is in the middle of a round, where there is no choice.
        self.attacker_count_by_row: dict[int, int] = {}
        """The size of each attacking army of this round. Defending armies count no rounds."""
        for row, army in enumerate(choices.attackers):
            if army.rounds == rounds_fought and not army.sinking:
                self.attacker_count_by_row[row] = self.attack_muster.size(army.fighting)

        self.columns_by_defender_count: dict[int, ColumnSet] = defaultdict(int)
        for column, army in enumerate(choices.defenders):
            if not army.sinking:
                defender_count = self.defence_muster.size(army.fighting)
                self.columns_by_defender_count[defender_count] |= _only_column(column)

    def thresholds(self) -> list[Threshold]:
        """Return the threshold for each number of defenders, from the most down."""
        # For each number of attackers: the columns that it may retreat from, and that it does.
        offered = self._columns_by_attacker_count(self.choices.offered)
        retreats = self._columns_by_attacker_count(self.choices.retreats)
        thresholds = []
        for defender_count, columns in sorted(self.columns_by_defender_count.items(), reverse=True):
            counts_with_a_choice = [count for count in offered if offered[count] & columns]
            if not counts_with_a_choice:
                continue  # No attacker may retreat from this many defenders.
            counts_retreating = [
                count for count in counts_with_a_choice if retreats[count] & columns
            ]
            press_on_with = _fewest_to_press_on(counts_with_a_choice, counts_retreating)
            thresholds.append(Threshold(defender_count, press_on_with, self.after_round))
        return thresholds

    def _flagged_columns(self, table: bytes, row: int) -> ColumnSet:
        """Return the columns whose flag is set, in one row of one of the solver's tables."""
        row_length = len(self.choices.defenders)
        row_bytes = table[row * row_length : (row + 1) * row_length]
        return int.from_bytes(row_bytes, "little")

    def _columns_by_attacker_count(self, table: bytes) -> dict[int, ColumnSet]:
        """Return, for each number of attackers, the columns flagged in any row of that size."""
        columns: dict[int, ColumnSet] = defaultdict(int)
        for row, attacker_count in self.attacker_count_by_row.items():
            columns[attacker_count] |= self._flagged_columns(table, row)
        return columns

    def exceptions(self, thresholds: list[Threshold]) -> list[Matchup]:
        """Return the matchups that press on although they are below their threshold."""
        cells = list(self._cells_pressing_on_below(thresholds))
        # Those with the most defenders come first, as the thresholds do.
        cells.sort(key=self._defender_count_in_cell, reverse=True)
        attackers_of = cache(self.attack_muster.survivors)
        defenders_of = cache(self.defence_muster.survivors)
        pairs = []
        for row, column in cells:
            attackers = attackers_of(self.choices.attackers[row].fighting)
            defenders = defenders_of(self.choices.defenders[column].fighting)
            pairs.append((attackers, defenders))
        # Several cells may have the same survivors, and are then shown once.
        matchups = []
        for attackers, defenders in dict.fromkeys(pairs):
            matchups.append(Matchup(dict(attackers), dict(defenders), self.after_round))
        return matchups

    def _defender_count_in_cell(self, cell: tuple[int, int]) -> int:
        _row, column = cell
        return self.defence_muster.size(self.choices.defenders[column].fighting)

    def _cells_pressing_on_below(self, thresholds: list[Threshold]) -> Iterator[tuple[int, int]]:
        """Yield each (row, column) that is below its threshold, and may retreat, but fights on."""
        columns_too_strong_for = cache(partial(self._columns_too_strong_for, thresholds))
        for row, attacker_count in self.attacker_count_by_row.items():
            has_choice = self._flagged_columns(self.choices.offered, row)
            fights_on = self._flagged_columns(self.choices.fought, row)
            is_below_threshold = columns_too_strong_for(attacker_count)
            for column in _list_columns(has_choice & fights_on & is_below_threshold):
                yield row, column

    def _columns_too_strong_for(
        self, thresholds: list[Threshold], attacker_count: int
    ) -> ColumnSet:
        """Return the columns against which the thresholds tell this many attackers to retreat."""
        columns = 0
        for defender_count, press_on_with, _round in thresholds:
            if press_on_with is None or attacker_count < press_on_with:
                columns |= self.columns_by_defender_count[defender_count]
        return columns


def _fewest_to_press_on(with_a_choice: list[int], retreating: list[int]) -> int | None:
    """Return the number of attackers from which none retreat. None if even the largest does.

    If armies of 1 to 9 units have the choice, and some of 1, 2 and 4 units retreat, this is 5.
    """
    largest_retreating = max(retreating, default=0)
    if largest_retreating == max(with_a_choice):
        return None
    return largest_retreating + 1


def _only_column(column: int) -> ColumnSet:
    """Return the set that holds just this column."""
    return 1 << (BITS_PER_COLUMN * column)


def _list_columns(columns: ColumnSet) -> Iterator[int]:
    """Yield the columns of a set, from the lowest up."""
    while columns:
        lowest_bit = columns & -columns  # In two's complement, this keeps only the lowest set bit.
        columns -= lowest_bit
        yield (lowest_bit.bit_length() - 1) // BITS_PER_COLUMN
