"""The fire that comes once, before the first round: AA guns and shore bombardment."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from itertools import product
from math import prod

from battlecalc.core import limits
from battlecalc.core.chain import ratio
from battlecalc.core.dice import Rolls, hits
from battlecalc.games.aa.combat.dice import Dice, Shot, draws
from battlecalc.games.aa.combat.side import Counts, Fighter, Remnant
from battlecalc.games.common.armies import totals


def hit_chances(dice: Dice, values: Sequence[int], exact: bool) -> dict[int, float]:
    """The chance of each number of hits from one die for each value."""
    weights = Rolls(exact).roll(dice.throw([(Shot(value), 1) for value in values]))
    total = sum(weights.values()) * ratio(1, 1, exact)
    return {scored: weight / total for scored, weight in weights.items()}


def after_aa_fire(
    side: Fighter, force: Remnant, shots: int, value: int, exact: bool
) -> dict[Remnant, float]:
    """The attackers that are left after so many dice, at most one for each of these aircraft."""
    planes = [force.fighting[place] for place in side.air]
    if side.conduct.switches.aa_aimed:
        losses = _aimed_losses(side, _first(shots, planes), value, exact)
    else:
        scored = hit_chances(side.conduct.dice, [value] * min(shots, sum(planes)), exact)
        losses = {tuple(_first(lost, planes)): chance for lost, chance in scored.items()}
    forces = {}
    for lost, chance in losses.items():
        counts = list(force.fighting)
        for place, down in zip(side.air, lost, strict=True):
            counts[place] -= down
        forces[force._replace(fighting=tuple(counts))] = chance
    return forces


def _first(count: int, piles: list[int]) -> list[int]:
    """So many from the piles, in order."""
    taken = []
    for pile in piles:
        taken.append(min(pile, count))
        count -= taken[-1]
    return taken


def _aimed_losses(side: Fighter, planes: list[int], value: int, exact: bool) -> dict[Counts, float]:
    """The losses in each slot of aircraft when every die belongs to one of them."""
    if prod([count + 1 for count in planes]) > limits.ARMIES:
        raise limits.too_large("use fewer aircraft against this edition's AA fire")
    dice = side.conduct.dice
    if not dice.low_luck:
        groups = [hit_chances(dice, [value] * count, exact).items() for count in planes]
        return {
            tuple([lost for lost, _ in each]): prod([chance for _, chance in each])
            for each in product(*groups)
        }
    # Low Luck counts by type, and a type may be listed in several places.
    names = [side.slots[place].unit.name for place in side.air]
    types = totals(zip(names, planes, strict=True))
    losses = {}
    for down, chance in _low_luck_losses(dice, list(types.values()), value, exact).items():
        owed = dict(zip(types, down, strict=True))
        lost = []
        for name, count in zip(names, planes, strict=True):
            lost.append(min(count, owed.get(name, 0)))
            owed[name] = owed.get(name, 0) - lost[-1]
        losses[tuple(lost)] = chance
    return losses


def _low_luck_losses(dice: Dice, planes: list[int], value: int, exact: bool) -> dict[Counts, float]:
    """Each full set of one type loses one; the other hits fall at random among those left over."""
    full = dice.sides // value if dice.sides % value == 0 else sum(planes) + 1
    leftovers = [count % full for count in planes]
    losses: dict[Counts, float] = defaultdict(int)
    for scored, chance in hit_chances(dice, [value] * sum(leftovers), exact).items():
        ways = draws(leftovers, scored)
        for drawn, weight in ways.items():
            lost = tuple([n // full + more for n, more in zip(planes, drawn, strict=True)])
            losses[lost] += chance * ratio(weight, sum(ways.values()), exact)
    return losses


def after_volley(
    side: Fighter, force: Remnant, values: Sequence[int], exact: bool
) -> dict[Remnant, float]:
    """What is left of a force after one die for each value."""
    forces: dict[Remnant, float] = defaultdict(int)
    for scored, chance in hit_chances(side.conduct.dice, values, exact).items():
        forces[side.take(force, hits(scored), 0)] += chance
    return forces
