"""Adding the survivors of the earlier waves to each end of a later one.

Those survivors take no part in the later wave's battle, but they count in the final figures.
"""

from collections import defaultdict
from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

from battlecalc.core.method import Method
from battlecalc.games.aa.planning.plan import Plan, with_damaged_forms
from battlecalc.games.aa.planning.wave_ends import WaveEnd
from battlecalc.games.common.armies import totals
from battlecalc.games.common.tally import Survivors

ArmyChances = dict[Survivors, float]
_CodeChances = dict[int, float]

_Details = tuple[Survivors, Survivors, int, str, bool]
"""The fields of a `WaveEnd` after its attackers, in their order."""


def join_armies(first: Survivors, second: Survivors) -> Survivors:
    """Return both armies as one, sorted by name so that equal armies compare equal."""
    return tuple(sorted(totals(first + second).items()))


class IndependentGroup(NamedTuple):
    """Armies of earlier survivors, and armies of defenders, where any may meet any.

    The chance of a pair is the earlier survivors' chance times the defenders'.
    """

    earlier_survivors: ArmyChances
    defenders: ArmyChances


def independent_groups(
    pair_chances: Mapping[tuple[Survivors, Survivors], float],
) -> list[IndependentGroup]:
    """Group the pairs of (attackers, defenders), so that each group needs only one solve.

    The pairs in a group all have the same attackers, or all the same defenders: whichever makes
    fewer groups. That army gets a chance of 1, and the other side's armies get the pairs' chances.
    """
    by_attackers: dict[Survivors, ArmyChances] = defaultdict(dict)
    by_defenders: dict[Survivors, ArmyChances] = defaultdict(dict)
    for (attackers, defenders), chance in pair_chances.items():
        by_attackers[attackers][defenders] = chance
        by_defenders[defenders][attackers] = chance
    if len(by_attackers) <= len(by_defenders):
        return [IndependentGroup({army: 1}, chances) for army, chances in by_attackers.items()]
    return [IndependentGroup(chances, {army: 1}) for army, chances in by_defenders.items()]


class _Digit(NamedTuple):
    place_value: int
    base: int


class _ArmyCodes:
    """It writes an army as a whole number, its *code*, with a digit for each type of unit.

    With at most 9 of each type, 2 artillery and 3 infantry would be 32. Adding two codes gives the
    code of both armies together, since no digit can overflow.
    """

    def __init__(self, largest_army: Mapping[str, int]) -> None:
        """`largest_army` has the highest count of each type, which its digit must hold."""
        self._digits: dict[str, _Digit] = {}
        place_value = 1
        for name, most in sorted(largest_army.items()):
            self._digits[name] = _Digit(place_value, base=most + 1)
            place_value *= most + 1
        self.limit = place_value
        """Every code is less than this."""

    def encode(self, army: Survivors) -> int:
        return sum([self._digits[name].place_value * count for name, count in army])

    def decode(self, code: int) -> Survivors:
        """Return the army that has this code. Each digit is the count of one type."""
        army = []
        for name, (place_value, base) in self._digits.items():
            count = code // place_value % base
            if count:
                army.append((name, count))
        return tuple(army)


class SurvivorJoiner:
    """It pairs each army of earlier survivors with each end of one wave, and merges the two.

    There are very many pairs, so both are written as whole numbers, and merging is adding. An
    end's *details* are all its fields but the attackers. Details are numbered as they are met, and
    an end's code is `details_number * limit + attackers_code`.
    """

    def __init__(self, plan: Plan, wave: int) -> None:
        self._codes = _ArmyCodes(_largest_army(plan, last_wave=wave))
        self._encode = cache(self._codes.encode)
        self._details_numbers: dict[_Details, int] = {}
        self._groups: list[tuple[_CodeChances, _CodeChances]] = []
        """For each group, the codes of its earlier survivors, and those of the wave's ends."""

    def add_group(self, earlier_survivors: ArmyChances, ends: Mapping[WaveEnd, float]) -> None:
        """Encode and keep some survivors, and the wave's ends that are independent of them."""
        survivor_codes: _CodeChances = defaultdict(int)
        for army, chance in earlier_survivors.items():
            survivor_codes[self._encode(army)] += chance
        end_codes: _CodeChances = defaultdict(int)
        for end, chance in ends.items():
            end_codes[self._encode_end(end)] += chance
        self._groups.append((survivor_codes, end_codes))

    def joined_ends(self, method: Method) -> tuple[dict[WaveEnd, float], float]:
        """Return the chance of each merged end, and the total chance of any that were dropped."""
        from battlecalc.core.sums import sums

        # Within each group, every survivors' code is added to every end's code.
        code_chances, dropped = sums(self._groups, method)
        details_by_number = {number: details for details, number in self._details_numbers.items()}
        decode = cache(self._codes.decode)
        ends = {}
        for code, chance in code_chances.items():
            details_number, attackers_code = divmod(code, self._codes.limit)
            details = details_by_number[details_number]
            ends[WaveEnd(decode(attackers_code), *details)] = chance
        return ends, dropped

    def _encode_end(self, end: WaveEnd) -> int:
        """Return the end's code. Details that have not been met before get the next number."""
        details = end.defender, end.garrison, end.wave, end.how, end.retreated
        details_number = self._details_numbers.setdefault(details, len(self._details_numbers))
        return details_number * self._codes.limit + self._encode(end.attacker)


def _largest_army(plan: Plan, last_wave: int) -> dict[str, int]:
    """Return the most of each unit, damaged or not, that the waves up to this one could leave."""
    counts = []
    for wave in plan.waves[: last_wave + 1]:
        for unit, count in with_damaged_forms(wave).troops:
            counts.append((unit.name, count))
    return totals(counts)
