"""Support, friendly and hostile: who gets it, dealt afresh from the units that are left."""

from collections.abc import Collection, Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple, TypeVar

from battlecalc.games.aa.armies.lineup import Slot
from battlecalc.games.aa.combat.dice import Shot
from battlecalc.games.aa.combat.remnant import Counts
from battlecalc.games.aa.rulesets.model import BOTH, ENEMIES, FRIENDS, Rules, Support, Unit, role_of

T = TypeVar("T")

VALUE, DICE = "value", "dice"
_RAISES = {VALUE: [VALUE], DICE: [DICE], BOTH: [VALUE, DICE]}
_RAISES_AA = {"aa-value": [VALUE], "aa-dice": [DICE]}


_SHORTHAND = " "
"""The types of support that come from `gives` begin with this, as no name in a file can."""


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
    """The support that a unit gives to this side in this role.

    `gives` and `takes` are short for +1 in attack, once to a unit.
    """
    # Defenders whose value is capped get no support from their friends.
    if side == FRIENDS and rules.switches.defence_cap and not attacking:
        return []
    supports = []
    for support in unit.supports:
        if support.side == side and support.role in (BOTH, role_of(attacking)):
            supports.append(support)
    if attacking and side == FRIENDS:
        for kind, units in unit.gives.items():
            takers = tuple([key for key, other in rules.units.items() if kind in other.takes])
            supports.append(Support(takers, units=units, type=_SHORTHAND + kind))
    return supports


def unsupported(slot: Slot, rules: Rules, attacking: bool) -> Shot:
    """The shot of a unit in this slot, before any support."""
    unit = slot.unit
    value = unit.value(attacking)
    if rules.switches.defence_cap and not attacking:
        value = min(value, rules.switches.defence_cap)
    if slot.landed:
        value += unit.landing_bonus
    if rules.terrain:
        value += rules.terrain_bonus(unit, attacking)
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
        """`shots` replace the slots' usual ones. With `for_aa`, it is the support for AA fire."""
        self.slots, self.attacking = slots, attacking
        self.shots = shots or [unsupported(slot, rules, attacking) for slot in slots]
        bodies = {place: slot.unit for place, slot in enumerate(slots) if not slot.spare_hit}
        self._giver_strength: dict[int, int] = {}
        sources = self._sources(bodies, enemies, rules, _RAISES_AA if for_aa else _RAISES)
        self.offers: dict[int, list[list[Source]]] = {}
        """For each slot that can be supported, its sources: a list for each type of bonus."""
        for place, unit in bodies.items():
            if sources and (offers := _offers(unit, sources)):
                self.offers[place] = offers
        self.strongest_first = rules.switches.support_goes_to == "strongest"
        self.receivers = sorted(self.offers, key=self._turn_to_claim)

    def _sources(
        self,
        friends: dict[int, Unit],
        enemies: Sequence[Unit],
        rules: Rules,
        effects: dict[str, list[str]],
    ) -> list[Source]:
        """Every source with one of these effects, in the order in which they are used."""
        # The enemy's units have the places that follow the side's own slots.
        giving = [(place, unit, self.attacking, FRIENDS) for place, unit in friends.items()]
        for place, unit in enumerate(enemies, len(self.slots)):
            giving.append((place, unit, not self.attacking, ENEMIES))
        # Slots of one type that give the same support make one source.
        givers: dict[tuple[str, int, Support], list[int]] = {}
        for place, unit, attacking, side in giving:
            if unit.supports or unit.gives:
                self._giver_strength[place] = unit.value(attacking) * unit.dice(attacking)
                for number, support in enumerate(supports_of(unit, rules, attacking, side)):
                    givers.setdefault((unit.key, number, support), []).append(place)
        sources = []
        for (_, _, support), places in givers.items():
            if support.bonus and support.units:
                # Support that raises both the value and the dice makes a source for each.
                for raises in effects.get(support.raises, ()):
                    sources.append(Source(support, raises, places))
        return sorted(sources, key=self._precedence)

    def _precedence(self, source: Source) -> tuple[int, int, int]:
        """A key that sorts sources into the order in which they are used.

        The best bonus for its giver goes first; then the one with the fewest takers; then the one
        with the strongest giver.
        """
        support = source.support
        gain = -support.bonus if support.side == ENEMIES else support.bonus
        return -gain, len(support.to), -self._giver_strength[source.givers[0]]

    @property
    def has_ties(self) -> bool:
        """Whether only the order of the slots decides which of two unlike sources is used first."""
        for offers in self.offers.values():
            for sources in offers:
                for one, other in pairwise(sources):
                    if self._precedence(one) != self._precedence(other):
                        continue
                    first, second = one.support, other.support
                    if set(first.to) != set(second.to) or first.stacks != second.stacks:
                        return True
        return False

    def _turn_to_claim(self, place: int) -> tuple[int, str]:
        """A key that sorts slots into the order in which they claim support."""
        unit = self.slots[place].unit
        if self.strongest_first:
            return -self.shots[place].value, unit.name
        # Those with the fewest kinds of partner choose first, so that no support is wasted.
        return len(unit.takes), ""

    def givers_to(self, place: int) -> set[int]:
        """The places of all the units, friendly or hostile, whose support can fall on this slot."""
        offers = self.offers.get(place, ())
        return {giver for sources in offers for source in sources for giver in source.givers}

    def surely_fires(self, place: int) -> bool:
        """Whether this slot's units have a shot even under the worst support that they can get."""
        value, dice, _ = self.shots[place]
        for sources in self.offers.get(place, ()):
            worst = min([source.support.bonus for source in sources])
            if worst >= 0:
                continue
            limits = [source.support.stacks for source in sources]
            if 0 in limits:
                return False  # It stacks without limit.
            # Several rules of one type may overshoot its limit.
            most = 2 * max(limits) - 1
            if sources[0].raises == VALUE:
                value += worst * most
            else:
                dice += worst * most
        return value > 0 and dice > 0

    def deal(self, counts: Counts, receivers: Collection[int]) -> dict[int, list[Recipients]]:
        """The support that the units in each of these slots get, in the order of their claims."""
        # A source's stock is what it has left to give. Earlier claims use it up.
        stocks: dict[Source, list[list[int]]] = {}
        dealt = {}
        for place in self.receivers:
            if not counts[place] or place not in receivers:
                continue
            # A slot begins as one run of units, which splits where a source runs out.
            runs = [Recipients(counts[place])]
            for sources in self.offers[place]:
                for source in sources:
                    stock = stocks.get(source)
                    if stock is None:
                        stock = stocks[source] = _stock(source, counts)
                    if stock:
                        runs = _serve(runs, source, sources, stock)
            dealt[place] = runs
        return dealt

    def shot(self, place: int, run: Recipients) -> Shot:
        """The shot of each unit in this run, with its bonuses added."""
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
        shots = []
        for place in firers:
            if not counts[place]:
                continue
            # The units of a slot that was dealt nothing are one run, with no support.
            for run in dealt.get(place) or [Recipients(counts[place])]:
                shots.append((self.shot(place, run), run.size))
        return shots


def _offers(unit: Unit, sources: list[Source]) -> list[list[Source]]:
    """The sources that can support this unit, in a list for each type of bonus."""
    by_type: dict[tuple[str, str, str], list[Source]] = {}
    for source in sources:
        support = source.support
        if unit.key in support.to:
            kind = _SHORTHAND if support.type.startswith(_SHORTHAND) else support.type
            by_type.setdefault((kind, source.raises, support.side), []).append(source)
    # All that `takes` lists is of one type, and is tried in the order listed.
    taken = by_type.get((_SHORTHAND, VALUE, FRIENDS), [])
    taken.sort(key=lambda source: unit.takes.index(source.support.type.removeprefix(_SHORTHAND)))
    return list(by_type.values())


def merge_overlapping(sets: Iterable[set[T]]) -> list[set[T]]:
    """These sets, with any that share a member joined into one."""
    merged: list[set[T]] = []
    for members in sets:
        overlapping = [other for other in merged if other & members]
        merged = [other for other in merged if not other & members]
        merged.append(members.union(*overlapping))
    return merged


def _stock(source: Source, counts: Counts) -> list[list[int]]:
    """The support that a source has to give, as pairs: bonuses for each receiver, and receivers.

    A receiver takes one bonus from each of several givers, so they are used up in batches.
    """
    givers = sum([counts[place] for place in source.givers])
    if not givers:
        return []
    batch = source.support.stacks or givers  # With no limit, all the givers are one batch.
    batches, rest = divmod(givers, batch)
    stock = []
    if batches:
        stock.append([batch, batches * source.support.units])
    if rest:
        stock.append([rest, source.support.units])
    return stock


def _serve(
    runs: list[Recipients], source: Source, same_type: list[Source], stock: list[list[int]]
) -> list[Recipients]:
    """Hand out the source's stock, which is used up, to those with room for a bonus of its type."""
    # The first source of a type sets the limit for those after it. 0 is no limit.
    most = 0 if source is same_type[0] else same_type[0].support.stacks
    served = []
    for waiting, grants in runs:
        # A run is full if it already has all the bonuses of this type that it may.
        full = most and sum([bonuses for other, bonuses in grants if other in same_type]) >= most
        while stock and waiting and not full:
            bonuses, receivers = stock[0]
            taken = min(waiting, receivers)
            served.append(Recipients(taken, (*grants, (source, bonuses))))
            waiting -= taken
            stock[0][1] -= taken
            if taken == receivers:
                stock.pop(0)
        if waiting:
            served.append(Recipients(waiting, grants))
    return served
