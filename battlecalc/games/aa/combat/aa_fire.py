"""AA fire: a volley for each type of gun, at its own targets, before the others fire."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from typing import NamedTuple

from battlecalc.core.dice import Volley
from battlecalc.core.firefight.roller import Roller
from battlecalc.games.aa.combat.dice import Dice, Shot
from battlecalc.games.aa.combat.muster import Muster
from battlecalc.games.aa.combat.remnant import Counts, CountsPair, minus, plus, without_first
from battlecalc.games.aa.combat.support import Recipients, Supports
from battlecalc.games.aa.combat.wounds import Pile, Wounds
from battlecalc.games.aa.rulesets.model import AIR, Unit

Left = Iterable[tuple[Counts, float]]


class Salvo(NamedTuple):
    dice: Volley
    thrown: int
    full_set: int
    """Under Low Luck, the number of one type that surely loses one; else 0."""


class Guns:
    """One side's AA fire at the other."""

    def __init__(self, muster: Muster, enemy: Muster, low_luck: bool) -> None:
        self.muster, self.enemy, self.low_luck = muster, enemy, low_luck
        self.switches = muster.force.rules.switches
        self.targets: dict[int, list[int]] = {}
        """For each slot of guns, the enemy's that it can fire at."""
        self.batteries: dict[tuple[str, str], list[int]] = {}
        for place in muster.bodies:
            gun = muster.slots[place].unit
            aims = gun.aa_value(muster.attacking)
            if aims and (targets := [p for p in enemy.bodies if gun.aims_at(enemy.slots[p].unit)]):
                self.targets[place] = targets
                self.batteries.setdefault((gun.aa_type, gun.key * gun.dies_on_hit), []).append(
                    place
                )
        self.guns = [muster.slots[place].unit for place in self.targets]
        if self.guns:
            shots = [
                Shot(s.unit.aa_value(muster.attacking), self._shots(s.unit)) for s in muster.slots
            ]
            self.supports = Supports(
                muster.slots,
                muster.force.rules,
                muster.attacking,
                muster.hindered_by,
                shots,
                for_aa=True,
            )
            self._givers = sorted(
                {giver for place in self.targets for giver in self.supports.givers_to(place)}
            )
            self._salvo, self._ours, self._theirs = cache(self._dice), Wounds(muster), Wounds(enemy)
            self._silencers = {
                place: [p for p in enemy.bodies if enemy.slots[p].unit.key in gun.aa_silenced_by]
                for place, gun in zip(self.targets, self.guns, strict=True)
            }

    @property
    def only_at_aircraft(self) -> bool:
        slots = self.enemy.slots
        return all(slots[p].unit.domain == AIR for each in self.targets.values() for p in each)

    def _shots(self, gun: Unit) -> int:
        """0 for a die at every target."""
        return gun.aa_shots or self.switches.aa_shots_per_gun

    def fire(
        self, start: CountsPair, now: CountsPair, number: int, weight: float, roller: Roller
    ) -> Mapping[CountsPair, float]:
        """In the round of this number. Guns that have been hit since its start still fire."""
        left = {now: weight}
        for _, places in sorted(self.batteries.items()):
            if firing := tuple([(p, start[0][p]) for p in places if self._fires(p, start, number)]):
                before, left = left, defaultdict(int)
                for pair, share in before.items():
                    for after, part in self._volley(firing, pair, share, roller):
                        left[after] += part
        return left

    def _fires(self, place: int, start: CountsPair, number: int) -> bool:
        ours, theirs = start
        if not ours[place] or 0 < self.muster.slots[place].unit.aa_rounds < number:
            return False
        present = theirs.__getitem__
        return any(map(present, self.targets[place])) and not any(
            map(present, self._silencers[place])
        )

    def _volley(
        self, firing: tuple[tuple[int, int], ...], pair: CountsPair, weight: float, roller: Roller
    ) -> Iterator[tuple[CountsPair, float]]:
        (ours, theirs), targets = pair, self.targets[firing[0][0]]
        guns = [self.muster.slots[place].unit for place, _ in firing]
        counts = ours + self.enemy.hinders(theirs) if self._givers else ()
        givers = tuple([counts[place] for place in self._givers])
        salvo = self._salvo(firing, givers, sum([theirs[place] for place in targets]))
        damages = all(gun.aa_damages for gun in guns)
        for (hits,), share in roller.roll((salvo.dice,), weight):
            if not hits:
                yield pair, share
                continue
            left = (
                self._ours.lose(ours, [p for p, _ in firing], hits) if guns[0].dies_on_hit else ours
            )
            for after, part in self._victims(theirs, targets, hits, salvo, damages, share, roller):
                yield (left, after), part

    def _dice(self, firing: tuple[tuple[int, int], ...], givers: Counts, targets: int) -> Salvo:
        """At most a die a target, from the strongest guns, and then those that overstack."""
        counts = [0] * (len(self.muster.slots) + len(self.muster.hindered_by))
        for place, count in (*zip(self._givers, givers, strict=True), *firing):
            counts[place] = count
        dealt = self.supports.deal(tuple(counts), [place for place, _ in firing])
        shots = [
            (self.muster.slots[place].unit, self.supports.shot(place, run), run.size)
            for place, count in firing
            for run in dealt.get(place) or [Recipients(count)]
        ]
        shots = sorted(
            [each for each in shots if each[1].value > 0 and targets],
            key=lambda each: -each[1].value,
        )
        if not shots:
            return Salvo((), 0, 0)
        sides = self._sides(max(shots, key=lambda each: each[1].value / self._sides(each[0]))[0])
        tireless = [
            s.value for gun, s, _ in shots if not self._shots(gun) and self._sides(gun) == sides
        ]
        values, room = Counter[int](), targets
        for gun, (value, dice, _), count in shots:
            if self._shots(gun) and gun.aa_overstacks:
                values[value] += max(0, dice) * count
            elif self._shots(gun) and value > max(tireless, default=0):
                thrown = min(room, max(0, dice) * count)
                values[value] += thrown
                room -= thrown
        values.update({max(tireless): room} if tireless else {})
        value, *others = +values or [1]
        in_sets = self.low_luck and not others and sides % value == 0
        volley = Dice(sides, self.low_luck).throw([(Shot(each), n) for each, n in values.items()])
        return Salvo(volley, values.total(), sides // value if in_sets else 0)

    def _sides(self, gun: Unit) -> int:
        muster = gun.aa_attack_die_sides if self.muster.attacking else gun.aa_die_sides
        return muster or self.switches.die_sides

    def _victims(
        self,
        counts: Counts,
        targets: list[int],
        hits: int,
        salvo: Salvo,
        damages: bool,
        weight: float,
        roller: Roller,
    ) -> Left:
        wounds, slots = self._theirs, self.enemy.slots
        if not self.switches.aa_aimed:
            names = {slots[place].unit.name for place in targets}
            every = [place for place, slot in enumerate(slots) if slot.unit.name in names]
            return [
                (
                    without_first(counts, every, hits)
                    if damages
                    else wounds.lose(counts, targets, hits),
                    weight,
                )
            ]
        # Low Luck counts by type. Else only aircraft are few enough to be told apart by slot.
        by_slot = not self.low_luck and all(slots[place].unit.domain == AIR for place in targets)
        piles = wounds.piles(counts, targets, by_slot)
        if self.switches.aa_aims_at == "first-lost":
            sizes = tuple([pile.size for pile in piles])
            spared = without_first(sizes, range(len(piles)), salvo.thrown)
            piles = [
                pile._replace(size=pile.size - n) for pile, n in zip(piles, spared, strict=True)
            ]
        points = tuple([p.size * (1 + p.unit.spare_hits if damages else 1) for p in piles])
        return [
            each
            for drawn, share in _lots(
                points, min(hits, sum(points)), salvo.full_set, weight, roller
            )
            for each in self._struck(counts, piles, drawn, damages, share, roller)
        ]

    def _struck(
        self,
        counts: Counts,
        piles: list[Pile],
        drawn: Counts,
        damages: bool,
        weight: float,
        roller: Roller,
    ) -> Left:
        left = [(counts, weight)]
        for pile, hits in zip(piles, drawn, strict=True):
            if hits and not (damages and pile.unit.spare_hits):
                left = [(self._theirs.hurt(each, pile, hits), share) for each, share in left]
            elif hits:
                left = [
                    (self._wounded(each, pile, by_hits), part)
                    for each, share in left
                    for by_hits, part in _spread(
                        pile.size, 1 + pile.unit.spare_hits, hits, share, roller
                    )
                ]
        return left

    def _wounded(self, counts: Counts, pile: Pile, by_hits: Counts) -> Counts:
        for hits, number in enumerate(by_hits):
            counts = self._theirs.hurt(counts, pile, number, hits)
        return counts


def _lots(points: Counts, hits: int, full_set: int, weight: float, roller: Roller) -> Left:
    """Under Low Luck each full set of one type loses one, and other hits fall on the rest."""
    if not full_set or hits > -(-sum(points) // full_set):
        return roller.draw(points, hits, weight)
    sets, leftovers = tuple([n // full_set for n in points]), tuple([n % full_set for n in points])
    if hits < sum(sets):
        return roller.draw(sets, hits, weight)
    return [
        (plus(sets, more), share)
        for more, share in roller.draw(leftovers, hits - sum(sets), weight)
    ]


def _spread(units: int, each: int, hits: int, weight: float, roller: Roller) -> Left:
    """How many units take 0, 1, 2... hits, when every hit point is a target of its own."""
    found: dict[Counts, float] = defaultdict(int)
    for layers, share in roller.draw((units,) * each, hits, weight):
        spread: Left = [((units,), share)]
        for struck in layers:
            spread = [
                (plus((*minus(groups, drawn), 0), (0, *drawn)), part)
                for groups, chance in spread
                for drawn, part in roller.draw(groups, struck, chance)
            ]
        for groups, part in spread:
            found[groups] += part
    return found.items()
