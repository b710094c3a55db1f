"""A firefight with its armies numbered, and the same as a chain for the scalar sweep.

An *arena* is the two sides' rosters. A *pair* is one army from each, written as one number. If 2
infantry and 1 tank (4 armies, counting the empty one) attack 2 infantry (3 armies), the width is
3 and there are 12 pairs. Pair 0 is the start, and pair 2 * 3 + 1 is the tank against one
infantry.

To *settle* a pair is to apply what happens between rounds without dice: it fights on as it is,
becomes another pair (as when submarines submerge), or ends the battle.
"""

from __future__ import annotations

from collections.abc import Collection
from math import inf
from typing import Any

from battlecalc.core import limits
from battlecalc.core.chain import End, Moves
from battlecalc.core.dice import Rolls, Volley, unpack
from battlecalc.core.firefight.protocol import Armies, Firefight
from battlecalc.core.firefight.roster import Roster


class Arena:
    """Both rosters. A pair of armies is the one number `attacker * width + defender`."""

    def __init__(
        self,
        battle: Firefight,
        starts: Collection[Armies],
        pairs: float = inf,
        armies: int = limits.ARMIES,
    ) -> None:
        """Raises `LimitError` beyond so many `pairs`, or so many `armies` on one side."""
        self.battle = battle
        self.phases = battle.phases
        limit = limits.PAIRS if self.phases == 1 else limits.PAIRS_WITH_STRIKE
        most = armies // self.phases
        self.defenders = Roster(battle.defender, (d for _, d in starts), self.phases, most)
        self.width = len(self.defenders)
        # The limit on pairs leaves room for only so many attackers against these defenders.
        most = min(most, int(min(pairs / self.phases, limit)) // self.width)
        self.attackers = Roster(battle.attacker, (a for a, _ in starts), self.phases, most)
        self.size = len(self.attackers) * self.width
        self.retreats: bytes | None = None
        """Where the attacker chooses to retreat, by pair, once that has been worked out."""
        self.tables: list[Any] = []
        """What a back end has worked out from the rosters alone, for its next sweep of them."""
        self._fights: dict[tuple[int, int], bool] = {}

    def fought_as(self, battle: Firefight) -> Arena:
        """The same armies, with other rules between the rounds."""
        other = object.__new__(Arena)
        other.__dict__.update(self.__dict__, battle=battle, retreats=None, _fights={})
        return other

    def pair(self, armies: Armies) -> int:
        return self.attackers.numbers[armies[0]] * self.width + self.defenders.numbers[armies[1]]

    def armies(self, pair: int) -> Armies:
        attacker, defender = divmod(pair, self.width)
        return self.attackers.armies[attacker], self.defenders.armies[defender]

    def fights(self, pair: int) -> bool:
        """Whether these armies go straight on to another round, unless the attacker retreats."""
        attacker, defender = divmod(pair, self.width)
        # The answer depends only on the two standings, so the game is asked once for them.
        standings = self.attackers.standing[attacker], self.defenders.standing[defender]
        known = self._fights.get(standings)
        if known is None:
            armies = self.armies(pair)
            known = self._fights[standings] = self.battle.settle(*armies) == armies
        return known

    def settle(self, pair: int) -> int | End:
        """The pair that fights the next round, or the end, with the attacker's chosen retreats."""
        if self.retreats and self.retreats[pair]:
            return self.retreat(pair)
        return self.without_retreats(pair)

    def without_retreats(self, pair: int) -> int | End:
        """The pair that fights the next round, or the end, if the attacker chooses to stay."""
        if self.fights(pair):
            return pair
        settled = self.battle.settle(*self.armies(pair))
        return settled if isinstance(settled, End) else self.pair(settled)

    def retreat(self, pair: int) -> int | End:
        """What follows a retreat: the same pair if nobody can leave."""
        left = self.battle.retreat(*self.armies(pair))
        if left is None:
            return pair
        return left if isinstance(left, End) else self.pair(left)

    def aims(self) -> int:
        """An estimate of the work of asking the game for dice and standings, counted in volleys."""
        ours, theirs = self.attackers, self.defenders
        # An army's dice depend on the enemy only through its cover, so it has a volley for each.
        volleys = len(ours) * len(theirs.covers) + len(theirs) * len(ours.covers)
        # Each pair of standings is settled once, and counts as a quarter of a volley.
        return volleys + len(ours.standings) * len(theirs.standings) // 4

    def moves_each(self) -> float:
        """An estimate of the number of moves from a typical state."""
        our_hits, their_hits = max(self.attackers.depths()), max(self.defenders.depths())
        # A typical state is half way down the shorter side, and both sides' hits vary.
        hits = (min(our_hits, their_hits) + 2) / 2
        if self.phases == 1:
            return hits * hits
        # Special hits leave many armies of each size, and so a few more moves.
        pairs_a_size = self.size / ((our_hits + 1) * (their_hits + 1))
        return float(hits * hits * pairs_a_size**0.25)


_Losses = tuple[list[tuple[int, float]], float, float]
"""The armies that can be left with their weights, the weight of no loss, and the total weight."""


class _ScalarFire:
    """What one side's dice leave of the other's armies, worked out once for each."""

    def __init__(
        self, firing: Roster, target: Roster, phase: int, rolls: Rolls, stride: int
    ) -> None:
        self.firing, self.target, self.phase, self.rolls = firing, target, phase, rolls
        self.stride = stride
        """What one of the target's armies adds to the number of a pair."""
        self._aims, self._aim = firing.aims_at(target, phase)
        # Both memos give a roll (weights by packed hits), and its losses by target army. `_by_army`
        # is keyed by firer and aim; firers with equal dice share one value.
        self._by_volley: dict[Volley, tuple[dict[int, float], dict[int, _Losses]]] = {}
        self._by_army: dict[tuple[int, int], tuple[dict[int, float], dict[int, _Losses]]] = {}
        self._after: list[dict[int, int]] = [{} for _ in target.armies]

    def losses(self, firer: int, army: int) -> _Losses:
        """What the army `firer` can leave of the target's `army`, with weights.

        Each army left is multiplied by `stride`, so an attacker's and a defender's add up to a
        pair.
        """
        aim = self._aim[army]
        thrown = self._by_army.get((firer, aim))
        if thrown is None:
            volley = self.firing.volley(firer, self._aims[aim])
            thrown = self._by_volley.setdefault(volley, (self.rolls.roll(volley), {}))
            self._by_army[firer, aim] = thrown
        roll, known = thrown
        losses = known.get(army)
        if losses is None:
            losses = known[army] = self._losses_to(roll, army)
        return losses

    def _losses_to(self, roll: dict[int, float], army: int) -> _Losses:
        left: dict[int, float] = {}
        after = self._after[army]
        for packed, weight in roll.items():
            rest = after.get(packed)
            if rest is None:
                rest = self.target.after(army, unpack(packed), self.phase) * self.stride
                after[packed] = rest
            left[rest] = left[rest] + weight if rest in left else weight
        stay = left.get(army * self.stride, 0)
        return list(left.items()), stay, sum(left.values())


class FirefightChain:
    """A state is `clock * arena.size + pair`.

    Under a limit on rounds the clock counts down to 1, when the attacker retreats. Whoever
    cannot retreat fights on at clock 0, as do battles with no limit.
    """

    def __init__(self, arena: Arena, exact: bool, rounds: int | None) -> None:
        self.arena = arena
        self.phases = arena.phases
        self.first = 0 if rounds is None else (rounds + 1) * arena.size
        rolls = Rolls(exact)
        attackers, defenders = arena.attackers, arena.defenders
        self._fire = [
            (
                _ScalarFire(defenders, attackers, phase, rolls, arena.width),
                _ScalarFire(attackers, defenders, phase, rolls, 1),
            )
            for phase in range(arena.phases)
        ]

    def rank(self, state: int) -> tuple[int, int]:
        arena = self.arena
        clock, pair = divmod(state, arena.size)
        attacker, defender = divmod(pair, arena.width)
        return clock, arena.attackers.ranks[attacker] + arena.defenders.ranks[defender]

    def moves(self, state: int, phase: int) -> Moves:
        """What one phase may leave of each side. One number from each list adds up to a state."""
        clock, pair = divmod(state, self.arena.size)
        attacker, defender = divmod(pair, self.arena.width)
        at_attacker, at_defender = self._fire[phase]
        attackers, attacker_stays, attacker_total = at_attacker.losses(defender, attacker)
        defenders, defender_stays, defender_total = at_defender.losses(attacker, defender)
        if clock:
            if phase == self.phases - 1:
                # The round is over, so even the same armies are another state.
                clock -= 1
                attacker_stays = 0
            # The clock is counted once in that sum, so only the attackers' numbers carry it.
            offset = clock * self.arena.size
            attackers = [(offset + army, weight) for army, weight in attackers]
        stay, total = attacker_stays * defender_stays, attacker_total * defender_total
        return attackers, defenders, stay, total

    def settle(self, state: int) -> int | End:
        clock, pair = divmod(state, self.arena.size)
        if clock == 1:
            return self.arena.retreat(pair)
        settled = self.arena.settle(pair)
        return settled if isinstance(settled, End) else state - pair + settled

    def position(self, state: int) -> End:
        return End(*self.arena.armies(state % self.arena.size))
