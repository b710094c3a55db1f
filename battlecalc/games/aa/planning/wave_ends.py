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

ArmyChances = dict[Survivors, float]


class WaveEnd(NamedTuple):
    """How things stand after a wave. The attackers are those of all the waves so far."""

    attacker: Survivors
    defender: Survivors
    holders: Survivors
    wave: int
    how: str
    retreated: bool


def verdicts(ends: Odds[WaveEnd], plan: Plan, diving_yields: bool = False) -> Odds[Verdict]:
    """The odds of each verdict among these ends. `ZoneControl` explains `diving_yields`."""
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

    # There are very many ends, and a plain tuple is much quicker to make than a Verdict.
    return ends.by(verdict).by(Verdict._make)


def joined(some: Survivors, more: Survivors) -> Survivors:
    return tuple(sorted(totals(some + more).items()))


def independent(
    waiting: Mapping[tuple[Survivors, Survivors], float],
) -> list[tuple[ArmyChances, ArmyChances]]:
    """Split a joint distribution of attackers and defenders into pairs that are independent.

    In each pair one side is a single army. It is the side that makes for fewer pairs.
    """
    by_attackers: dict[Survivors, ArmyChances] = defaultdict(dict)
    by_defenders: dict[Survivors, ArmyChances] = defaultdict(dict)
    for (attackers, defenders), chance in waiting.items():
        by_attackers[attackers][defenders] = chance
        by_defenders[defenders][attackers] = chance
    if len(by_attackers) <= len(by_defenders):
        return [({army: 1}, defenders) for army, defenders in by_attackers.items()]
    return [(attackers, {army: 1}) for army, attackers in by_defenders.items()]


class _Digit(NamedTuple):
    place_value: int
    base: int


class Joining:
    """It adds the earlier waves' survivors to the ends of this wave.

    There are very many such pairs, so each end is written as a whole number, and joining is
    adding. A number has a digit for each type of attacker. Above those digits it says which of
    `_rests` it has: a rest is all of a `WaveEnd` but its attackers.
    """

    def __init__(self, most: Mapping[str, int]) -> None:
        """`most` is the most that there can be of each type of attacker."""
        self._digits: dict[str, _Digit] = {}
        self._armies = 1
        """How many different armies the digits can stand for."""
        for name, count in sorted(most.items()):
            self._digits[name] = _Digit(place_value=self._armies, base=count + 1)
            self._armies *= count + 1
        self._rests: dict[tuple[Survivors, Survivors, int, str, bool], int] = {}
        self._groups: list[tuple[dict[int, float], dict[int, float]]] = []
        self._number = cache(self._number_of)

    def add(self, earlier: ArmyChances, ends: Mapping[WaveEnd, float]) -> None:
        """Add earlier waves' survivors, and the ends of this wave that are independent of them."""
        army_numbers: dict[int, float] = defaultdict(int)
        for army, chance in earlier.items():
            army_numbers[self._number(army)] += chance
        end_numbers: dict[int, float] = defaultdict(int)
        for end, chance in ends.items():
            rest = end[1:]  # all but the attackers
            rest_number = self._rests.setdefault(rest, len(self._rests))
            end_numbers[rest_number * self._armies + self._number(end.attacker)] += chance
        self._groups.append((army_numbers, end_numbers))

    def ends(self, method: Method) -> tuple[dict[WaveEnd, float], float]:
        """All that were added, joined; and the chance that was dropped in doing so."""
        from battlecalc.core.sums import sums

        chances, dropped = sums(self._groups, method)
        rests = list(self._rests)
        army_of = cache(self._army_of)
        ends = {}
        for number, chance in chances.items():
            rest, army = divmod(number, self._armies)
            ends[WaveEnd(army_of(army), *rests[rest])] = chance
        return ends, dropped

    def _number_of(self, army: Survivors) -> int:
        return sum([self._digits[name].place_value * count for name, count in army])

    def _army_of(self, number: int) -> Survivors:
        """The army that a number stands for: each of its digits is the count of one type."""
        army = []
        for name, (place_value, base) in self._digits.items():
            if count := number // place_value % base:
                army.append((name, count))
        return tuple(army)
