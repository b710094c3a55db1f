"""One exchange of fire, for battles that are weighed a round at a time, or sampled.

A round has one such *phase*, or two if it opens with a surprise strike. A `weight` is a chance, or
a number of sampled battles, which the `roller` divides among outcomes.

`ours` is the attacker's army and `theirs` the defender's. An army's *cover* is the facts about it
on which the enemy's dice depend, such as having a destroyer. A *group* is units that throw one
volley, and the *kind* of its hits says which targets they can fall on. On some maps a unit that
is hit turns into another, its *heir*.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from battlecalc.core.dice import Volley
from battlecalc.core.firefight.roller import Roller
from battlecalc.games.aa.combat.remnant import Counts, Remnant, Remnants
from battlecalc.games.aa.combat.side import CombatSide
from battlecalc.games.aa.combat.volleys import Cover, Group

REMEMBERED = 20_000
"""The results that each cache keeps, which come to about 10 MB."""

Outcomes = Iterator[tuple[Remnants, float]]
"""Pairs of armies, the attacker first, each with its share of the weight."""


class ArmyFire(NamedTuple):
    """What one army throws. `groups`, `volleys` and `kinds` have an entry for each firing group."""

    army: Remnant
    """The army once it has fired."""
    groups: list[Group]
    volleys: tuple[Volley, ...]
    kinds: Counts
    """The kind of hit that each group scores."""
    dies_on_hit: bool
    """Whether any of its units is spent by scoring a hit."""


class CachedSide:
    """A side in one phase. Its methods are cached, since one army meets many enemy armies."""

    def __init__(self, side: CombatSide, phase: int) -> None:
        self.side = side
        self.phase = phase
        self.cover = lru_cache(REMEMBERED)(side.cover)
        self.fire = lru_cache(REMEMBERED)(self._fire)
        self.after_hits = lru_cache(REMEMBERED)(self._after_hits)

    def _fire(self, army: Remnant, enemy: Cover) -> ArmyFire:
        """The dice that the army throws at this enemy, and the army once it has thrown them."""
        groups, volleys = self.side.fire(army, enemy, self.phase)
        kinds = tuple([group.kind for group in groups])
        dies_on_hit = any(group.dying_on_hit for group in groups)
        army_after = self.side.after_firing(army, self.phase)
        return ArmyFire(army_after, groups, volleys, kinds, dies_on_hit)

    def _after_hits(self, army: Remnant, kinds: Counts, scored: Counts) -> Remnant:
        """The army after the enemy's volleys. `kinds` and `scored` have an entry for each."""
        return self.side.after_volleys(army, kinds, scored, self.phase)


class ExchangeOfFire:
    """The step in which both sides fire as they stood, and then take their losses."""

    def __init__(self, attacker: CombatSide, defender: CombatSide, phase: int) -> None:
        self.attacker = CachedSide(attacker, phase)
        self.defender = CachedSide(defender, phase)
        self.is_general_fire = phase == attacker.general_phase
        self.has_heirs = attacker.has_heirs or defender.has_heirs
        """Whether any unit turns into another when it is hit."""

    def __call__(self, armies: Remnants, weight: float, roller: Roller) -> Outcomes:
        """Each pair of armies that the exchange can leave, with its chance."""
        ours, theirs = armies
        # Both sides' dice are counted before either takes a loss.
        our_fire = self.attacker.fire(ours, self.defender.cover(theirs))
        their_fire = self.defender.fire(theirs, self.attacker.cover(ours))
        halfway = self._roll_for_attacker(our_fire, their_fire.army, weight, roller)
        outcomes = self._roll_for_defender(their_fire, halfway, roller)
        if not self.has_heirs:
            return outcomes
        # A surprise strike in which nobody fires is skipped, so it changes no damaged unit.
        anyone_fires = bool(our_fire.groups or their_fire.groups)
        damaged_too = self.is_general_fire or anyone_fires
        return self._replace_by_heirs(armies, outcomes, damaged_too)

    def _roll_for_attacker(
        self, our_fire: ArmyFire, theirs: Remnant, weight: float, roller: Roller
    ) -> dict[Remnants, float]:
        """The chance of each pair of armies that the attacker's dice can leave."""
        outcomes: dict[Remnants, float] = defaultdict(int)
        for scored, share in roller.roll(our_fire.volleys, weight):
            firers = our_fire.army
            if our_fire.dies_on_hit:  # Units such as mines die with the hits that they score.
                firers = self.attacker.side.after_scoring(firers, our_fire.groups, scored)
            survivors = self.defender.after_hits(theirs, our_fire.kinds, scored)
            outcomes[firers, survivors] += share
        return outcomes

    def _roll_for_defender(
        self, their_fire: ArmyFire, halfway: dict[Remnants, float], roller: Roller
    ) -> Outcomes:
        """Yield what the defender's dice can leave of each pair that the attacker's dice left."""
        attacker, defender = self.attacker, self.defender
        for (ours, theirs), weight in halfway.items():
            for scored, share in roller.roll(their_fire.volleys, weight):
                survivors = attacker.after_hits(ours, their_fire.kinds, scored)
                firers = theirs
                if their_fire.dies_on_hit:  # Units such as mines die with the hits that they score.
                    firers = defender.side.after_scoring(firers, their_fire.groups, scored)
                yield (survivors, firers), share

    def _replace_by_heirs(
        self, before: Remnants, outcomes: Outcomes, damaged_too: bool
    ) -> Outcomes:
        """Yield the outcomes, with the units that died since `before` turned into their heirs.

        With `damaged_too`, units that turn into others when they are damaged do so as well.
        """
        attacker, defender = self.attacker.side, self.defender.side
        ours_before, theirs_before = before
        for (ours, theirs), share in outcomes:
            our_army = attacker.clear_casualties(ours_before, ours, damaged_too)
            their_army = defender.clear_casualties(theirs_before, theirs, damaged_too)
            yield (our_army, their_army), share
