"""The odds of one round, counted from the dice.

Each side sorts its dice. The highest of each side make a *pair*, then the next highest, until one
side has no more. The lower die of each pair loses an army. A die's *score* is its face plus any
bonus. A *throw* is one side's faces or scores, highest first, and its *ways* are the number of
equally likely rolls that give it: two dice give (6, 5) in two ways, and (6, 6) in one.
"""

from collections import Counter
from collections.abc import Iterable, Mapping
from functools import lru_cache
from math import comb, gcd
from typing import NamedTuple, Self

from battlecalc.errors import LimitError

USUAL_SIDES = 6

MOST_COUNTING_STEPS = 12_000_000
"""The most steps that counting a round may take, so that odd dice are refused and never hang."""

Throw = tuple[int, ...]

Comparisons = Counter[tuple[Throw, Throw, int]]
"""The attacker's ways of reaching each half-compared round.

A key is (the defender's scores in the pairs compared so far, the attacker's scores that are still
to be compared, the pairs that the attacker has lost).
"""


class Hand(NamedTuple):
    """One side's dice, and their bonuses."""

    sides: tuple[int, ...]
    """The sides of each die, largest first."""
    highest_bonus: int = 0
    """This is added to the highest face thrown. It may be negative."""
    every_bonus: int = 0
    """This is added to every face."""
    clamp: bool = False
    """Whether a score is held from 1 to 6, or to the top face of a larger die."""

    def largest(self, dice: int) -> Self:
        """The hand cut down to this many dice. A side short of armies throws its largest ones."""
        return self._replace(sides=self.sides[:dice])

    def dice_that_matter(self, pairs: int) -> int:
        """How many of the highest faces can end up in this many pairs."""
        contenders = pairs
        if self.highest_bonus < 0:
            contenders += 1  # A penalty can drop the highest die out, and let the next one in.
        return min(len(self.sides), contenders)

    def count_throws(self, pairs: int) -> Counter[Throw]:
        """The ways of each throw of scores, cut down to the dice that go into the pairs."""
        throws: Counter[Throw] = Counter()
        for faces, ways in self._count_faces(self.dice_that_matter(pairs)).items():
            scores = self._scores(faces)
            throws[scores[:pairs]] += ways
        return throws

    def _count_faces(self, kept: int) -> Counter[Throw]:
        """The ways of each throw of the `kept` highest faces, counted by adding a die at a time."""
        throws: Counter[Throw] = Counter({(): 1})
        for sides in self.sides:
            with_this_die: Counter[Throw] = Counter()
            for faces, ways in throws.items():
                for face in range(1, sides + 1):
                    highest_first = sorted((*faces, face), reverse=True)
                    with_this_die[tuple(highest_first[:kept])] += ways
            throws = with_this_die
        return throws

    def _scores(self, faces: Throw) -> Throw:
        """Add the bonuses to a throw of faces, and sort it again."""
        scores = [face + self.every_bonus for face in faces]
        scores[0] += self.highest_bonus
        if self.clamp:
            top_face = max(USUAL_SIDES, *self.sides)
            scores = [min(max(score, 1), top_face) for score in scores]
        return tuple(sorted(scores, reverse=True))


def check_countable(attacker: Hand, defender: Hand) -> None:
    """Refuse hands whose throws would take too long to count."""
    pairs = min(len(attacker.sides), len(defender.sides))
    dice = len(attacker.sides) + len(defender.sides)
    sides = max(attacker.sides + defender.sides)
    kept = max(attacker.dice_that_matter(pairs), defender.dice_that_matter(pairs))
    # This is the number of ways to choose `kept` faces, with repeats and in no order.
    throws = comb(sides + kept - 1, kept)
    # Counting sorts each face of each die into each of those throws, at about `kept` steps a time.
    steps = dice * sides * throws * kept
    if steps > MOST_COUNTING_STEPS:
        raise LimitError(
            f"{dice} dice of up to {sides} sides are over the limit on throws to count. "
            "Use fewer dice, or smaller ones."
        )


@lru_cache(maxsize=256)
def round_odds(attacker: Hand, defender: Hand, attacker_wins_ties: bool) -> tuple[int, ...]:
    """The weights with which the attacker loses 0, 1, 2... of the pairs, in lowest terms.

    One die against one gives (5, 7): the attacker wins 15 of the 36 rolls, and loses 21.

    The pairs are not independent, so whole throws are counted. To try every throw against every
    other would be slow with large dice. Instead the defender's throw is built up a score at a time.
    Each attacking score is forgotten once it is compared, so many throws merge on the way.
    """
    pairs = min(len(attacker.sides), len(defender.sides))
    defence_throws = defender.count_throws(pairs)
    continuations = _continuations(defence_throws)

    comparisons: Comparisons = Counter()
    for attack_throw, ways in attacker.count_throws(pairs).items():
        comparisons[(), attack_throw, 0] = ways  # No pair is compared yet, so none is lost.
    for _ in range(pairs):
        comparisons = _compare_next_pair(comparisons, continuations, attacker_wins_ties)
    return _weights_by_loss(comparisons, defence_throws, pairs)


def _continuations(throws: Iterable[Throw]) -> dict[Throw, set[Throw]]:
    """How each beginning of these throws can go on by one score: (2,) to (2, 2) and (2, 1)."""
    continuations: dict[Throw, set[Throw]] = {}
    for throw in throws:
        for length in range(len(throw)):
            continuations.setdefault(throw[:length], set()).add(throw[: length + 1])
    return continuations


def _compare_next_pair(
    comparisons: Comparisons, continuations: Mapping[Throw, set[Throw]], attacker_wins_ties: bool
) -> Comparisons:
    """Compare the attacker's next score with each score that the defender's next die can have.

    For example, ((), (5, 3), 0) becomes ((4,), (3,), 0) against a 4, and ((6,), (3,), 1) against
    a 6.
    """
    compared: Comparisons = Counter()
    for (defence_so_far, attack_left, lost_before), ways in comparisons.items():
        attack_score, attack_after = attack_left[0], attack_left[1:]
        defender_needs = attack_score + 1 if attacker_wins_ties else attack_score
        for defence in continuations[defence_so_far]:
            lost = lost_before + 1 if defence[-1] >= defender_needs else lost_before
            compared[defence, attack_after, lost] += ways
    return compared


def _weights_by_loss(
    comparisons: Comparisons, defence_throws: Counter[Throw], pairs: int
) -> tuple[int, ...]:
    """Add up the fully compared rounds by the pairs that the attacker lost, in lowest terms."""
    weights = [0] * (pairs + 1)
    for (defence_throw, _, pairs_lost), attack_ways in comparisons.items():
        defence_ways = defence_throws[defence_throw]
        weights[pairs_lost] += attack_ways * defence_ways
    divisor = gcd(*weights)
    return tuple([weight // divisor for weight in weights])
