"""AA fire: once, before the first round, at attacking aircraft."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from math import comb, prod

from battlecalc.core import limits
from battlecalc.core.chain import ratio
from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.armies.reading import Troops
from battlecalc.games.aa.combat.dice import Dice, Shot
from battlecalc.games.aa.combat.muster import Muster
from battlecalc.games.aa.combat.remnant import Counts, Remnant
from battlecalc.games.aa.rulesets.model import Switches, Unit
from battlecalc.games.common.armies import totals


def guns_that_fire(defence: Force) -> Troops:
    """Guns that are lost without dice when alone get no shot either, except in TripleA."""
    units = defence.units()
    if defence.rules.switches.guns_fire_first:
        guarded = any(unit.hit_points for unit in units)
    else:
        guarded = not all(unit.defenceless for unit in units)
    return [(unit, count) for unit, count in defence.troops if unit.anti_air and guarded]


def after_aa_fire(
    attacker: Muster, army: Remnant, guns: Troops, low_luck: bool, exact: bool
) -> dict[Remnant, float]:
    """The chances of the attackers that are left."""
    slots, switches = attacker.slots, attacker.force.rules.switches
    flying = [place for place in attacker.aircraft if army.fighting[place]]
    guns = [item for item in guns if any(_fires_at(item[0], slots[p].unit) for p in flying)]
    if not guns:
        return {army: ratio(1, 1, exact)}
    targets = [place for place in flying if _fires_at(guns[0][0], slots[place].unit)]
    planes = [army.fighting[place] for place in targets]
    sides, values = _dice(guns, sum(planes), switches)
    scored = Dice(sides, low_luck).hit_chances([(Shot(v), n) for v, n in values.items()], exact)
    if not switches.aa_aimed:
        losses = {tuple(first_of(hits, planes)): chance for hits, chance in scored.items()}
    else:
        if switches.aa_aims_at == "first-lost":
            planes = first_of(sum(values.values()), planes)
        names = [slots[place].unit.name for place in targets]
        (value, *others), whole = values, sum(planes) + 1
        in_sets = low_luck and not others and sides % value == 0
        losses = _aimed(
            names, planes, scored, sides // value if in_sets else whole, low_luck, exact
        )
    return {_without(attacker, army, targets, lost): chance for lost, chance in losses.items()}


def _fires_at(gun: Unit, aircraft: Unit) -> bool:
    return not gun.aa_targets or aircraft.key in gun.aa_targets


def _dice(guns: Troops, targets: int, switches: Switches) -> tuple[int, dict[int, int]]:
    """The sides of the best gun's die, and how many dice have each value: at most one a target."""
    best = max([unit for unit, _ in guns], key=lambda u: u.anti_air / _sides(u, switches))
    values: dict[int, int] = defaultdict(int)
    for unit, count in sorted(guns, key=lambda item: -item[0].anti_air):
        shots = (unit.aa_shots or switches.aa_shots_per_gun) * count or targets
        if thrown := min(shots, targets - sum(values.values())):
            values[unit.anti_air] += thrown
    return _sides(best, switches), values


def _sides(gun: Unit, switches: Switches) -> int:
    return gun.aa_die_sides or switches.die_sides


def first_of(count: int, piles: Sequence[int]) -> list[int]:
    """So many from the piles, in order."""
    taken = []
    for pile in piles:
        taken.append(min(pile, count))
        count -= taken[-1]
    return taken


def _aimed(
    names: list[str],
    planes: list[int],
    scored: dict[int, float],
    full_set: int,
    by_type: bool,
    exact: bool,
) -> dict[Counts, float]:
    """The losses in each slot when the owner does not choose them.

    Under Low Luck each full set of one type loses one, and other hits fall among those left over.
    """
    if prod([count + 1 for count in planes]) > limits.ARMIES:
        raise limits.too_large("use fewer aircraft against this edition's AA fire")
    # Low Luck counts by type, and a type may be listed in several places.
    piles = list(totals(zip(names, planes, strict=True)).values()) if by_type else planes
    sets, leftovers = [n // full_set for n in piles], [n % full_set for n in piles]
    losses: dict[Counts, float] = defaultdict(int)
    for hits, chance in scored.items():
        sure, pool = (sets, leftovers) if hits >= sum(sets) else ([0] * len(sets), sets)
        ways = comb(sum(pool), hits - sum(sure))
        for drawn, weight in _draws(pool, hits - sum(sure)):
            lost = [one + more for one, more in zip(sure, drawn, strict=True)]
            losses[_by_slot(lost, names, planes) if by_type else tuple(lost)] += chance * ratio(
                weight, ways, exact
            )
    return losses


def _draws(piles: Sequence[int], count: int) -> Iterator[tuple[Counts, int]]:
    """The ways in which so many things drawn at random can come from each pile."""
    if not piles:
        yield (), 1
        return
    first, *rest = piles
    for taken in range(max(0, count - sum(rest)), min(first, count) + 1):
        for others, ways in _draws(rest, count - taken):
            yield (taken, *others), comb(first, taken) * ways


def _by_slot(lost: list[int], names: list[str], planes: list[int]) -> Counts:
    owed = dict(zip(totals(zip(names, planes, strict=True)), lost, strict=True))
    taken = []
    for name, count in zip(names, planes, strict=True):
        taken.append(min(count, owed.get(name, 0)))
        owed[name] = owed.get(name, 0) - taken[-1]
    return tuple(taken)


def _without(attacker: Muster, army: Remnant, targets: list[int], lost: Counts) -> Remnant:
    """AA fire destroys outright, so an aircraft takes its spare hits with it."""
    counts = list(army.fighting)
    for place, down in zip(targets, lost, strict=True):
        counts[place] -= down
        unit = attacker.slots[place].unit
        if down and unit.spare_hits:
            spare = [p for p, s in enumerate(attacker.slots) if s.spare_hit and s.unit == unit]
            gone = first_of(down * unit.spare_hits, [counts[at] for at in spare])
            for at, hits in zip(spare, gone, strict=True):
                counts[at] -= hits
    return army._replace(fighting=tuple(counts))
