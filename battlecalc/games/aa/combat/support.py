"""Support, friendly and hostile: who gets it, dealt afresh from the units that are left."""

from collections.abc import Collection, Iterable, Sequence
from itertools import pairwise
from math import inf
from typing import NamedTuple

from battlecalc.games.aa.armies.lineup import Slot
from battlecalc.games.aa.combat.dice import Shot
from battlecalc.games.aa.combat.remnant import Counts
from battlecalc.games.aa.rulesets.model import BOTH, ENEMIES, FRIENDS, Rules, Support, Unit, role_of

VALUE, DICE = "value", "dice"
_RAISES = {VALUE: [VALUE], DICE: [DICE], BOTH: [VALUE, DICE]}
_RAISES_AA = {"aa-value": [VALUE], "aa-dice": [DICE]}


class Source:
    """One type's support, as a bonus to either the value or the dice."""

    __slots__ = "givers", "raises", "support"

    def __init__(self, support: Support, raises: str, givers: list[int]) -> None:
        self.support, self.raises, self.givers = support, raises, givers
        """`givers` are places in the counts, where the enemy's follow the side's own slots."""


class Recipients(NamedTuple):
    """Units of one slot that are supported alike."""

    size: int
    grants: tuple[tuple[Source, int], ...] = ()
    """How many bonuses each of them has from each source."""


def supports_of(unit: Unit, rules: Rules, attacking: bool, side: str = FRIENDS) -> list[Support]:
    """`gives` and `takes` are short for +1 in attack, once to a unit."""
    if side == FRIENDS and rules.switches.defence_cap and not attacking:
        return []
    supports = [s for s in unit.supports if s.side == side and s.role in (BOTH, role_of(attacking))]
    for kind, units in unit.gives.items() if attacking and side == FRIENDS else ():
        takers = tuple([key for key, other in rules.units.items() if kind in other.takes])
        supports.append(Support(takers, units=units, type=f" {kind}"))
    return supports


def unsupported(slot: Slot, rules: Rules, attacking: bool) -> Shot:
    unit, cap = slot.unit, 0 if attacking else rules.switches.defence_cap
    value = min(unit.value(attacking), cap) if cap else unit.value(attacking)
    value += unit.landing_bonus if slot.landed else 0
    value += rules.terrain_bonus(unit, attacking) if rules.terrain else 0
    return Shot(value, unit.dice(attacking), unit.best_die)


class Supports:
    """All the support that one side's slots can get, from one another and from `enemies`."""

    def __init__(
        self,
        slots: Sequence[Slot],
        rules: Rules,
        attacking: bool,
        enemies: Sequence[Unit] = (),
        shots: Sequence[Shot] | None = None,
        for_aa: bool = False,
    ) -> None:
        self.slots, self.attacking = slots, attacking
        self.shots = shots or [unsupported(slot, rules, attacking) for slot in slots]
        bodies = [place for place, slot in enumerate(slots) if not slot.spare_hit]
        giving = [(place, slots[place].unit, attacking, FRIENDS) for place in bodies]
        giving += [
            (at, unit, not attacking, ENEMIES) for at, unit in enumerate(enemies, len(slots))
        ]
        givers: dict[tuple[str, int, Support], list[int]] = {}
        strength = {}
        for place, unit, role, side in giving:
            if unit.supports or unit.gives:
                strength[place] = unit.value(role) * unit.dice(role)
                for number, support in enumerate(supports_of(unit, rules, role, side)):
                    givers.setdefault((unit.key, number, support), []).append(place)
        sources = [
            Source(support, raises, places)
            for (_, _, support), places in givers.items()
            for raises in (_RAISES_AA if for_aa else _RAISES).get(support.raises, ())
            if support.bonus and support.units
        ]

        def precedence(source: Source) -> tuple[int, int, int]:
            bonus = (
                source.support.bonus if source.support.side == ENEMIES else -source.support.bonus
            )
            return bonus, len(source.support.to), -strength[source.givers[0]]

        sources.sort(key=precedence)
        self._precedence = precedence
        self.offers = {p: o for p in bodies if sources and (o := _offers(slots[p].unit, sources))}
        """For each slot that can be supported, its sources: a list for each type of bonus."""
        self.strongest_first = rules.switches.support_goes_to == "strongest"
        self.receivers = sorted(self.offers, key=self._claim)

    @property
    def has_ties(self) -> bool:
        """Whether only the order of the slots decides which of two unlike sources is used first."""
        for offers in self.offers.values():
            for sources in offers:
                for one, other in pairwise(sources):
                    if self._precedence(one) != self._precedence(other):
                        continue
                    first, second = one.support, other.support
                    if {*first.to} != {*second.to} or first.stacks != second.stacks:
                        return True
        return False

    def _claim(self, place: int) -> tuple[int, str]:
        unit = self.slots[place].unit
        if self.strongest_first:
            return -self.shots[place].value, unit.name
        # Those with the fewest kinds of partner choose first, so that no support is wasted.
        return len(unit.takes), ""

    def givers_to(self, place: int) -> set[int]:
        offers = self.offers.get(place, ())
        return {giver for sources in offers for source in sources for giver in source.givers}

    def surely_fires(self, place: int) -> bool:
        """Whether it has a shot whatever support it gets."""
        value, dice, _ = self.shots[place]
        for sources in self.offers.get(place, ()):
            if (worst := min([source.support.bonus for source in sources])) < 0:
                # Several rules of one type may overshoot its limit.
                most = 2 * max([source.support.stacks or inf for source in sources]) - 1
                if most == inf:
                    return False
                value += int(worst * most) if sources[0].raises == VALUE else 0
                dice += int(worst * most) if sources[0].raises == DICE else 0
        return value > 0 and dice > 0

    def deal(self, counts: Counts, receivers: Collection[int]) -> dict[int, list[Recipients]]:
        """How the units in each of these slots are supported, in the order of their claims."""
        pools: dict[Source, list[list[int]]] = {}
        dealt = {}
        for place in self.receivers:
            if not counts[place] or place not in receivers:
                continue
            runs = [Recipients(counts[place])]
            for sources in self.offers[place]:
                for source in sources:
                    pool = pools.get(source)
                    if pool is None:
                        pool = pools[source] = _pool(source, counts)
                    if pool:
                        runs = _serve(runs, source, sources, pool)
            dealt[place] = runs
        return dealt

    def shot(self, place: int, run: Recipients) -> Shot:
        if not run.grants:
            return self.shots[place]
        value, dice, best = self.shots[place]
        for source, bonuses in run.grants:
            if source.raises == VALUE:
                value += source.support.bonus * bonuses
            else:
                dice += source.support.bonus * bonuses
        return Shot(value, dice, best)

    def pool(
        self, counts: Counts, firers: Iterable[int], rivals: Collection[int]
    ) -> list[tuple[Shot, int]]:
        """The firers' shots, once they have shared the support with their rivals for it."""
        dealt = self.deal(counts, rivals)
        return [
            (self.shot(place, run), run.size)
            for place in firers
            if counts[place]
            for run in dealt.get(place) or [Recipients(counts[place])]
        ]


def _offers(unit: Unit, sources: list[Source]) -> list[list[Source]]:
    """What `takes` lists is all of one type, and is tried in the order listed."""
    by_type: dict[tuple[str, str, str], list[Source]] = {}
    for source in sources:
        if unit.key in source.support.to:
            kind = " " if source.support.type.startswith(" ") else source.support.type
            by_type.setdefault((kind, source.raises, source.support.side), []).append(source)
    by_type.get((" ", VALUE, FRIENDS), []).sort(key=lambda s: unit.takes.index(s.support.type[1:]))
    return list(by_type.values())


def _pool(source: Source, counts: Counts) -> list[list[int]]:
    """Pairs of how many bonuses a receiver gets, and for how many receivers that will last.

    A receiver takes one bonus from each of several givers, so they are used up in batches.
    """
    givers, each = sum([counts[place] for place in source.givers]), source.support.units
    if not givers:
        return []
    batch = source.support.stacks or givers
    batches, rest = divmod(givers, batch)
    pool = [[batch, batches * each]] if batches else []
    return [*pool, [rest, each]] if rest else pool


def _serve(
    runs: list[Recipients], source: Source, rivals: list[Source], pool: list[list[int]]
) -> list[Recipients]:
    most, served = rivals[0].support.stacks if source is not rivals[0] else 0, []
    for waiting, grants in runs:
        full = most and sum([bonuses for other, bonuses in grants if other in rivals]) >= most
        while pool and waiting and not full:
            bonuses, receivers = pool[0]
            taken = min(waiting, receivers)
            served.append(Recipients(taken, (*grants, (source, bonuses))))
            waiting -= taken
            pool[0][1] -= taken
            if taken == receivers:
                pool.pop(0)
        if waiting:
            served.append(Recipients(waiting, grants))
    return served
