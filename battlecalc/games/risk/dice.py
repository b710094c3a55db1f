"""The odds of one round, counted from the dice.

Each side sorts its dice. The highest of each side make a *pair*, then the next highest, until one
side has no more. The lower die of each pair loses an army.
"""

from __future__ import annotations

from collections import Counter
from functools import lru_cache
from math import comb, gcd
from typing import NamedTuple

from battlecalc.errors import LimitError

MOST_COUNTING = 12_000_000
"""The most steps that counting a round may take, so that odd dice are refused and never hang."""

Throws = Counter[tuple[int, ...]]
"""How many throws give each list of results, highest first."""


class Hand(NamedTuple):
    """One side's dice, largest first, and what is added to the highest result and to every one.

    With `clamp`, a bonus cannot take a score below 1, or above 6 or the largest die's top face.
    """

    sides: tuple[int, ...]
    highest: int = 0
    every: int = 0
    clamp: bool = False

    def of(self, armies: int) -> Hand:
        """The dice that so many armies throw: the larger ones, when they run short."""
        return self._replace(sides=self.sides[:armies])

    def kept(self, pairs: int) -> int:
        """How many of the highest dice can end up in the pairs."""
        # A penalty on the highest die can drop it below the next one.
        contenders = pairs + 1 if self.highest < 0 else pairs
        return min(len(self.sides), contenders)

    def throws(self, pairs: int) -> Throws:
        """Count the throws that give each list of scores for so many pairs, bonuses included."""
        kept = self.kept(pairs)
        thrown: Throws = Counter({(): 1})
        for sides in self.sides:
            before, thrown = thrown, Counter()
            for faces, ways in before.items():
                for face in range(1, sides + 1):
                    highest_first = sorted((*faces, face), reverse=True)
                    thrown[tuple(highest_first[:kept])] += ways
        results: Throws = Counter()
        for (first, *rest), ways in thrown.items():
            scores = [score + self.every for score in (first + self.highest, *rest)]
            if self.clamp:
                scores = [min(max(score, 1), max(6, self.sides[0])) for score in scores]
            results[tuple(sorted(scores, reverse=True)[:pairs])] += ways
        return results


def check_countable(attacker: Hand, defender: Hand) -> None:
    """Refuse hands whose throws would take too long to count."""
    pairs = min(len(attacker.sides), len(defender.sides))
    sides = max(attacker.sides + defender.sides)
    kept = max(attacker.kept(pairs), defender.kept(pairs))
    dice = len(attacker.sides) + len(defender.sides)
    sorted_throws = comb(sides + kept - 1, kept)
    # Each face of each die is sorted into each throw of the dice that are kept.
    if sorted_throws * sides * kept * dice > MOST_COUNTING:
        raise LimitError(
            f"{dice} dice of up to {sides} sides are over the limit on throws to count. "
            "Use fewer dice, or smaller ones."
        )


@lru_cache(maxsize=256)
def round_odds(attacker: Hand, defender: Hand, attacker_wins_ties: bool) -> tuple[int, ...]:
    """The weights with which the attacker loses 0, 1, 2... of the pairs.

    The pairs are not independent, so whole throws are counted. Trying every throw against every
    other is slow with large dice: instead each attack die in turn gives way to the defence die
    that it meets, until only the defender's throw is left.
    """
    pairs = min(len(attacker.sides), len(defender.sides))
    defences = defender.throws(pairs)
    scores = sorted({score for throw in defences for score in throw})
    # A key is a throw and the pairs that the attacker has lost so far. The throw has the defender's
    # scores in the pairs already compared, and the attacker's in the rest.
    table = Counter({(throw, 0): ways for throw, ways in attacker.throws(pairs).items()})
    for pair in range(pairs):
        before, table = table, Counter()
        for (throw, lost), ways in before.items():
            for score in scores:
                # The defender's scores are sorted, so none is above the one before it.
                if pair and score > throw[pair - 1]:
                    break
                beaten = throw[pair] + attacker_wins_ties <= score
                table[(*throw[:pair], score, *throw[pair + 1 :]), lost + beaten] += ways
    weights = [0] * (pairs + 1)
    for (throw, lost), ways in table.items():
        # Each throw is now wholly the defender's, and counts as often as it can be thrown.
        weights[lost] += ways * defences[throw]
    common = gcd(*weights)
    return tuple([weight // common for weight in weights])
