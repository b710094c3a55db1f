"""One exchange of fire, for battles that are weighed a round at a time, or sampled."""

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
"""The answers that each cache keeps, which come to about 10 MB."""


class ArmyFire(NamedTuple):
    """What one army throws."""

    army: Remnant
    """The army once it has fired."""
    groups: list[Group]
    dice: tuple[Volley, ...]
    kinds: Counts
    """The kind of hit that each group scores."""
    dies_on_hit: bool
    """Whether any of its units is spent by scoring a hit."""


class CachedSide:
    """A side in one phase. An army meets many enemies, so what it does is worked out once."""

    def __init__(self, side: CombatSide, phase: int) -> None:
        self.side = side
        self.phase = phase
        self.cover = lru_cache(REMEMBERED)(side.cover)
        self.fire = lru_cache(REMEMBERED)(self._fire)
        self.after_hits = lru_cache(REMEMBERED)(self._after_hits)

    def _fire(self, army: Remnant, enemy: Cover) -> ArmyFire:
        """The dice that the army throws at this enemy, and the army once it has thrown them."""
        groups, dice = self.side.fire(army, enemy, self.phase)
        kinds = tuple([group.kind for group in groups])
        dies_on_hit = any(group.spent for group in groups)
        return ArmyFire(self.side.after_firing(army, self.phase), groups, dice, kinds, dies_on_hit)

    def _after_hits(self, army: Remnant, kinds: Counts, scored: Counts) -> Remnant:
        """The army once it has taken the hits that the enemy's volleys of these kinds scored."""
        return self.side.after_volleys(army, kinds, scored, self.phase)


class ExchangeOfFire:
    """Both sides fire as they stood. A unit that dies with its hit is gone at once."""

    def __init__(self, attacker: CombatSide, defender: CombatSide, phase: int) -> None:
        self.attacker = CachedSide(attacker, phase)
        self.defender = CachedSide(defender, phase)
        self.is_last = phase == attacker.phases - 1
        self.units_change = attacker.changes or defender.changes

    def __call__(
        self, armies: Remnants, weight: float, roller: Roller
    ) -> Iterator[tuple[Remnants, float]]:
        """Yield each pair of armies that the exchange can leave, with its chance."""
        attacker, defender = self.attacker, self.defender
        ours, theirs = armies
        our_fire = attacker.fire(ours, defender.cover(theirs))
        their_fire = defender.fire(theirs, attacker.cover(ours))
        # A surprise strike in which nobody fires clears no casualties.
        clears = self.is_last or bool(our_fire.groups or their_fire.groups)

        # The attacker rolls first, but the defender's dice were counted before its losses.
        after_attack = self._attack(our_fire, their_fire.army, weight, roller)
        for (ours_fired, theirs_hit), share in after_attack.items():
            for scored, part in roller.roll(their_fire.dice, share):
                our_army = attacker.after_hits(ours_fired, their_fire.kinds, scored)
                their_army = theirs_hit
                if their_fire.dies_on_hit:
                    their_army = defender.side.after_scoring(theirs_hit, their_fire.groups, scored)
                if self.units_change:
                    our_army = attacker.side.cleared(ours, our_army, clears)
                    their_army = defender.side.cleared(theirs, their_army, clears)
                yield (our_army, their_army), part

    def _attack(
        self, fire: ArmyFire, enemy: Remnant, weight: float, roller: Roller
    ) -> dict[Remnants, float]:
        """The chance of each pair of armies that the attacker's dice can leave."""
        left: dict[Remnants, float] = defaultdict(int)
        for scored, share in roller.roll(fire.dice, weight):
            army = fire.army
            if fire.dies_on_hit:
                army = self.attacker.side.after_scoring(army, fire.groups, scored)
            left[army, self.defender.after_hits(enemy, fire.kinds, scored)] += share
        return left
