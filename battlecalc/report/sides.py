"""The two sides of a result, by name, for what a report says of each in turn."""

from typing import NamedTuple

from battlecalc.result import Duel, Duellist, Result, Side, State
from battlecalc.story import Army, spell

ATTACKER = "attacker"
SIDES = ATTACKER, "defender"

NOBODY = "nobody"


class Remains(NamedTuple):
    """What one side has in some state of a battle. Only a duellist has a health."""

    army: Army
    hp: int | None

    @property
    def size(self) -> int:
        return sum(self.army.values())

    def in_words(self, result: Result) -> str:
        """A duellist's health, or else the army with the names that the result's game uses."""
        if self.hp:
            return f"{self.hp} hp"
        return spell(self.army, result.story.plurals) or NOBODY


def side_of(result: Result, side: str) -> Side:
    return result.attacker if side == ATTACKER else result.defender


def duellist_of(duel: Duel, side: str) -> Duellist:
    return duel.attacker if side == ATTACKER else duel.defender


def size_at_start(result: Result, side: str) -> int:
    """The number of units that the side began with."""
    # A side of 3 units has four chances in `losses`: those of losing 0, 1, 2 and 3.
    return len(side_of(result, side).losses) - 1


def remains_of(state: State, side: str) -> Remains:
    if side == ATTACKER:
        return Remains(state.attacker, state.attacker_hp)
    return Remains(state.defender, state.defender_hp)


def both_in_words(state: State, result: Result) -> list[str]:
    """What the attacker has in this state, and what the defender has."""
    return [remains_of(state, side).in_words(result) for side in SIDES]
