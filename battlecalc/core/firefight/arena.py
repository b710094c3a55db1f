"""A firefight with its armies numbered, as both back ends need it.

An *arena* is the two sides' rosters. A *pair* is one army from each, written as one number. If 2
infantry and 1 tank (4 armies, counting the empty one) attack 2 infantry (3 armies), the width is
3 and there are 12 pairs. Pair 0 is the start, and pair 2 * 3 + 1 is the tank against one
infantry.

To *settle* a pair is to apply what happens between rounds without dice: it fights on as it is,
becomes another pair (as when submarines submerge), or ends the battle. Whether it fights on
depends only on each army's *standing*, such as whether it has any unit left. An army's *cover* is
what the enemy's dice depend on, such as having a destroyer. A *volley* is the dice that it throws.
"""

from __future__ import annotations

from collections.abc import Collection
from math import inf
from typing import Any, TypeAlias

from battlecalc.core import limits
from battlecalc.core.chain import End
from battlecalc.core.firefight.protocol import Armies, Firefight
from battlecalc.core.firefight.roster import Roster

VectorTables: TypeAlias = Any
"""The vector back end's private record of both sides' fire. An arena only keeps it."""

SETTLINGS_A_VOLLEY = 4
"""For estimates: asking the game for a volley counts as much as settling so many pairs."""

VARIETY_EXPONENT = 0.25
"""For estimates: a state's moves grow as this power of the number of pairs of the same sizes."""


class Arena:
    """Both rosters. A pair of armies is the one number `attacker * width + defender`."""

    def __init__(
        self,
        battle: Firefight,
        starts: Collection[Armies],
        most_pairs: float = inf,
        most_armies: int = limits.ARMIES,
    ) -> None:
        """Number both sides' armies, or raise `LimitError` if there are too many.

        `most_armies` is for one side. Armies and pairs count once for each phase of a round.
        """
        self.battle = battle
        self.phases = battle.phases
        self.attackers, self.defenders = _make_rosters(battle, starts, most_pairs, most_armies)
        self.width = len(self.defenders)
        self.size = len(self.attackers) * self.width
        """The number of pairs."""
        self.retreats: bytes | None = None
        """For each pair, 1 if the attacker chooses to retreat. `solve.py` sets it, if asked to."""
        self.tables: list[VectorTables] = []
        """A box for one item, which the vector back end's first sweep fills. An arena's copies have
        the same box, so that all see the item once any of them has made it."""
        self._fights_by_standings: dict[tuple[int, int], bool] = {}

    def copy_for(self, battle: Firefight) -> Arena:
        """Return an arena of the same armies, with `battle`'s rules between rounds and no choices.

        It shares the rosters and `tables`, which do not depend on those rules.
        """
        from copy import copy

        arena = copy(self)
        arena.battle = battle
        arena.retreats = None
        arena._fights_by_standings = {}
        return arena

    def pair(self, armies: Armies) -> int:
        """Return the number of the pair that these two armies make."""
        attacker, defender = armies
        return self.attackers.numbers[attacker] * self.width + self.defenders.numbers[defender]

    def armies(self, pair: int) -> Armies:
        """Return the pair's two armies, in the game's own terms."""
        attacker, defender = divmod(pair, self.width)
        return self.attackers.armies[attacker], self.defenders.armies[defender]

    def fights(self, pair: int) -> bool:
        """Tell whether the pair goes straight on to another round, unless the attacker retreats."""
        attacker, defender = divmod(pair, self.width)
        # The answer depends only on the two standings, so the game is asked once for them.
        standings = self.attackers.standing_index[attacker], self.defenders.standing_index[defender]
        fights = self._fights_by_standings.get(standings)
        if fights is None:
            armies = self.armies(pair)
            fights = self.battle.settle(*armies) == armies
            self._fights_by_standings[standings] = fights
        return fights

    def settle(self, pair: int) -> int | End:
        """Return the pair that fights the next round, or the end, given the chosen retreats."""
        if self.retreats and self.retreats[pair]:
            return self.retreat(pair)
        return self.settle_if_staying(pair)

    def settle_if_staying(self, pair: int) -> int | End:
        """Return the pair that fights the next round, or the end, if the attacker stays."""
        if self.fights(pair):
            return pair
        settled = self.battle.settle(*self.armies(pair))
        return settled if isinstance(settled, End) else self.pair(settled)

    def retreat(self, pair: int) -> int | End:
        """Return the end or the pair that follows a retreat: the same pair if nobody can leave."""
        after_retreat = self.battle.retreat(*self.armies(pair))
        if after_retreat is None:
            return pair
        return after_retreat if isinstance(after_retreat, End) else self.pair(after_retreat)

    def estimate_volleys(self) -> int:
        """Estimate the work of asking the game for dice and for settling, counted in volleys."""
        attackers, defenders = self.attackers, self.defenders
        # An army's dice depend on the enemy only through its cover, so it has a volley for each.
        attacking_volleys = len(attackers) * len(defenders.covers)
        defending_volleys = len(defenders) * len(attackers.covers)
        # The game settles each pair of standings once.
        settlings = len(attackers.standings) * len(defenders.standings)
        return attacking_volleys + defending_volleys + settlings // SETTLINGS_A_VOLLEY

    def estimate_moves_per_state(self) -> float:
        """Estimate how many *moves*, or different results of the dice, a typical pair has."""
        # A side's size here is the number of hits that it takes to destroy its largest army.
        attacker_size = max(self.attackers.depths())
        defender_size = max(self.defenders.depths())
        # Typically half of the smaller side is left, and a side loses from none up to that many.
        losses_a_side = min(attacker_size, defender_size) / 2 + 1
        moves = losses_a_side * losses_a_side
        if self.phases == 1:
            return moves
        # A second phase means a surprise strike, whose hits cannot fall on every unit. That leaves
        # many different armies of each size, and so a few more moves.
        pairs_of_sizes = (attacker_size + 1) * (defender_size + 1)
        variety = self.size / pairs_of_sizes  # The pairs of armies for each pair of sizes.
        return float(moves * variety**VARIETY_EXPONENT)


def _make_rosters(
    battle: Firefight, starts: Collection[Armies], most_pairs: float, most_armies: int
) -> tuple[Roster, Roster]:
    """Return the attacker's roster and the defender's, or raise `LimitError` beyond the limits."""
    phases = battle.phases
    # `most_armies` and `most_pairs` count each army and pair once for every phase.
    armies_allowed = most_armies // phases
    # Whatever the caller allows, every battle has this limit. Two phases mean a surprise strike.
    general_limit = limits.PAIRS if phases == 1 else limits.PAIRS_WITH_STRIKE
    pairs_allowed = int(min(most_pairs / phases, general_limit))

    defender_starts = [defender for _, defender in starts]
    defenders = Roster(battle.defender, defender_starts, phases, armies_allowed)
    # The limit on pairs leaves room for only so many attackers against these defenders.
    attackers_allowed = min(armies_allowed, pairs_allowed // len(defenders))
    attacker_starts = [attacker for attacker, _ in starts]
    attackers = Roster(battle.attacker, attacker_starts, phases, attackers_allowed)
    return attackers, defenders
