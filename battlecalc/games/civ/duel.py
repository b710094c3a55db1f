"""A duel as the core sees it. Each side's count is the hits that it can still take.

In each round one side wins and hits the other, always for the same damage. While a side has *first
strikes* left, a round that it loses does it no harm. An attacker about to take a fatal hit may
*withdraw* instead. A unit with a *siege limit* cannot kill: its duel ends when a hit would take the
defender below the attacker's `stops_at_hp`.
"""

from collections.abc import Sequence
from enum import StrEnum
from fractions import Fraction
from typing import NamedTuple

from battlecalc.core.chain import STOPPED, End, ratio
from battlecalc.core.method import Method
from battlecalc.core.skirmish.protocol import Clock, Position, Step
from battlecalc.games.civ.models import CombatModel, duel_terms
from battlecalc.games.civ.tile import Tile
from battlecalc.games.civ.unit import CivUnit
from battlecalc.games.common.tally import Scene


class DuelEnding(StrEnum):
    """How a duel ends, from the attacker's point of view."""

    WON = "won"
    LOST = "lost"
    WITHDRAWS = "withdraws"
    LIMIT_REACHED = "limit_reached"


# The core's *clock* is whatever else runs down in a battle. Here it is a pair: the first strikes
# that are left, and which side has them.
ATTACKER_STRIKES, DEFENDER_STRIKES = 1, -1
NO_FIRST_STRIKES: Clock = (0, ATTACKER_STRIKES)
WITHDRAWN: Clock = (-1,)
"""This clock, which is lower than any other, marks that the attacker has withdrawn."""


class DuelSetting(NamedTuple):
    """All that every duel on a tile shares."""

    tile: Tile
    model: CombatModel
    method: Method
    first_loss: bool = False
    """Whether a duel stops at its first hit."""

    def withdrawal_percent(self, attacker: CivUnit) -> Fraction:
        """Return the attacker's chance of withdrawing here. From a ship, it cannot withdraw."""
        if self.tile.amphibious:
            return Fraction(0)
        return attacker.withdrawal_percent


class Fight:
    """One duel, as a `Skirmish`."""

    def __init__(self, attacker: CivUnit, defender: CivUnit, setting: DuelSetting) -> None:
        self.attacker, self.defender, self.setting = attacker, defender, setting
        self.terms = duel_terms(setting.model, attacker, defender, setting.tile)
        self.withdrawal_percent = setting.withdrawal_percent(attacker)
        self.withdrawal_chance = self.withdrawal_percent / 100

        # A side is beaten below 1 hp. Against a siege unit, a defender is beaten below the limit.
        defenders_least_hp = max(1, attacker.stops_at_hp)
        self.hits_to_beat_attacker = _hits_to_fall_below(
            least_hp=1, hp=attacker.hp, damage=self.terms.defender_damage
        )
        self.hits_to_beat_defender = _hits_to_fall_below(
            least_hp=defenders_least_hp, hp=defender.hp, damage=self.terms.attacker_damage
        )
        # The core reuses one round's steps for all counts from `corner` up. That shortcut is
        # turned off here, by putting `corner` above the counts at the start.
        self.corner = self.hits_to_beat_attacker + 1, self.hits_to_beat_defender + 1

    @property
    def attacker_success(self) -> DuelEnding:
        """The ending in which the attacker has landed all the hits that it needs."""
        return DuelEnding.LIMIT_REACHED if self.attacker.has_siege_limit else DuelEnding.WON

    def starting_positions(self) -> dict[Position, float]:
        """Return the chance of each starting position. They differ in the first strikes drawn."""
        total_weight = sum(self.terms.net_strike_weights.values())
        chances: dict[Position, float] = {}
        # The two sides' first strikes cancel, so the net is the attacker's less the defender's.
        for net_strikes, weight in self.terms.net_strike_weights.items():
            striker = DEFENDER_STRIKES if net_strikes < 0 else ATTACKER_STRIKES
            clock = abs(net_strikes), striker
            position = self.hits_to_beat_attacker, self.hits_to_beat_defender, clock
            chances[position] = ratio(weight, total_weight, self.setting.method.exact)
        return chances

    def steps(self, attacker: int, defender: int, clock: Clock) -> Sequence[Step]:
        """Return a round's outcomes: the attacker wins it, loses it, or loses it and withdraws.

        `attacker` and `defender` are the hits that each can still take. A step is the hits on the
        attacker, the hits on the defender, the next clock and a weight.
        """
        strikes_left, striker = clock
        next_clock = (strikes_left - 1, striker) if strikes_left > 1 else NO_FIRST_STRIKES

        # The loser of the round takes a hit, unless it has a first strike left.
        hits_on_attacker = 0 if strikes_left and striker == ATTACKER_STRIKES else 1
        hits_on_defender = 0 if strikes_left and striker == DEFENDER_STRIKES else 1

        # The attacker wins `wins` out of `rounds`. If it loses, it withdraws `escapes` times out of
        # `attempts`, but only from a hit that would kill it.
        wins, rounds = self.terms.attacker_round_odds.as_integer_ratio()
        loss_is_fatal = hits_on_attacker == attacker
        if loss_is_fatal:
            escapes, attempts = self.withdrawal_chance.as_integer_ratio()
        else:
            escapes, attempts = 0, 1

        # The weights must be whole numbers, so they are out of `rounds * attempts`.
        win_weight = wins * attempts
        withdraw_weight = (rounds - wins) * escapes
        lose_weight = (rounds - wins) * (attempts - escapes)
        steps: list[Step] = []
        if win_weight:
            steps.append((0, hits_on_defender, next_clock, win_weight))
        if lose_weight:
            steps.append((hits_on_attacker, 0, next_clock, lose_weight))
        if withdraw_weight:
            steps.append((0, 0, WITHDRAWN, withdraw_weight))
        return steps

    def ending(self, attacker: int, defender: int, clock: Clock) -> str | None:
        """Return how the duel has ended, or None. The counts are the hits each can still take."""
        if clock == WITHDRAWN:
            return DuelEnding.WITHDRAWS
        if attacker == 0:
            return DuelEnding.LOST
        if defender == 0:
            return self.attacker_success
        if self.setting.first_loss:
            was_hit = attacker < self.hits_to_beat_attacker or defender < self.hits_to_beat_defender
            if was_hit:
                return STOPPED
        return None

    def attacker_hp(self, end: End) -> int:
        """Return the attacker's final hp. `end.attacker` is the hits that it could still take."""
        hits_taken: int = self.hits_to_beat_attacker - end.attacker
        return max(0, self.attacker.hp - hits_taken * self.terms.defender_damage)

    def defender_hp(self, end: End) -> int:
        """Return the defender's final hp, which is never below the attacker's siege limit, or 0."""
        hits_taken: int = self.hits_to_beat_defender - end.defender
        hp = self.defender.hp - hits_taken * self.terms.attacker_damage
        return max(self.attacker.stops_at_hp, hp)

    def scene(self, end: End) -> Scene:
        """Return the end as a player sees it: who is alive, and with how many hp."""
        attacker_hp, defender_hp = self.attacker_hp(end), self.defender_hp(end)
        attacker_left = ((self.attacker.name, 1),) if attacker_hp else ()
        defender_left = ((self.defender.name, 1),) if defender_hp else ()
        return Scene(attacker_left, defender_left, attacker_hp, defender_hp)


def _hits_to_fall_below(least_hp: int, *, hp: int, damage: int) -> int:
    """Return how many hits of this damage take a unit from `hp` to less than `least_hp`."""
    hits_survived = (hp - least_hp) // damage
    return hits_survived + 1
