"""The units that AA fire hits.

Under some rules the units' owner chooses them. Under others each die is *aimed* at one unit, which
is the same as drawing the victims by lot. A *pile* is some targets that are alike, damage included.
A *battery* is the guns that fire together, and its *salvo* is their dice.

A `weight` is a chance, or a number of sampled battles, which the `roller` divides among outcomes.
`roller.draw((7, 2), 3, weight)` draws 3 things by lot from piles of 7 and 2. Its outcomes are the
numbers drawn from each pile, such as (2, 1).
"""

from collections import defaultdict
from collections.abc import Iterable
from math import ceil

from battlecalc.core.firefight.roller import Roller
from battlecalc.games.aa.combat.aa_dice import Salvo
from battlecalc.games.aa.combat.muster import Muster
from battlecalc.games.aa.combat.remnant import Counts, SlotIndex, minus, plus, remove_in_order
from battlecalc.games.aa.combat.wounds import Pile, Wounds
from battlecalc.games.aa.rulesets.model import AIR

Outcomes = Iterable[tuple[Counts, float]]
"""Each thing that can happen, with its share of the weight."""


class AaCasualties:
    """Applies the hits of one side's guns."""

    def __init__(self, muster: Muster, enemy: Muster, low_luck: bool) -> None:
        self.muster, self.enemy, self.low_luck = muster, enemy, low_luck
        self.switches = muster.force.rules.switches
        self._firing_side_wounds = Wounds(muster.slots)
        self._target_side_wounds = Wounds(enemy.slots)

    def after_spending_guns(
        self, firing_army: Counts, battery: list[SlotIndex], hits: int
    ) -> Counts:
        """The firing army after its battery's hits. Guns such as mines lose one for each hit."""
        gun = self.muster.slots[battery[0]].unit  # A battery's guns are all alike in this.
        if gun.dies_on_hit:
            return self._firing_side_wounds.destroy_in_order(firing_army, battery, hits)
        return firing_army

    def enemies_left(
        self, target_army: Counts, salvo: Salvo, hits: int, weight: float, roller: Roller
    ) -> Outcomes:
        """The armies that the enemy can be left with once the salvo has scored `hits` hits."""
        if not self.switches.aa_aimed:
            return [(self._after_chosen_losses(target_army, salvo, hits), weight)]
        piles = self._piles_aimed_at(target_army, salvo)
        outcomes: list[tuple[Counts, float]] = []
        for hits_by_pile, share in _draw_victims(piles, salvo, hits, weight, roller):
            outcomes += self._hit_piles(target_army, piles, hits_by_pile, salvo, share, roller)
        return outcomes

    def _after_chosen_losses(self, target_army: Counts, salvo: Salvo, hits: int) -> Counts:
        """The enemy once it has taken the hits in its order of loss."""
        if not salvo.only_damages:
            return self._target_side_wounds.destroy_in_order(target_army, salvo.targets, hits)
        # A hit that only damages can also fall on the spare hits of the types that are fired at.
        slots = self.enemy.slots
        names = {slots[index].unit.name for index in salvo.targets}
        with_spare_hits = [index for index, slot in enumerate(slots) if slot.unit.name in names]
        return remove_in_order(target_army, with_spare_hits, hits)

    def _piles_aimed_at(self, target_army: Counts, salvo: Salvo) -> list[Pile]:
        """The enemy's units that may be drawn as victims of this salvo, the first lost first."""
        # The order of loss may split a type over several slots. With a pile for each slot, the
        # victim can be drawn from any of those slots, but there are many more outcomes. So only
        # aircraft, which are few, get a pile for each slot. Any other type is one pile, and its
        # victims are taken from its first slot.
        all_aircraft = all(self.enemy.slots[index].unit.domain == AIR for index in salvo.targets)
        needs_whole_types = self.low_luck  # Low Luck draws its victims from sets of one type.
        pile_per_slot = all_aircraft and not needs_whole_types
        piles = self._target_side_wounds.piles(
            target_army, salvo.targets, pile_per_slot=pile_per_slot
        )
        if self.switches.aa_aims_at == "first-lost":
            # Each die aims at one unit, in the order of loss. The units after those cannot be hit.
            return _first_units(piles, salvo.dice_count)
        return piles

    def _hit_piles(
        self,
        target_army: Counts,
        piles: list[Pile],
        hits_by_pile: Counts,
        salvo: Salvo,
        weight: float,
        roller: Roller,
    ) -> Outcomes:
        """The armies that the enemy can be left with once each pile has taken its hits."""
        outcomes = [(target_army, weight)]
        for pile, hits in zip(piles, hits_by_pile, strict=True):
            if not hits:
                continue
            can_survive_a_hit = salvo.only_damages and pile.unit.spare_hits > 0
            after_pile: list[tuple[Counts, float]] = []
            for army, share in outcomes:
                if can_survive_a_hit:
                    after_pile += self._damage_pile(army, pile, hits, share, roller)
                else:
                    after_pile.append((self._target_side_wounds.destroy(army, pile, hits), share))
            outcomes = after_pile
        return outcomes

    def _damage_pile(
        self, target_army: Counts, pile: Pile, hits: int, weight: float, roller: Roller
    ) -> Outcomes:
        """The armies that can be left when hits that only damage fall by lot on one pile."""
        hit_points = 1 + pile.unit.spare_hits
        outcomes = []
        for units_by_hits, share in _spread_hits(pile.size, hit_points, hits, weight, roller):
            army = target_army
            # `units_by_hits` is the number of units that take 0, 1, 2... hits.
            for hits_each, number in enumerate(units_by_hits):
                army = self._target_side_wounds.damage(army, pile, number, hits_each)
            outcomes.append((army, share))
        return outcomes


def _first_units(piles: list[Pile], number: int) -> list[Pile]:
    """The piles, cut down to their first `number` units: 4 out of 3, 2 and 5 are 3, 1 and 0."""
    cut_down = []
    for pile in piles:
        size = min(pile.size, number)
        cut_down.append(pile._replace(size=size))
        number -= size
    return cut_down


def _draw_victims(
    piles: list[Pile], salvo: Salvo, hits: int, weight: float, roller: Roller
) -> Outcomes:
    """Each way in which the hits can fall by lot, as the number of hits on each pile."""
    if salvo.only_damages:
        # Each hit point is a target of its own.
        sizes = tuple([pile.size * (1 + pile.unit.spare_hits) for pile in piles])
    else:
        sizes = tuple([pile.size for pile in piles])
    hits = min(hits, sum(sizes))
    if salvo.targets_per_sure_hit:
        return _draw_by_sets(sizes, salvo.targets_per_sure_hit, hits, weight, roller)
    return roller.draw(sizes, hits, weight)


def _draw_by_sets(
    sizes: Counts, set_size: int, hits: int, weight: float, roller: Roller
) -> Outcomes:
    """Each way in which Low Luck hits can fall on piles of these sizes, as the hits on each.

    Each full set of one type loses one unit, and the other hits fall on the leftovers. So with sets
    of 6, 7 fighters and 2 bombers surely lose a fighter, and a second hit falls on one of the 3.
    """
    if hits > ceil(sum(sizes) / set_size):
        # One die for each target cannot score this many, so some guns threw extra dice. As in
        # TripleA, sets then do not apply, and any target may be drawn.
        return roller.draw(sizes, hits, weight)
    full_sets = tuple([size // set_size for size in sizes])
    if hits < sum(full_sets):
        # The guns had fewer dice than targets, so the sets draw lots for the hits.
        return roller.draw(full_sets, hits, weight)
    leftovers = tuple([size % set_size for size in sizes])
    draws = roller.draw(leftovers, hits - sum(full_sets), weight)
    return [(plus(full_sets, further_hits), share) for further_hits, share in draws]


def _spread_hits(units: int, hit_points: int, hits: int, weight: float, roller: Roller) -> Outcomes:
    """Each way in which hits can fall by lot on the hit points of some units that are alike.

    A way is the number of units that take 0, 1, 2... hits. Two hits on three units of 2 hit points
    give (1, 2, 0), where two units are damaged, or (2, 0, 1), where one is destroyed.
    """
    ways: dict[Counts, float] = defaultdict(int)
    # Think of the units' first hit points as one layer, their second ones as another, and so on.
    # The hits are divided among the layers, and within a layer each falls on a different unit.
    layer_sizes = (units,) * hit_points
    for hits_by_layer, share in roller.draw(layer_sizes, hits, weight):
        for units_by_hits, final_share in _hit_layers(units, hits_by_layer, share, roller):
            ways[units_by_hits] += final_share
    return ways.items()


def _hit_layers(units: int, hits_by_layer: Counts, weight: float, roller: Roller) -> Outcomes:
    """The numbers of units that can take 0, 1, 2... hits, when each layer's hits fall in turn.

    A *layer* is one hit point of every unit. If two layers take one hit each, the second hit may
    fall on the same unit as the first, or on another.
    """
    all_unhit = (units,)  # Before the first layer, every unit has taken 0 hits.
    outcomes: Outcomes = [(all_unhit, weight)]
    for layer_hits in hits_by_layer:
        outcomes = _hit_different_units(outcomes, layer_hits, roller)
    return outcomes


def _hit_different_units(outcomes: Outcomes, hits: int, roller: Roller) -> Outcomes:
    """The outcomes after `hits` more hits, each on a different unit that is drawn by lot.

    An outcome is the number of units that have taken 0, 1, 2... hits.
    """
    new_outcomes = []
    for units_by_hits, weight in outcomes:
        for struck, share in roller.draw(units_by_hits, hits, weight):
            spared = minus(units_by_hits, struck)
            # The struck units have one hit more, so their counts move one position to the right.
            spared_by_hits = *spared, 0
            struck_by_hits = 0, *struck
            new_outcomes.append((plus(spared_by_hits, struck_by_hits), share))
    return new_outcomes
