"""One exchange of fire, for battles that are weighed a round at a time, or sampled.

A round has one such *phase*, or two if it opens with a surprise strike. A `weight` is a chance, or
a number of sampled battles, which the `roller` divides among outcomes.

An army's *cover* is the facts about it on which the enemy's dice depend, such as having a
destroyer. A *group* is units that throw one volley, and the *kind* of its hits says which targets
they can fall on. On some maps a unit that is hit turns into another, its *heir*.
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
    """Whether any of its units is spent by scoring a hit, as a mine is."""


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
        """The army after the enemy's volleys. Volley `i` made `scored[i]` hits of `kinds[i]`."""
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
        attacking_army, defending_army = armies
        # Both sides' dice are counted before either takes a loss.
        attacker_fire = self.attacker.fire(attacking_army, self.defender.cover(defending_army))
        defender_fire = self.defender.fire(defending_army, self.attacker.cover(attacking_army))
        after_attacker_dice = self._roll_for_attacker(
            attacker_fire, defender_fire.army, weight, roller
        )
        outcomes = self._roll_for_defender(defender_fire, after_attacker_dice, roller)
        if not self.has_heirs:
            return outcomes
        # Damaged units turn into their heirs after each phase, but a surprise strike in which
        # nobody fires does not count as one.
        anyone_fires = bool(attacker_fire.groups or defender_fire.groups)
        damaged_too = self.is_general_fire or anyone_fires
        return self._replace_by_heirs(armies, outcomes, damaged_too)

    def _roll_for_attacker(
        self, attacker_fire: ArmyFire, defending_army: Remnant, weight: float, roller: Roller
    ) -> dict[Remnants, float]:
        """The chance of each pair of armies that the attacker's dice can leave."""
        outcomes: dict[Remnants, float] = defaultdict(int)
        for scored, share in roller.roll(attacker_fire.volleys, weight):
            firers = attacker_fire.army
            if attacker_fire.dies_on_hit:
                firers = self.attacker.side.after_scoring(firers, attacker_fire.groups, scored)
            survivors = self.defender.after_hits(defending_army, attacker_fire.kinds, scored)
            outcomes[firers, survivors] += share
        return outcomes

    def _roll_for_defender(
        self, defender_fire: ArmyFire, after_attacker_dice: dict[Remnants, float], roller: Roller
    ) -> Outcomes:
        """Yield what the defender's dice can leave of each pair that the attacker's dice left."""
        attacker, defender = self.attacker, self.defender
        for (attacking_army, defending_army), weight in after_attacker_dice.items():
            for scored, share in roller.roll(defender_fire.volleys, weight):
                survivors = attacker.after_hits(attacking_army, defender_fire.kinds, scored)
                firers = defending_army
                if defender_fire.dies_on_hit:
                    firers = defender.side.after_scoring(firers, defender_fire.groups, scored)
                yield (survivors, firers), share

    def _replace_by_heirs(
        self, before: Remnants, outcomes: Outcomes, damaged_too: bool
    ) -> Outcomes:
        """Yield the outcomes, with the units that died since `before` turned into their heirs.

        With `damaged_too`, units that turn into others when they are damaged do so as well.
        """
        attacker, defender = self.attacker.side, self.defender.side
        attacking_before, defending_before = before
        for (attacking_army, defending_army), share in outcomes:
            attackers_left = attacker.clear_casualties(
                attacking_before, attacking_army, damaged_too
            )
            defenders_left = defender.clear_casualties(
                defending_before, defending_army, damaged_too
            )
            yield (attackers_left, defenders_left), share
