"""One attack on one defence: how it is fought, and how to read its ends.

The *opening* is what happens only once, before the first round, such as AA fire and bombardment.
It gives a *start*: each pair of armies that can begin the first round, with its chance. The core
solves the rounds from there. In a pair, `ours` is the attacker's army and `theirs` the defender's.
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
        """Slots are given where the battle is to serve many forces, and not only these two."""
        self.attack, self.defence, self.tactics = attack, defence, tactics
        self.attacker, self.defender = opposed(
            attack, defence, tactics, attack_slots, defence_slots
        )
        self.rounds = Rounds(self.attacker, self.defender)
        # These three name an army's survivors. Many ends share an army, so they are cached.
        self.surviving_attackers = cache(partial(_all_survivors, self.attacker.muster))
        self.surviving_defenders = cache(partial(_all_survivors, self.defender.muster))
        self._attackers_on_land = cache(partial(_land_units_fighting, self.attacker.muster))
        self._openings_by_ships: dict[tuple[str, ...], list[Step]] = {}

    @property
    def is_intricate(self) -> bool:
        """Whether it has a map's rule under which even a small battle may be too large to solve."""
        if self.rounds.in_lockstep:
            return True
        for side in (self.attacker, self.defender):
            # Hostile support ties one side's dice to the other's counts, and AA fire at more than
            # aircraft can leave a great many different armies.
            if side.muster.hindered_by or not side.guns.only_at_aircraft:
                return True
        return False

    @property
    def depends_on_its_slots(self) -> bool:
        """Whether empty slots could change how the others fight. If so, forces cannot share it."""
        for side in (self.attacker, self.defender):
            # A tie between two kinds of hit, or two sources of support, is broken by the slots.
            if side.outgoing.turns_are_tied or side.muster.supports.has_ties:
                return True
            # Guns that only damage move their victims to a slot for that damage, if there is one.
            if any(gun.aa_damages for gun in side.guns.units):
                return True
        return False

    def start(
        self, attack: Force, defence: Force, weight: float, roller: Roller
    ) -> dict[Armies, float]:
        """Divide the weight among the pairs of armies that the opening leaves of these forces."""
        ours = self.attacker.muster.army_of(attack)
        theirs = self.defender.muster.army_of(defence)
        return self.start_from(ours, theirs, attack.bombarding(), weight, roller)

    def start_from(
        self, ours: Remnant, theirs: Remnant, ships: list[Unit], weight: float, roller: Roller
    ) -> dict[Armies, float]:
        """Divide the weight among the pairs of armies that the opening can leave of these two.

        `ships` are the attacker's ships that bombard.
        """
        if self.attack.in_progress:
            # The opening and a round are over, and the moment for retreat is now.
            # An army records that round only if some rule needs the rounds counted.
            rounds_fought = 1 if self.attacker.rounds_counted else 0
            return {(ours._replace(rounds=rounds_fought), theirs): weight}
        tactics = self.tactics
        submerges = tactics.att_submerge or tactics.def_submerge
        if tactics.may_retreat or tactics.first_loss or submerges:
            # These orders are only obeyed at set moments, so mark that no round has been fought.
            ours = ours._replace(fresh=True)
        return play(self._opening_with(ships), (ours, theirs), weight, roller)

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

        `defences` are the forces that the attack may meet, each with its chance.
        """
        method = self.tactics.method
        bars_sampling = _option_barring_sampling(method, retreating)
        if method.samples and self.is_intricate and not bars_sampling:
            # Give up early on a solve that grows large, since sampling can take over.
            method = method._replace(thrifty=True)
        # The rollers count the outcomes that they weigh, and raise `LimitError` at too many.
        opening_roller = Chances(method.exact, method.most_outcomes)
        rounds_roller = Chances(method.exact, method.most_outcomes)
        if method.thrifty and self.rounds.in_lockstep:
            # Each outcome of the opening adds rounds to weigh, so it gets only a part of the limit.
            opening_roller.most *= limits.OPENING_SHARE
        try:
            start = self.start_against(defences, opening_roller)
            return self._solve(start, method, retreating, rounds_roller)
        except LimitError:
            if not method.samples:
                raise
            if bars_sampling:
                why = f"it can only be sampled, and {bars_sampling} needs it solved"
                raise limits.too_large(why) from None
        wasted_outcomes = opening_roller.outcomes + rounds_roller.outcomes
        return self._sample(defences, method, wasted_outcomes)

    def _sample(
        self, defences: Sequence[tuple[Force, float]], method: Method, wasted_outcomes: int
    ) -> Solved:
        """Sample the battle. The outcomes weighed in a failed solve still count as its work."""
        from battlecalc.core.firefight.sampling import sample

        start_against_one = partial(self.start, self.attack)
        sampled = sample(self.rounds, defences, start_against_one, method)
        wasted_work = wasted_outcomes * limits.SECONDS_AN_OUTCOME
        return sampled._replace(work=sampled.work + wasted_work)

    def _solve(
        self,
        start: Mapping[Armies, float],
        method: Method,
        retreating: Retreating | None,
        roller: Chances,
    ) -> Solved:
        """Solve the rounds: with each side's losses apart, which is far quicker, if rules allow."""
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
            return False
        first_armies = list(chain.from_iterable(starts))
        if not first_armies:
            return False
        return bool(arena_within(self.rounds, first_armies, self.tactics.method, affordable))

    def values(
        self,
        all_starts: Iterable[Mapping[Armies, float]],
        payoff: Payoff,
        affordable: float = MOST_PAIRS_SWEPT,
    ) -> list[float] | None:
        """The expected payoff of each start, all from one backward sweep over the pairs of armies.

        It is None if the battle is intricate, or has more than `affordable` such pairs.
        """
        from battlecalc.core.firefight.evaluate import evaluate

        if self.is_intricate:
            return None
        starts = list(all_starts)
        distinct = list(dict.fromkeys(chain.from_iterable(starts)))
        values = evaluate(self.rounds, distinct, payoff, self.tactics.method, affordable)
        if values is None:
            return None
        value_of = dict(zip(distinct, values, strict=True))
        expected: list[float] = []
        for start in starts:
            shares = [chance * value_of[armies] for armies, chance in start.items()]
            expected.append(sum(shares))
        return expected

    def scene(self, end: End) -> Scene:
        """Both sides' units by name, as a player sees them when this state's round begins."""
        # Units that are lost but have yet to fire are still on the board.
        ours = end.attacker.with_fighting(end.attacker.firing())
        theirs = end.defender.with_fighting(end.defender.firing())
        return Scene(self.surviving_attackers(ours), self.surviving_defenders(theirs))

    def occupiers(self, end: End) -> Survivors:
        """The land units that take the territory: none, unless every defender is gone."""
        if self.surviving_defenders(end.defender):
            return ()
        return self._attackers_on_land(end.attacker)

    def has_partly_retreated(self, army: Remnant) -> bool:
        """Whether some attackers have retreated, and left those that came by sea to fight on."""
        # Units that are `gone` have either retreated or submerged.
        may_have_submerged = self.tactics.at_sea or self.tactics.att_submerge
        return bool(army.gone) and not may_have_submerged


def _option_barring_sampling(method: Method, retreating: Retreating | None) -> str | None:
    """The option, if there is one, that sampling cannot serve."""
    if retreating:
        return "--retreat"
    if method.trace:
        return "--states"
    return "--exact" if method.exact else None


def _all_survivors(muster: Muster, army: Remnant) -> Survivors:
    """The army's survivors by name, with those that have submerged or retreated."""
    return muster.survivors(plus(army.fighting, army.gone))


def _land_units_fighting(muster: Muster, army: Remnant) -> Survivors:
    """The army's land units that are still in the battle, by name."""
    return muster.survivors(only_in(army.fighting, muster.roles.land))
