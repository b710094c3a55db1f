"""A duel as the core sees it. Each side's count is the hits that it can still take.

In each round one side wins and hits the other, always for the same damage. While a side has *first
strikes* left, a round that it loses does it no harm. An attacker about to take a fatal hit may
*withdraw* instead. A siege unit cannot kill: its duel ends when a hit would take the defender below
`Unit.floor`.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from battlecalc.core.chain import STOPPED, End, ratio
from battlecalc.core.method import Method
from battlecalc.core.skirmish.protocol import Clock, Position, Step
from battlecalc.games.civ.models import MODELS, Terms
from battlecalc.games.civ.tile import Tile
from battlecalc.games.civ.unit import Unit
from battlecalc.games.common.tally import Scene

WON, LOST, WITHDRAWS, LIMIT_REACHED = "won", "lost", "withdraws", "limit_reached"

WITHDRAWN: Clock = (-1,)


class Fight:
    """One duel, as a `Skirmish`.

    The clock is a pair: the first strikes left, and who has them (1 for the attacker, -1 for the
    defender). It is WITHDRAWN once the attacker has withdrawn.
    """

    def __init__(
        self, attacker: Unit, defender: Unit, terms: Terms, withdrawal: Fraction, first_loss: bool
    ) -> None:
        self.attacker, self.defender, self.terms = attacker, defender, terms
        self.escape, self.first_loss = withdrawal / 100, first_loss
        dealt, taken = terms.damage
        # A hit that lands exactly on a siege limit does not end the fight.
        needed = (defender.hp - (attacker.floor or 1)) // dealt + 1
        # The hits that put an end to the attacker, and to the defender.
        self.hits = (attacker.hp - 1) // taken + 1, needed
        # The corner is beyond the start, so the core takes no two positions to be alike.
        self.corner = self.hits[0] + 1, self.hits[1] + 1

    def start(self, exact: bool) -> dict[Position, float]:
        """The chance of each starting position. They differ in the first strikes drawn."""
        draws = sum(self.terms.strikes.values())
        return {
            (*self.hits, (abs(net), -1 if net < 0 else 1)): ratio(weight, draws, exact)
            for net, weight in self.terms.strikes.items()
        }

    def steps(self, attacker: int, defender: int, clock: Clock) -> Sequence[Step]:
        """A round's outcomes: the attacker wins it, loses it, or loses it and withdraws.

        The weights are whole numbers, out of `rounds * tries`.
        """
        strikes, ahead = clock
        after = (strikes - 1, ahead) if strikes > 1 else (0, 1)
        # While first strikes last, only the side that has them can do damage.
        dealt = int(not strikes or ahead > 0)
        taken = int(not strikes or ahead < 0)
        wins, rounds = self.terms.attacker_odds.as_integer_ratio()
        # The attacker may withdraw only from a hit that would kill it.
        escapes, tries = self.escape.as_integer_ratio() if taken == attacker else (0, 1)
        steps = [
            (0, dealt, after, wins * tries),
            (taken, 0, after, (rounds - wins) * (tries - escapes)),
            (0, 0, WITHDRAWN, (rounds - wins) * escapes),
        ]
        return [step for step in steps if step[3]]

    def ending(self, attacker: int, defender: int, clock: Clock) -> str | None:
        if clock == WITHDRAWN:
            return WITHDRAWS
        if not attacker:
            return LOST
        if not defender:
            return LIMIT_REACHED if self.attacker.floor else WON
        return STOPPED if self.first_loss and (attacker, defender) != self.hits else None

    def defender_hp(self, end: End) -> int:
        taken: int = (self.hits[1] - end.defender) * self.terms.damage[0]
        return max(self.attacker.floor, self.defender.hp - taken)

    def scene(self, end: End) -> Scene:
        hits_taken = self.hits[0] - end.attacker
        attacker_hp = max(0, self.attacker.hp - hits_taken * self.terms.damage[1])
        defender_hp = self.defender_hp(end)
        attacker_left = ((self.attacker.name, 1),) if attacker_hp else ()
        defender_left = ((self.defender.name, 1),) if defender_hp else ()
        return Scene(attacker_left, defender_left, attacker_hp, defender_hp)


class Setting(NamedTuple):
    """All that every duel on a tile shares."""

    tile: Tile
    model: str
    method: Method
    first_loss: bool = False

    def withdrawal(self, attacker: Unit) -> Fraction:
        return Fraction(0) if self.tile.amphibious else attacker.withdrawal

    def fight(self, attacker: Unit, defender: Unit) -> Fight:
        terms = MODELS[self.model](attacker, defender, self.tile)
        return Fight(attacker, defender, terms, self.withdrawal(attacker), self.first_loss)
