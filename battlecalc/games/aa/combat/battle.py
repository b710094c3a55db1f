"""One attack on one defence: how it is fought, and how to read its ends.

The *opening* is what happens only once, before the first round, such as AA fire and bombardment.
It gives a *start*: each pair of armies that can begin the first round, with its chance. The core
solves the rounds from there. In a pair, the attacker's army is first.

A side's *muster* is its *slots*, the steps of its order of loss, and an army is a count for each.
A `weight` is a chance, or a number of sampled battles, which the `roller` divides among outcomes.
Rounds are *in lockstep* if some rule ties the two sides' losses, so that both must be weighed
together, a round at a time. That is far slower.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import cache, partial
from itertools import chain
from typing import TYPE_CHECKING

from battlecalc.core import limits
from battlecalc.core.chain import End, Payoff
from battlecalc.core.firefight.protocol import Armies
from battlecalc.core.firefight.roller import Chances, Roller
from battlecalc.core.firefight.solve import solve
from battlecalc.core.method import Method
from battlecalc.core.solved import Solved
from battlecalc.errors import LimitError
from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.armies.lineup import Slot
from battlecalc.games.aa.combat.muster import Muster
from battlecalc.games.aa.combat.remnant import Remnant, only_in, plus
from battlecalc.games.aa.combat.rounds import Rounds
from battlecalc.games.aa.combat.side import opposed
from battlecalc.games.aa.combat.steps import Step, opening, play
from battlecalc.games.aa.combat.tactics import Tactics
from battlecalc.games.aa.rulesets.model import Unit
from battlecalc.games.common.tally import Scene, Survivors

if TYPE_CHECKING:
    from battlecalc.core.firefight.choices import Retreating

MOST_PAIRS_SWEPT = 1e6
"""The pairs of armies that `values` sweeps by default: a cap on its time and memory."""


class Battle:
    """A battle between two forces. Any part of either force can start it too."""

    def __init__(
        self,
        attack: Force,
        defence: Force,
        tactics: Tactics,
        attack_slots: list[Slot] | None = None,
        defence_slots: list[Slot] | None = None,
    ) -> None:
        """Slots, if given, replace a force's own, so that many forces can share this battle."""
        self.attack, self.defence, self.tactics = attack, defence, tactics
        self.attacker, self.defender = opposed(
            attack, defence, tactics, attack_slots, defence_slots
        )
        self.rounds = Rounds(self.attacker, self.defender)
        # These three name an army's survivors. Many ends share an army, so they are cached.
        self.surviving_attackers = cache(partial(_all_survivors, self.attacker.muster))
        self.surviving_defenders = cache(partial(_all_survivors, self.defender.muster))
        self._attacking_land_units = cache(partial(_land_units_fighting, self.attacker.muster))
        self._openings_by_ships: dict[tuple[str, ...], list[Step]] = {}

    @property
    def is_intricate(self) -> bool:
        """Whether it has one of the rare rules that can make even a few units slow to solve."""
        if self.rounds.in_lockstep:
            return True
        for side in (self.attacker, self.defender):
            if side.muster.hindered_by:
                return True  # Hostile support ties one side's dice to the other's counts.
            if not side.guns.only_at_aircraft:
                return True  # AA fire at other units can leave a great many different armies.
        return False

    @property
    def depends_on_its_slots(self) -> bool:
        """Whether empty slots could change how the others fight. If so, forces cannot share it."""
        for side in (self.attacker, self.defender):
            # Some rules choose the casualties of one kind of hit before those of the next. Of two
            # kinds that tie, the one that spares more slots goes first, and empty slots count.
            if side.outgoing.two_kinds_share_a_turn:
                return True
            # If two types give equally good support, that of the earlier slot is used first.
            if side.muster.supports.has_tied_sources:
                return True
            # Guns that only damage move their victims to a slot for that damage, if there is one.
            if any(gun.aa_damages for gun in side.guns.gun_types):
                return True
        return False

    def start(
        self, attack: Force, defence: Force, weight: float, roller: Roller
    ) -> dict[Armies, float]:
        """Divide the weight among the pairs of armies that the opening leaves of these forces."""
        attacking_army = self.attacker.muster.army_of(attack)
        defending_army = self.defender.muster.army_of(defence)
        return self.start_from(attacking_army, defending_army, attack.bombarding(), weight, roller)

    def start_from(
        self,
        attacking_army: Remnant,
        defending_army: Remnant,
        ships: list[Unit],
        weight: float,
        roller: Roller,
    ) -> dict[Armies, float]:
        """Divide the weight among the pairs of armies that the opening can leave of these two.

        `ships` are the attacker's ships that bombard.
        """
        if self.attack.in_progress:
            # The player is in mid-battle: the opening and one round are over, and the attacker may
            # retreat now. An army's `rounds` stay at 0 unless some rule needs them counted.
            rounds_fought = min(1, self.attacker.most_rounds_counted)
            return {(attacking_army._replace(rounds=rounds_fought), defending_army): weight}
        tactics = self.tactics
        may_submerge = tactics.att_submerge or tactics.def_submerge
        may_stop_early = tactics.may_retreat or tactics.first_loss
        if may_submerge or may_stop_early:
            # The armies that the opening leaves look like those after a round, when a side may
            # submerge, retreat or stop. `round_due` says that the first round is still to come.
            attacking_army = attacking_army._replace(round_due=True)
        return play(self._opening_with(ships), (attacking_army, defending_army), weight, roller)

    def _opening_with(self, ships: list[Unit]) -> list[Step]:
        """The steps of the opening when these ships bombard. They are built only once."""
        names = tuple([ship.name for ship in ships])
        if names not in self._openings_by_ships:
            self._openings_by_ships[names] = opening(self.attacker, self.defender, ships)
        return self._openings_by_ships[names]

    def start_against(
        self, defences: Iterable[tuple[Force, float]], roller: Roller
    ) -> dict[Armies, float]:
        """The start of the whole attack, if it meets each of these defences with its chance."""
        start: dict[Armies, float] = {}
        for defence, chance in defences:
            for armies, share in self.start(self.attack, defence, chance, roller).items():
                start[armies] = start.get(armies, 0) + share
        return start

    def fight(
        self, defences: Sequence[tuple[Force, float]], retreating: Retreating | None = None
    ) -> Solved:
        """Solve the battle, or sample it if it is too large and the method allows that.

        `defences` are the forces that the attack may meet, each with its chance. `retreating` is
        the rule, if there is one, by which the attacker retreats when the odds say so.
        """
        method = self.tactics.method
        may_sample = method.samples > 0
        option_needing_solve = _option_needing_solve(method, retreating)
        if may_sample and self.is_intricate and not option_needing_solve:
            # A thrifty solve gives up as soon as sampling would be quicker.
            method = method._replace(thrifty=True)
        # Each roller counts the outcomes that it weighs, and raises `LimitError` at too many. There
        # are two, because the opening and the rounds each have a limit.
        opening_roller = Chances(method.exact, self._most_opening_outcomes(method))
        rounds_roller = Chances(method.exact, method.most_outcomes)
        try:
            start = self.start_against(defences, opening_roller)
            return self._solve(start, method, retreating, rounds_roller)
        except LimitError:
            if not may_sample:
                raise
            if option_needing_solve:
                why = f"it can only be sampled, and {option_needing_solve} needs it solved"
                raise limits.too_large(why) from None
        # Only a `LimitError` leads here: the battle is too large to solve, and may be sampled.
        wasted_outcomes = opening_roller.outcomes + rounds_roller.outcomes
        return self._sample(defences, method, wasted_outcomes)

    def _most_opening_outcomes(self, method: Method) -> float:
        """The outcomes of dice that the opening may weigh before the solve is given up."""
        if method.thrifty and self.rounds.in_lockstep:
            # Each outcome of the opening adds rounds to weigh, so it gets only a part of the limit.
            return method.most_outcomes * limits.OPENING_SHARE
        return method.most_outcomes

    def _sample(
        self, defences: Sequence[tuple[Force, float]], method: Method, wasted_outcomes: int
    ) -> Solved:
        """Estimate the odds by playing battles with random dice.

        The result's `work`, in estimated seconds, includes the outcomes that a failed solve wasted.
        """
        from battlecalc.core.firefight.sampling import sample

        start_against_defence = partial(self.start, self.attack)
        sampled = sample(self.rounds, defences, start_against_defence, method)
        wasted_work = wasted_outcomes * limits.SECONDS_AN_OUTCOME
        return sampled._replace(work=sampled.work + wasted_work)

    def _solve(
        self,
        start: Mapping[Armies, float],
        method: Method,
        retreating: Retreating | None,
        roller: Chances,
    ) -> Solved:
        """Solve the rounds from this start: a round at a time if they are in lockstep."""
        if not self.rounds.in_lockstep:
            return solve(self.rounds, start, method, retreating)
        from battlecalc.core.firefight import stepwise

        return stepwise.solve(self.rounds, start, method, retreating, roller)

    def can_afford_values(
        self, starts: Iterable[Mapping[Armies, float]], affordable: float
    ) -> bool:
        """Whether `values` could value all these starts, within `affordable` pairs of armies."""
        from battlecalc.core.firefight.evaluate import arena_within

        if self.is_intricate:
            return False  # `values` refuses such a battle, whatever its size.
        starting_pairs = list(chain.from_iterable(starts))
        if not starting_pairs:
            return False  # There is nothing by which to judge the battle's size.
        # The arena is every pair of armies that these can lead to, or None if there are too many.
        arena = arena_within(self.rounds, starting_pairs, self.tactics.method, affordable)
        return arena is not None

    def values(
        self,
        all_starts: Iterable[Mapping[Armies, float]],
        payoff: Payoff,
        affordable: float = MOST_PAIRS_SWEPT,
    ) -> list[float] | None:
        """The expected payoff of each start, all from one backward sweep over the pairs of armies.

        `payoff` scores an end, such as 1 for a win. The result is None if the battle
        `is_intricate`, or has more than `affordable` pairs of armies.
        """
        from battlecalc.core.firefight.evaluate import evaluate

        if self.is_intricate:
            return None
        starts = list(all_starts)
        distinct_pairs = list(dict.fromkeys(chain.from_iterable(starts)))
        pair_values = evaluate(self.rounds, distinct_pairs, payoff, self.tactics.method, affordable)
        if pair_values is None:
            return None
        value_of = dict(zip(distinct_pairs, pair_values, strict=True))
        expected: list[float] = []
        for start in starts:
            shares = [chance * value_of[armies] for armies, chance in start.items()]
            expected.append(sum(shares))
        return expected

    def scene(self, end: End) -> Scene:
        """Both sides' units by name, for one state of `--states`, which is given as an `End`."""
        # Units that are lost but have yet to fire are still on the board.
        attacker = end.attacker.with_fighting(end.attacker.firing_counts())
        defender = end.defender.with_fighting(end.defender.firing_counts())
        return Scene(self.surviving_attackers(attacker), self.surviving_defenders(defender))

    def occupiers(self, end: End) -> Survivors:
        """The land units that take the territory: none, unless every defender is gone."""
        if self.surviving_defenders(end.defender):
            return ()
        return self._attacking_land_units(end.attacker)

    def has_partly_retreated(self, army: Remnant) -> bool:
        """Whether some attackers have retreated, and left those that came by sea to fight on."""
        # Withdrawn units have either retreated or submerged, and the army does not record which.
        # They are taken to have retreated only on land, and with no order to submerge.
        may_have_submerged = self.tactics.at_sea or self.tactics.att_submerge
        return bool(army.withdrawn) and not may_have_submerged


def _option_needing_solve(method: Method, retreating: Retreating | None) -> str | None:
    """The name of an option in use that needs a solved battle, not a sampled one; else None."""
    if retreating:
        return "--retreat"
    if method.trace:
        return "--states"
    return "--exact" if method.exact else None


def _all_survivors(muster: Muster, army: Remnant) -> Survivors:
    """The army's survivors by name, with those that have submerged or retreated."""
    return muster.survivors(plus(army.fighting, army.withdrawn))


def _land_units_fighting(muster: Muster, army: Remnant) -> Survivors:
    """The army's land units that are still in the battle, by name."""
    return muster.survivors(only_in(army.fighting, muster.roles.land_with_hit_points))
