"""One attack on one defence: how it is fought, and how to read its ends."""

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
from battlecalc.games.aa.combat.remnant import Remnant, only, plus
from battlecalc.games.aa.combat.rounds import Rounds
from battlecalc.games.aa.combat.side import opposed
from battlecalc.games.aa.combat.steps import Step, opening, play
from battlecalc.games.aa.combat.tactics import Tactics
from battlecalc.games.aa.rulesets.model import Unit
from battlecalc.games.common.tally import Scene, Survivors

if TYPE_CHECKING:
    from battlecalc.core.firefight.choices import Retreating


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
        self.attackers = cache(lambda army: _alive(self.attacker.muster, army))
        self.defenders = cache(lambda army: _alive(self.defender.muster, army))
        """These two give an army's survivors by name, with those that have left the battle."""
        self._on_land = cache(self._land_units)
        self._openings: dict[tuple[str, ...], list[Step]] = {}

    @property
    def is_intricate(self) -> bool:
        """Whether it has a rule under which even a small battle may be too large to solve."""
        for side in (self.attacker, self.defender):
            if side.in_lockstep or side.muster.hindered_by or not side.guns.only_at_aircraft:
                return True
        return False

    @property
    def depends_on_its_slots(self) -> bool:
        """Whether slots that are empty could change how the others fight."""
        for side in (self.attacker, self.defender):
            if side.outgoing.turns_are_tied or side.muster.supports.has_ties:
                return True
            if any(gun.aa_damages for gun in side.guns.guns):
                return True
        return False

    def start(
        self, attack: Force, defence: Force, weight: float, roller: Roller
    ) -> dict[Armies, float]:
        """The chance of each pair of armies that can begin the first round, after the opening."""
        ours, theirs = self.attacker.muster.filled(attack), self.defender.muster.filled(defence)
        return self.start_from(ours, theirs, attack.bombarding(), weight, roller)

    def start_from(
        self, ours: Remnant, theirs: Remnant, ships: list[Unit], weight: float, roller: Roller
    ) -> dict[Armies, float]:
        """The armies that begin the first round, from counts by slot and the ships that bombard."""
        if self.attack.in_progress:
            # Nothing that opens a battle is still to come, and the moment for retreat is now.
            fought = min(1, self.attacker.rounds_counted)
            return {(ours._replace(rounds=fought), theirs): weight}
        tactics = self.tactics
        submerges = tactics.att_submerge or tactics.def_submerge
        if tactics.may_retreat or tactics.first_loss or submerges:
            # These orders are only obeyed at set moments, so mark that no round has been fought.
            ours = ours._replace(fresh=True)
        # The opening steps differ only by the ships that bombard.
        key = tuple([ship.name for ship in ships])
        if key not in self._openings:
            self._openings[key] = opening(self.attacker, self.defender, ships)
        return play(self._openings[key], (ours, theirs), weight, roller)

    def start_against(
        self, defences: Iterable[tuple[Force, float]], roller: Roller
    ) -> dict[Armies, float]:
        """The armies that begin the first round, if the whole attack meets these defences."""
        start: dict[Armies, float] = {}
        for defence, chance in defences:
            for armies, share in self.start(self.attack, defence, chance, roller).items():
                start[armies] = start.get(armies, 0) + share
        return start

    def fight(
        self, defences: Sequence[tuple[Force, float]], retreating: Retreating | None = None
    ) -> Solved:
        """Solve the battle. If it is too large, sample it, provided that the method allows that."""
        method = self.tactics.method
        needs_states = _option_needing_states(method, retreating)
        if method.samples and self.is_intricate and not needs_states:
            # Give up early on a solve that grows large, since sampling can take over.
            method = method._replace(thrifty=True)
        # The rollers count the outcomes that they weigh, and raise `LimitError` at too many.
        opening_roller = Chances(method.exact, method.most_outcomes)
        rounds_roller = Chances(method.exact, method.most_outcomes)
        if method.thrifty and self.rounds.in_lockstep:
            opening_roller.most *= limits.OPENING_SHARE
        try:
            start = self.start_against(defences, opening_roller)
            return self._solve(start, method, retreating, rounds_roller)
        except LimitError:
            if not method.samples:
                raise
            if needs_states:
                raise limits.too_large(
                    f"it can only be sampled, and {needs_states} needs it solved"
                ) from None
        # The battle is too large to solve. The failed attempt still counts as work.
        from battlecalc.core.firefight.sampling import sample

        sampled = sample(self.rounds, defences, partial(self.start, self.attack), method)
        wasted = (opening_roller.outcomes + rounds_roller.outcomes) * limits.SECONDS_AN_OUTCOME
        return sampled._replace(work=sampled.work + wasted)

    def _solve(
        self,
        start: Mapping[Armies, float],
        method: Method,
        retreating: Retreating | None,
        roller: Chances,
    ) -> Solved:
        """Solve each side's losses apart, which is far quicker, unless the rules tie them."""
        if not self.rounds.in_lockstep:
            return solve(self.rounds, start, method, retreating)
        from battlecalc.core.firefight import stepwise

        return stepwise.solve(self.rounds, start, method, retreating, roller)

    def affords(self, starts: Iterable[Mapping[Armies, float]], affordable: float) -> bool:
        """Whether one backward sweep of at most `affordable` pairs could value all these starts."""
        from battlecalc.core.firefight.evaluate import arena_within

        if self.is_intricate:
            return False
        armies = list(chain.from_iterable(starts))
        return bool(armies and arena_within(self.rounds, armies, self.tactics.method, affordable))

    def values(
        self, all_starts: Iterable[Mapping[Armies, float]], payoff: Payoff, affordable: float = 1e6
    ) -> list[float] | None:
        """The expected payoff of each start; None unless one backward sweep can give them all."""
        from battlecalc.core.firefight.evaluate import evaluate

        if self.is_intricate:
            return None
        starts = list(all_starts)
        distinct = list(dict.fromkeys(armies for start in starts for armies in start))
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
        """A state as a player sees it when the round begins."""
        # Units that are lost but have yet to fire are still on the board.
        ours = end.attacker._replace(fighting=end.attacker.firing())
        theirs = end.defender._replace(fighting=end.defender.firing())
        return Scene(self.attackers(ours), self.defenders(theirs))

    def holders(self, end: End) -> Survivors:
        """The land units that take the territory: none, unless every defender is gone."""
        if self.defenders(end.defender):
            return ()
        return self._on_land(end.attacker)

    def _land_units(self, army: Remnant) -> Survivors:
        """The attacker's land units that are still in the battle, by name."""
        muster = self.attacker.muster
        return muster.survivors(only(army.fighting, muster.land))

    def left_a_landing(self, army: Remnant) -> bool:
        """Whether some attackers have retreated, and left those that came by sea to fight on."""
        return bool(army.gone) and not (self.tactics.at_sea or self.tactics.att_submerge)


def _option_needing_states(method: Method, retreating: Retreating | None) -> str | None:
    """The option, if there is one, that sampling cannot serve."""
    if retreating:
        return "--retreat"
    if method.trace:
        return "--states"
    return "--exact" if method.exact else None


def _alive(muster: Muster, army: Remnant) -> Survivors:
    """The army's survivors by name, with those that have submerged or retreated."""
    return muster.survivors(plus(army.fighting, army.gone))
