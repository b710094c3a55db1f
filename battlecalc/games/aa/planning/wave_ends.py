"""How things stand after a wave, and joining that with the survivors of the waves before."""

from collections import defaultdict
from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

from battlecalc.core.method import Method
from battlecalc.games.aa.planning.objective import Verdict
from battlecalc.games.aa.planning.plan import Plan, ZoneControl
from battlecalc.games.common.armies import totals
from battlecalc.games.common.odds import Odds
from battlecalc.games.common.tally import Survivors

Armies = dict[Survivors, float]


class WaveEnd(NamedTuple):
    """The attackers are those of all the waves so far."""

    attacker: Survivors
    defender: Survivors
    holders: Survivors
    wave: int
    how: str
    retreated: bool


def verdicts(ends: Odds[WaveEnd], plan: Plan, diving_yields: bool = False) -> Odds[Verdict]:
    stands = ZoneControl(plan, diving_yields).stands
    on_land = not plan.tactics.at_sea

    def verdict(end: WaveEnd) -> tuple[bool, bool, bool, bool, str, bool]:
        attacker, defender, holders, _, how, retreated = end
        return (
            bool(attacker),
            bool(defender),
            stands(attacker, defender),
            on_land and bool(holders),
            how,
            retreated,
        )

    return ends.by(verdict).by(Verdict._make)


def joined(some: Survivors, more: Survivors) -> Survivors:
    return tuple(sorted(totals(some + more).items()))


def independent(
    waiting: Mapping[tuple[Survivors, Survivors], float],
) -> list[tuple[Armies, Armies]]:
    """Split a joint distribution of earlier attackers and defenders into the fewest products."""
    by_attackers: dict[Survivors, Armies] = defaultdict(dict)
    by_defenders: dict[Survivors, Armies] = defaultdict(dict)
    for (attackers, defenders), chance in waiting.items():
        by_attackers[attackers][defenders] = by_defenders[defenders][attackers] = chance
    if len(by_attackers) <= len(by_defenders):
        return [({army: 1}, defenders) for army, defenders in by_attackers.items()]
    return [(attackers, {army: 1}) for army, attackers in by_defenders.items()]


class Joining:
    """Ends written as whole numbers, so that joining two armies is adding them.

    A number has a digit for each type of attacker, and above those a place in `rests`.
    """

    def __init__(self, most: Mapping[str, int]) -> None:
        self.places: dict[str, tuple[int, int]] = {}
        self.armies = 1
        for name, count in sorted(most.items()):
            self.places[name] = self.armies, count + 1
            self.armies *= count + 1
        self.rests: dict[tuple[Survivors, Survivors, int, str, bool], int] = {}
        self.groups: list[tuple[dict[int, float], dict[int, float]]] = []
        self._number = cache(lambda army: sum([self.places[name][0] * n for name, n in army]))

    def add(self, earlier: Armies, ends: Mapping[WaveEnd, float]) -> None:
        """Earlier waves' survivors, and the ends of this wave that are independent of them."""
        rests, number = self.rests, self._number
        later: dict[int, float] = defaultdict(int)
        for end, chance in ends.items():
            later[rests.setdefault(end[1:], len(rests)) * self.armies + number(end[0])] += chance
        before: dict[int, float] = defaultdict(int)
        for army, chance in earlier.items():
            before[number(army)] += chance
        self.groups.append((before, later))

    def ends(self, method: Method) -> tuple[dict[WaveEnd, float], float]:
        """All of them joined, and the chance that was dropped."""
        from battlecalc.core.sums import sums

        chances, dropped = sums(self.groups, method)
        rests, army = list(self.rests), cache(self._army)
        return {
            WaveEnd(army(number % self.armies), *rests[number // self.armies]): chance
            for number, chance in chances.items()
        }, dropped

    def _army(self, number: int) -> Survivors:
        counts = [(name, number // unit % base) for name, (unit, base) in self.places.items()]
        return tuple([item for item in counts if item[1]])
