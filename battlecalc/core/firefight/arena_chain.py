"""An arena as a chain, which is the form that the scalar sweeps take.

A *pair* is one army from each side, as the one number `attacker * arena.width + defender`. A
*state* is a pair and a clock, as the one number `clock * arena.size + pair`.

The *clock* enforces a limit on rounds: with a limit of 2 it reads 3 and then 2 before those rounds,
and at 1 the attacker must retreat. Whoever cannot retreat fights on at clock 0, as do battles with
no limit.

A *weight* is a chance times some total, which keeps it an integer in an exact solve. An *aim* is
how a side fires at an enemy army, and a *volley* is the dice that one army throws with one aim.
"""

from __future__ import annotations

from typing import TypeAlias

from battlecalc.core.chain import End, Moves
from battlecalc.core.dice import PackedRoll, Rolls, Volley, unpack
from battlecalc.core.firefight.arena import Arena
from battlecalc.core.firefight.roster import Roster

NO_LIMIT = 0
MUST_RETREAT = 1
"""These two are readings of the clock. Each higher one is a round that may still be fought."""


def starting_clock(rounds: int | None) -> int:
    """Return the clock at the start of a battle. `rounds` is its limit, or None if it has none."""
    return NO_LIMIT if rounds is None else MUST_RETREAT + rounds


class FirefightChain:
    """Fills the `Chain` protocol for an arena."""

    def __init__(self, arena: Arena, exact: bool, rounds: int | None) -> None:
        self.arena = arena
        self.phases = arena.phases
        self._starting_clock = starting_clock(rounds)
        rolls = Rolls(exact)
        attackers, defenders = arena.attackers, arena.defenders
        # Both lists are by phase.
        self._fire_at_attacker: list[_ScalarFire] = []
        self._fire_at_defender: list[_ScalarFire] = []
        for phase in range(arena.phases):
            # The firers come first, then their targets. A stride is the target's factor in a pair.
            at_attacker = _ScalarFire(defenders, attackers, phase, rolls, stride=arena.width)
            at_defender = _ScalarFire(attackers, defenders, phase, rolls, stride=1)
            self._fire_at_attacker.append(at_attacker)
            self._fire_at_defender.append(at_defender)

    def starting_state(self, pair: int) -> int:
        """Return the state in which this pair of armies begins the battle."""
        return self._starting_clock * self.arena.size + pair

    def rank(self, state: int) -> tuple[int, int]:
        """Return a sort key that falls with every move: the clock, and then both armies' ranks."""
        arena = self.arena
        clock, pair = divmod(state, arena.size)
        attacker, defender = divmod(pair, arena.width)
        return clock, arena.attackers.ranks[attacker] + arena.defenders.ranks[defender]

    def moves(self, state: int, phase: int) -> Moves:
        """Return what one phase may leave of each side, with weights.

        An army that is left is given as its term in the pair's number. So any attacker left plus
        any defender left is a pair, which is also a state at `NO_LIMIT`.
        """
        clock, pair = divmod(state, self.arena.size)
        attacker, defender = divmod(pair, self.arena.width)
        at_attacker = self._fire_at_attacker[phase]
        at_defender = self._fire_at_defender[phase]
        attackers_left, attacker_unhurt, attacker_total = at_attacker.losses(defender, attacker)
        defenders_left, defender_unhurt, defender_total = at_defender.losses(attacker, defender)
        # The two sides' dice are independent, so their weights multiply.
        stay_weight = attacker_unhurt * defender_unhurt  # The weight of nothing changing.
        moves = Moves(attackers_left, defenders_left, stay_weight, attacker_total * defender_total)
        if clock == NO_LIMIT:
            return moves
        return self._add_clock(moves, clock, phase)

    def _add_clock(self, moves: Moves, clock: int, phase: int) -> Moves:
        """Turn moves to pairs into moves to states, given the clock before this phase."""
        stay_weight = moves.stay_weight
        if phase == self.phases - 1:
            # The round is over, so the clock falls, and even the same armies are another state.
            clock -= 1
            stay_weight = 0
        # A state is the sum of two parts, so only the first of them carries the clock.
        clock_part = clock * self.arena.size
        first_parts = [(clock_part + part, weight) for part, weight in moves.first_parts]
        return Moves(first_parts, moves.second_parts, stay_weight, moves.total_weight)

    def settle(self, state: int) -> int | End:
        """Return the state that fights the next round, or the end of the battle."""
        clock, pair = divmod(state, self.arena.size)
        if clock == MUST_RETREAT:
            # If some units cannot leave, this returns their pair. With no clock added, that
            # number is a state at `NO_LIMIT`, so they fight to the end.
            return self.arena.retreat(pair)
        settled = self.arena.settle(pair)
        if isinstance(settled, End):
            return settled
        return clock * self.arena.size + settled

    def as_end(self, state: int) -> End:
        """Return the state's two armies, as if the battle ended there."""
        pair = state % self.arena.size
        return End(*self.arena.armies(pair))


_Losses: TypeAlias = tuple[list[tuple[int, float]], float, float]
"""The armies that can be left with their weights, the weight of no loss, and the total weight."""


class _Throw:
    """One volley's roll, and what it leaves of each army that it has been thrown at so far."""

    __slots__ = "losses_by_target", "roll"

    def __init__(self, roll: PackedRoll) -> None:
        self.roll = roll
        self.losses_by_target: dict[int, _Losses] = {}


class _ScalarFire:
    """What one side's dice leave of the other side's armies in one phase, worked out once each.

    A *firer* is an army that throws dice, and a *target* is one that takes the hits. What is left
    of a target is given as its part of a pair: its number times `stride`, which is the arena's
    width for an attacker and 1 for a defender.
    """

    def __init__(
        self, firers: Roster, targets: Roster, phase: int, rolls: Rolls, stride: int
    ) -> None:
        self.firers = firers
        self.targets = targets
        self.phase = phase
        self.rolls = rolls
        self.stride = stride
        self._aims, self._aim_index_by_target = firers.aims_at(targets, phase)

        # The rest is what has been worked out so far.
        self._throw_by_volley: dict[Volley, _Throw] = {}
        self._throw_by_firer_and_aim: dict[tuple[int, int], _Throw] = {}
        self._left_by_hits: list[dict[int, int]] = [{} for _ in targets.armies]
        """`_left_by_hits[target][packed_hits]` is what those hits leave of the target."""

    def losses(self, firer: int, target: int) -> _Losses:
        """Return what the firer's dice can leave of the target.

        That is each army left with its weight, the weight of no loss, and the total weight.
        """
        aim_index = self._aim_index_by_target[target]
        # Both the throw and its effect on this target are worked out once, and then looked up.
        throw = self._throw_by_firer_and_aim.get((firer, aim_index))
        if throw is None:
            throw = self._throw_by_firer_and_aim[firer, aim_index] = self._throw(firer, aim_index)
        losses = throw.losses_by_target.get(target)
        if losses is None:
            losses = throw.losses_by_target[target] = self._apply_roll(throw.roll, target)
        return losses

    def _throw(self, firer: int, aim_index: int) -> _Throw:
        """Return the firer's throw with this aim, which all firers with the same dice share."""
        volley = self.firers.volley(firer, self._aims[aim_index])
        throw = self._throw_by_volley.get(volley)
        if throw is None:
            throw = self._throw_by_volley[volley] = _Throw(self.rolls.roll(volley))
        return throw

    def _apply_roll(self, roll: PackedRoll, target: int) -> _Losses:
        """Deal each result of the roll to the target, and total the weights by what is left.

        Different results can leave the same army: 3 hits and 4 both destroy 3 infantry.
        """
        weight_by_left: dict[int, float] = {}
        left_by_hits = self._left_by_hits[target]
        for packed_hits, weight in roll.items():
            left = left_by_hits.get(packed_hits)
            if left is None:
                army_left = self.targets.after_phase(target, unpack(packed_hits), self.phase)
                left = left_by_hits[packed_hits] = army_left * self.stride
            if left in weight_by_left:
                weight_by_left[left] += weight
            else:
                weight_by_left[left] = weight
        no_loss_weight = weight_by_left.get(target * self.stride, 0)
        total_weight = sum(weight_by_left.values())
        return list(weight_by_left.items()), no_loss_weight, total_weight
