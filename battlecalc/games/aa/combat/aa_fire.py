"""AA fire: a volley for each type of gun, at its own targets, before the others fire."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from math import ceil
from typing import NamedTuple

from battlecalc.core.dice import Volley
from battlecalc.core.firefight.roller import Roller
from battlecalc.games.aa.combat.dice import Dice, Shot
from battlecalc.games.aa.combat.muster import Muster
from battlecalc.games.aa.combat.remnant import Counts, CountsPair, minus, plus, without_first
from battlecalc.games.aa.combat.support import Recipients, Supports
from battlecalc.games.aa.combat.wounds import Pile, Wounds
from battlecalc.games.aa.rulesets.model import AIR, Unit

Outcomes = Iterable[tuple[Counts, float]]

Firing = tuple[tuple[int, int], ...]
"""The slots of the guns that fire in one volley, each with its number of guns."""


class Salvo(NamedTuple):
    """The dice that one battery throws, and their number."""

    dice: Volley
    thrown: int
    full_set: int
    """Under Low Luck, the number of one type that surely loses one; else 0."""


class _Crew(NamedTuple):
    """So many guns of one slot, which have the same shot."""

    gun: Unit
    shot: Shot
    size: int


class Guns:
    """One side's AA fire at the other. In every pair of counts, the side that fires is first."""

    def __init__(self, muster: Muster, enemy: Muster, low_luck: bool) -> None:
        """Find the guns that have something to fire at, and sort them into batteries."""
        self.muster, self.enemy, self.low_luck = muster, enemy, low_luck
        self.switches = muster.force.rules.switches
        self.targets: dict[int, list[int]] = {}
        """For each slot of guns, the enemy's slots that it can fire at."""
        self.batteries: dict[tuple[str, str], list[int]] = {}
        """The slots of guns that fire together: those of one type, unless they die on a hit."""
        for place in muster.bodies:
            gun = muster.slots[place].unit
            if not gun.aa_value(muster.attacking):
                continue
            targets = [at for at in enemy.bodies if gun.aims_at(enemy.slots[at].unit)]
            if targets:
                self.targets[place] = targets
                battery = gun.aa_type, gun.key if gun.dies_on_hit else ""
                self.batteries.setdefault(battery, []).append(place)
        self.guns = [muster.slots[place].unit for place in self.targets]
        if self.guns:
            self._prepare()

    def _prepare(self) -> None:
        """Work out what only a side with guns needs: their support, and what silences them."""
        muster, enemy = self.muster, self.enemy
        units = [slot.unit for slot in muster.slots]
        shots = [Shot(unit.aa_value(muster.attacking), self._dice_of(unit)) for unit in units]
        rules = muster.force.rules
        self.supports = Supports(
            muster.slots, rules, muster.attacking, muster.hindered_by, shots, for_aa=True
        )
        # A giver is a slot that supports a gun. A silencer is an enemy that stops its fire.
        givers: set[int] = set()
        self._silencers: dict[int, list[int]] = {}
        for place in self.targets:
            givers |= self.supports.givers_to(place)
            keys = units[place].aa_silenced_by
            self._silencers[place] = [at for at in enemy.bodies if enemy.slots[at].unit.key in keys]
        self._givers = sorted(givers)
        self._cached_salvo = cache(self._salvo)
        self._our_wounds, self._their_wounds = Wounds(muster), Wounds(enemy)

    @property
    def only_at_aircraft(self) -> bool:
        """Whether all that the guns can fire at is aircraft, as in the board games."""
        return all(self._are_aircraft(targets) for targets in self.targets.values())

    def _are_aircraft(self, targets: list[int]) -> bool:
        return all(self.enemy.slots[place].unit.domain == AIR for place in targets)

    def _dice_of(self, gun: Unit) -> int:
        """The most dice that one gun throws. 0 means a die at every target."""
        return gun.aa_shots or self.switches.aa_shots_per_gun

    def _die_sides(self, gun: Unit) -> int:
        """The number of sides on this gun's dice: its own, or else the rule set's."""
        sides = gun.aa_attack_die_sides if self.muster.attacking else gun.aa_die_sides
        return sides or self.switches.die_sides

    def fire(
        self, start: CountsPair, now: CountsPair, round_number: int, weight: float, roller: Roller
    ) -> Mapping[CountsPair, float]:
        """The chance of each pair of armies that can be left once every battery has fired in turn.

        `start` is both sides as the round began, and `now` is both as they stand. Guns that have
        been hit since `start` still fire.
        """
        left = {now: weight}
        for _, places in sorted(self.batteries.items()):
            firing = [(at, start[0][at]) for at in places if self._fires(at, start, round_number)]
            if not firing:
                continue
            before, left = left, defaultdict(int)
            for pair, share in before.items():
                for after, part in self._volley(tuple(firing), pair, share, roller):
                    left[after] += part
        return left

    def _fires(self, place: int, start: CountsPair, round_number: int) -> bool:
        """Whether this slot has guns with a round left, a target, and nothing to silence them."""
        ours, theirs = start
        last_round = self.muster.slots[place].unit.aa_rounds  # 0 for no limit
        if not ours[place] or 0 < last_round < round_number:
            return False
        enemies_in = theirs.__getitem__
        if not any(map(enemies_in, self.targets[place])):
            return False
        return not any(map(enemies_in, self._silencers[place]))

    def _volley(
        self, firing: Firing, pair: CountsPair, weight: float, roller: Roller
    ) -> Iterator[tuple[CountsPair, float]]:
        """Yield each pair of armies that one battery's dice can leave, with its chance."""
        ours, theirs = pair
        places = [place for place, _ in firing]
        guns = [self.muster.slots[place].unit for place in places]
        # The whole battery fires at the targets of its first gun.
        targets = self.targets[places[0]]
        # Only the counts of those that give support are passed on, so that the cache often hits.
        givers: Counts = ()
        if self._givers:
            counts = ours + self.enemy.hinders(theirs)
            givers = tuple([counts[place] for place in self._givers])
        target_count = sum([theirs[place] for place in targets])
        salvo = self._cached_salvo(firing, givers, target_count)
        damages = all(gun.aa_damages for gun in guns)
        for (hits,), share in roller.roll((salvo.dice,), weight):
            if not hits:
                yield pair, share
                continue
            left = ours
            if guns[0].dies_on_hit:
                left = self._our_wounds.lose(ours, places, hits)
            # Either the owner chooses the losses, or each die is aimed at a particular unit.
            if not self.switches.aa_aimed:
                yield (left, self._after_chosen_losses(theirs, targets, hits, damages)), share
                continue
            aimed = self._after_aimed_hits(theirs, targets, hits, salvo, damages, share, roller)
            for after, part in aimed:
                yield (left, after), part

    def _salvo(self, firing: Firing, givers: Counts, targets: int) -> Salvo:
        """The dice that a battery throws at so many targets, with so many givers of support."""
        crews = self._crews(firing, givers)
        if not (crews and targets):
            return Salvo((), 0, 0)
        # All of a battery's dice have as many sides as those of the gun that is likeliest to hit.
        likeliest = max(crews, key=lambda crew: crew.shot.value / self._die_sides(crew.gun))
        sides = self._die_sides(likeliest.gun)
        dice = self._dice_by_value(crews, sides, targets)
        pool = [(Shot(value), number) for value, number in dice.items()]
        volley = Dice(sides, self.low_luck).throw(pool)

        # Low Luck goes by sets only if all the dice are alike, and a set makes exactly one hit.
        values = [value for value, number in dice.items() if number > 0] or [1]
        full_set = 0
        if self.low_luck and len(values) == 1 and sides % values[0] == 0:
            full_set = sides // values[0]
        return Salvo(volley, dice.total(), full_set)

    def _crews(self, firing: Firing, givers: Counts) -> list[_Crew]:
        """The guns that can hit once they have their support, the strongest first."""
        # Support is dealt from a count for every slot, so put the givers and the guns in theirs.
        counts = [0] * (len(self.muster.slots) + len(self.muster.hindered_by))
        for place, count in (*zip(self._givers, givers, strict=True), *firing):
            counts[place] = count
        dealt = self.supports.deal(tuple(counts), [place for place, _ in firing])
        crews = []
        for place, count in firing:
            # The guns of a slot that was dealt nothing are one run, with no support.
            for run in dealt.get(place) or [Recipients(count)]:
                shot = self.supports.shot(place, run)
                if shot.value > 0:
                    crews.append(_Crew(self.muster.slots[place].unit, shot, run.size))
        return sorted(crews, key=lambda crew: -crew.shot.value)

    def _dice_by_value(self, crews: list[_Crew], sides: int, targets: int) -> Counter[int]:
        """The number of dice that are thrown at each value.

        Each target gets one die, from the strongest guns. Guns that overstack add all of theirs.
        """
        # The value of the best gun that has a die for every target.
        unlimited_value = 0
        for gun, shot, _ in crews:
            if not self._dice_of(gun) and self._die_sides(gun) == sides:
                unlimited_value = max(unlimited_value, shot.value)

        dice = Counter[int]()
        without_a_die = targets
        for gun, shot, size in crews:
            if not self._dice_of(gun):
                continue
            available = max(0, shot.dice) * size
            if gun.aa_overstacks:
                dice[shot.value] += available
            elif shot.value > unlimited_value:
                thrown = min(without_a_die, available)
                dice[shot.value] += thrown
                without_a_die -= thrown
        if unlimited_value:
            dice[unlimited_value] += without_a_die
        return dice

    def _after_chosen_losses(
        self, counts: Counts, targets: list[int], hits: int, damages: bool
    ) -> Counts:
        """The enemy once it has taken the hits in its order of loss."""
        if not damages:
            return self._their_wounds.lose(counts, targets, hits)
        # A hit that only damages can also fall on the spare hits of the types that are aimed at.
        slots = self.enemy.slots
        names = {slots[place].unit.name for place in targets}
        with_spare_hits = [place for place, slot in enumerate(slots) if slot.unit.name in names]
        return without_first(counts, with_spare_hits, hits)

    def _after_aimed_hits(
        self,
        counts: Counts,
        targets: list[int],
        hits: int,
        salvo: Salvo,
        damages: bool,
        weight: float,
        roller: Roller,
    ) -> Outcomes:
        """The armies that the enemy can be left with when hits fall by lot on those aimed at."""
        # Low Luck counts by type. Else only aircraft are few enough to be told apart by slot.
        by_slot = not self.low_luck and self._are_aircraft(targets)
        piles = self._their_wounds.piles(counts, targets, by_slot)
        if self.switches.aa_aims_at == "first-lost":
            # Each die aims at one unit, in the order of loss. The rest cannot be hit.
            sizes = tuple([pile.size for pile in piles])
            spared = without_first(sizes, range(len(piles)), salvo.thrown)
            piles = [
                pile._replace(size=pile.size - n) for pile, n in zip(piles, spared, strict=True)
            ]
        # Where a hit only damages, each hit point is a target of its own.
        if damages:
            points = tuple([pile.size * (1 + pile.unit.spare_hits) for pile in piles])
        else:
            points = tuple([pile.size for pile in piles])
        hits = min(hits, sum(points))
        outcomes: list[tuple[Counts, float]] = []
        for drawn, share in _lots(points, hits, salvo.full_set, weight, roller):
            outcomes += self._struck(counts, piles, drawn, damages, share, roller)
        return outcomes

    def _struck(
        self,
        counts: Counts,
        piles: list[Pile],
        drawn: Counts,
        damages: bool,
        weight: float,
        roller: Roller,
    ) -> Outcomes:
        """The armies that the enemy can be left with once each pile has taken its `drawn` hits."""
        left = [(counts, weight)]
        for pile, hits in zip(piles, drawn, strict=True):
            if not hits:
                continue
            if not (damages and pile.unit.spare_hits):
                # Each hit destroys one unit.
                left = [(self._their_wounds.hurt(army, pile, hits), share) for army, share in left]
                continue
            # Each hit only damages, so it matters how many fall on the same unit.
            hit_points = 1 + pile.unit.spare_hits
            before, left = left, []
            for army, share in before:
                for by_hits, part in _spread(pile.size, hit_points, hits, share, roller):
                    left.append((self._wounded(army, pile, by_hits), part))
        return left

    def _wounded(self, counts: Counts, pile: Pile, by_hits: Counts) -> Counts:
        """The enemy once `by_hits[n]` units of the pile have taken n hits each."""
        for hits, number in enumerate(by_hits):
            counts = self._their_wounds.hurt(counts, pile, number, hits)
        return counts


def _lots(points: Counts, hits: int, full_set: int, weight: float, roller: Roller) -> Outcomes:
    """The ways in which the hits can fall on piles of these sizes, each with its chance.

    Under Low Luck each full set of one type loses one, and the other hits fall on the leftovers.
    """
    if not full_set or hits > ceil(sum(points) / full_set):
        # Sets do not apply, or there are too many hits for them: any target may be drawn.
        return roller.draw(points, hits, weight)
    sets = tuple([size // full_set for size in points])
    if hits < sum(sets):
        # There are too few hits for every set, so the sets draw lots for them.
        return roller.draw(sets, hits, weight)
    leftovers = tuple([size % full_set for size in points])
    draws = roller.draw(leftovers, hits - sum(sets), weight)
    return [(plus(sets, more), share) for more, share in draws]


def _spread(units: int, hit_points: int, hits: int, weight: float, roller: Roller) -> Outcomes:
    """The ways in which hits can spread over units, when every hit point is a target of its own.

    Each way is the number of units that take 0, 1, 2... hits, with its chance.
    """
    found: dict[Counts, float] = defaultdict(int)
    # The hits are first divided among the units' first hit points, their second ones, and so on.
    for layers, share in roller.draw((units,) * hit_points, hits, weight):
        spread: list[tuple[Counts, float]] = [((units,), share)]
        for layer_hits in layers:
            before, spread = spread, []
            for by_hits, chance in before:
                for struck, part in roller.draw(by_hits, layer_hits, chance):
                    # Those that are struck move up a place.
                    spared = minus(by_hits, struck)
                    spread.append((plus((*spared, 0), (0, *struck)), part))
        for by_hits, part in spread:
            found[by_hits] += part
    return found.items()
