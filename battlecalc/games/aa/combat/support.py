"""Support: who gets it, dealt afresh from the units that are left."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import NamedTuple

from battlecalc.games.aa.armies.lineup import Slot
from battlecalc.games.aa.combat.dice import Shot
from battlecalc.games.aa.combat.remnant import Counts
from battlecalc.games.aa.rulesets.model import BOTH, Rules, Support, Unit, role_of

VALUE, DICE = "value", "dice"


class Source(NamedTuple):
    """One type's support, as a bonus to either the value or the dice."""

    support: Support
    raises: str
    givers: tuple[int, ...]
    """The slots that give it."""


class Run(NamedTuple):
    """Units of one slot that are supported alike."""

    size: int
    grants: tuple[tuple[Source, int], ...] = ()
    """How many bonuses each of them has from each source."""

    def bonus(self, raises: str) -> int:
        return sum([s.support.bonus * n for s, n in self.grants if s.raises == raises])


def supports_of(unit: Unit, rules: Rules, attacking: bool) -> list[Support]:
    """`gives` and `takes` are short for +1 in attack, once to a unit."""
    supports = [each for each in unit.supports if each.role in (BOTH, role_of(attacking))]
    for kind, units in unit.gives.items() if attacking else ():
        takers = tuple([key for key, other in rules.units.items() if kind in other.takes])
        supports.append(Support(takers, units=units, type=f" {kind}"))
    return supports


def unsupported(slot: Slot, attacking: bool) -> Shot:
    unit = slot.unit
    value = unit.value(attacking) + (unit.landing_bonus if slot.landed else 0)
    return Shot(value, unit.dice(attacking), unit.best_die)


class Supports:
    """All the support within one side."""

    def __init__(self, slots: Sequence[Slot], rules: Rules, attacking: bool) -> None:
        self.slots, self.attacking = slots, attacking
        self.shots = [unsupported(slot, attacking) for slot in slots]
        bodies = [place for place, slot in enumerate(slots) if not slot.spare_hit]
        givers: dict[tuple[str, int, Support], list[int]] = {}
        for place in bodies:
            for number, support in enumerate(supports_of(slots[place].unit, rules, attacking)):
                givers.setdefault((slots[place].unit.key, number, support), []).append(place)
        sources = [
            Source(support, raises, tuple(places))
            for (_, _, support), places in givers.items()
            for raises in (VALUE, DICE)
            if support.raises in (BOTH, raises) and support.bonus and support.units
        ]
        sources.sort(key=self._precedence)
        self.offers = {p: o for p in bodies if (o := _offers(slots[p].unit, sources))}
        """For each slot that can be supported, its sources: a list for each type of bonus."""
        self.strongest_first = rules.switches.support_goes_to == "strongest"
        self.receivers = sorted(self.offers, key=self._claim)

    def _precedence(self, source: Source) -> tuple[int, int, int]:
        giver = self.shots[source.givers[0]]
        return -source.support.bonus, len(source.support.to), -giver.value * giver.dice

    def _claim(self, place: int) -> tuple[int, str]:
        unit = self.slots[place].unit
        if self.strongest_first:
            return -self.shots[place].value, unit.name
        # Those with the fewest kinds of partner choose first, so that no support is wasted.
        return len(unit.takes), ""

    def givers_to(self, place: int) -> set[int]:
        offers = self.offers.get(place, ())
        return {giver for sources in offers for source in sources for giver in source.givers}

    def deal(self, counts: Counts, receivers: Collection[int]) -> dict[int, list[Run]]:
        """How the units in each of these slots are supported, in the order of their claims."""
        pools: dict[Source, list[list[int]]] = {}
        dealt = {}
        for place in self.receivers:
            if not counts[place] or place not in receivers:
                continue
            runs = [Run(counts[place])]
            for sources in self.offers[place]:
                for source in sources:
                    if source not in pools:
                        pools[source] = _pool(source, counts)
                    runs = [part for run in runs for part in _serve(run, source, sources, pools)]
            dealt[place] = runs
        return dealt

    def shot(self, place: int, run: Run) -> Shot:
        value, dice, best = self.shots[place]
        if not run.grants:
            return self.shots[place]
        return Shot(value + run.bonus(VALUE), dice + run.bonus(DICE), best)


def _offers(unit: Unit, sources: list[Source]) -> list[list[Source]]:
    """What `takes` lists is all of one type, and is tried in the order listed."""
    by_type: dict[tuple[str, str], list[Source]] = {}
    for source in sources:
        if unit.key in source.support.to:
            kind = " " if source.support.type.startswith(" ") else source.support.type
            by_type.setdefault((kind, source.raises), []).append(source)
    by_type.get((" ", VALUE), []).sort(key=lambda s: unit.takes.index(s.support.type[1:]))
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
    return [pair for pair in ([batch, batches * each], [rest, each]) if all(pair)]


def _serve(
    run: Run, source: Source, rivals: list[Source], pools: dict[Source, list[list[int]]]
) -> list[Run]:
    most = rivals[0].support.stacks
    if most and sum([bonuses for other, bonuses in run.grants if other in rivals]) >= most:
        return [run]
    pool, waiting, served = pools[source], run.size, []
    while pool and waiting:
        bonuses, receivers = pool[0]
        taken = min(waiting, receivers)
        served.append(Run(taken, (*run.grants, (source, bonuses))))
        waiting -= taken
        pool[0][1] -= taken
        if taken == receivers:
            pool.pop(0)
    return [*served, Run(waiting, run.grants)] if waiting else served
