"""A stack's attack as the core sees it: duels in turn, with collateral damage and flank attacks.

The core puts the defenders in a row, in which each has a *column*. A *group* is defenders that
differ only in health. The core's *splash* is collateral damage, and its *scatter* is a flank
attack. `core/gauntlet/protocol.py` says more.
"""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from functools import cache

from battlecalc.core import progress
from battlecalc.core.chain import ratio
from battlecalc.core.gauntlet.protocol import DefenderRow, DuelEnd, Scatter
from battlecalc.core.method import using
from battlecalc.core.skirmish.solve import solve
from battlecalc.games.civ.defender import (
    defence_score,
    is_above_siege_limit,
    is_targeted,
    tie_break_tests,
)
from battlecalc.games.civ.duel import DuelEnding, DuelSetting, Fight
from battlecalc.games.civ.models import DIE_SIDES, CombatModel
from battlecalc.games.civ.siege import hp_after_collateral, most_collateral_victims
from battlecalc.games.civ.unit import CivUnit, world

# A defender's priority must fit in the 50 bits that the core allows. Nine bits tell apart the 500
# units that a stack may have, and the score gets nearly all the rest.
TIE_RANK_LIMIT, SCORE_LIMIT = 2**9, 2**37


class Garrison:
    """The defending stack, laid out as the core's row. `units` and `tie_ranks` are by column."""

    def __init__(self, stack: Sequence[CivUnit], setting: DuelSetting) -> None:
        self.setting = setting
        self.units: list[CivUnit] = []
        group_of_column = []
        for number, group in enumerate(_group_defenders(stack, setting.model)):
            self.units += group
            group_of_column += [number] * len(group)

        self.tie_ranks = _rank_by_tie_breaks(self.units)
        self.type_names = type_names(stack)
        self.row = DefenderRow(
            hp=[unit.hp for unit in self.units],
            groups=group_of_column,
            unit_types=[self.type_names.index(unit.name) for unit in self.units],
            # Each defender rolls this die, times its hp, and the highest take collateral damage.
            splash_die_sides=world()["collateral_draw"],
        )


def type_names(units: Sequence[CivUnit]) -> list[str]:
    """Return each unit name once. The core's number for a unit's type is its index in this list."""
    return list(dict.fromkeys(unit.name for unit in units))


def _group_defenders(stack: Sequence[CivUnit], model: CombatModel) -> list[list[CivUnit]]:
    """Return the stack in groups of units that differ only in health.

    Joining a group moves a unit forward in the row, but a complete tie must still go to the unit
    listed first. So a unit never passes a *rival*, which is one that it could tie with. In
    `archer cg1, archer drill1, archer cg1`, the third may not pass the second to join the first.
    """
    groups = []
    newest_group_of_rivals: dict[Hashable, list[CivUnit]] = {}
    for unit in stack:
        # Units can tie only if they agree in these, since the game breaks ties by each of them.
        tie_key = unit.name, len(unit.promotions), unit.experience
        group = newest_group_of_rivals.get(tie_key)
        if group is None or not _differ_only_in_health(unit, group[0], model):
            group = []
            groups.append(group)
            newest_group_of_rivals[tie_key] = group
        group.append(unit)
    return groups


def _differ_only_in_health(first: CivUnit, second: CivUnit, model: CombatModel) -> bool:
    """Return whether the two units would be identical if both had the same health."""
    any_hp = 1
    return _with_hp(first, any_hp, model).identity() == _with_hp(second, any_hp, model).identity()


def _with_hp(unit: CivUnit, hp: int, model: CombatModel) -> CivUnit:
    """Return the unit as it would be with this health."""
    # The formula model takes a number such as `4.5` to include the wounds, so it scales with hp.
    if model is CombatModel.FORMULA and unit.strength_may_include_wounds:
        unit = unit._replace(strength=unit.strength * hp / unit.hp)
    return unit.with_figure("hp", hp)


def _rank_by_tie_breaks(units: Sequence[CivUnit]) -> list[int]:
    """Return a rank from 0 for each unit. Of defenders with equal scores, the highest defends."""
    test_values = [tuple(tie_break_tests(unit).values()) for unit in units]
    lowest_first = sorted(set(test_values))
    return [lowest_first.index(values) for values in test_values]


class StackAttacker:
    """One attacking unit against the garrison, as the core's `AttackerRules`."""

    def __init__(self, unit: CivUnit, unit_type: int, garrison: Garrison) -> None:
        self.unit, self.unit_type, self.garrison = unit, unit_type, garrison
        self.most_splashed = most_collateral_victims(unit)

        self.flank_percents = _flank_percents(unit, garrison)
        self.has_scatter = any(self.flank_percents)
        # The game limits the victims of flanking by the same trait as those of collateral damage.
        self.most_flanked = unit.traits.get("collateral_max_units", 0) if self.has_scatter else 0
        # A siege unit kills nobody. Any other may kill in its duel, and then by flanking.
        self.most_kills = 0 if unit.has_siege_limit else 1 + self.most_flanked

        # A search and the final solve ask about the same duels, so each is worked out only once.
        self._cached_fight = cache(self._make_fight)
        self._cached_duel_ends = cache(self._solve_duel)

    def defender_priority(self, column: int, hp: int) -> int:
        """Return the game's tests for picking a defender as one number, which the core compares.

        The tests are packed like the digits of a number, so that each outweighs all later ones:
        being targeted, being above the siege limit, the score, and last the tie-breaks.
        """
        fight = self._cached_fight(column, hp)
        precedence = 1  # The core needs a priority above 0.
        if is_targeted(fight):
            precedence += 2  # This outweighs the 1 below.
        if is_above_siege_limit(fight):
            precedence += 1
        score = min(defence_score(fight), SCORE_LIMIT - 1)
        tie_rank = self.garrison.tie_ranks[column]
        return (precedence * SCORE_LIMIT + score) * TIE_RANK_LIMIT + tie_rank

    def hp_after_splash(self, column: int, hp: int) -> int:
        return hp_after_collateral(self.unit, self.garrison.units[column], hp)

    def duel_ends(self, column: int, hp: int) -> Sequence[DuelEnd]:
        """Return each way that a duel with this defender can end, when it starts with this hp."""
        if hp <= self.unit.stops_at_hp:
            return ()  # A siege unit may not attack a defender that is already at its limit.
        return self._cached_duel_ends(column, hp)

    def _make_fight(self, column: int, hp: int) -> Fight:
        """Return the duel against the defender in this column, when it has this health."""
        setting = self.garrison.setting
        defender = _with_hp(self.garrison.units[column], hp, setting.model)
        return Fight(self.unit, defender, setting)

    def _solve_duel(self, column: int, hp: int) -> Sequence[DuelEnd]:
        """Return the duel's ends, merging those that differ only in the attacker's wounds."""
        fight = self._cached_fight(column, hp)
        # This is one of many small solves, so it moves no progress bar and needs no NumPy.
        with progress.unwatched(), using("scalar"):
            solved = solve(fight, fight.starting_positions(), fight.setting.method)

        # A key is what matters later: the defender's hp, and if the attacker dies or flanks. The
        # sums start from an int, so that exact fractions stay exact.
        chances: dict[tuple[int, bool, bool], float] = defaultdict(int)
        for end, chance in solved.solution.ends.items():
            attacker_dies = end.how == DuelEnding.LOST
            flanks = self.has_scatter and end.how in (DuelEnding.WON, DuelEnding.WITHDRAWS)
            chances[fight.defender_hp(end), attacker_dies, flanks] += chance

        flank_attack = self._flank_attack(fight) if self.has_scatter else None
        ends = []
        for (defender_hp, attacker_dies, flanks), chance in chances.items():
            scatter = flank_attack if flanks else None
            ends.append(DuelEnd(chance, defender_hp, attacker_dies, scatter))
        return ends

    def _flank_attack(self, fight: Fight) -> Scatter:
        """Return the flank attack that follows this duel, if the attacker wins it or withdraws.

        A victim is spared with the defender's chance of winning a round, reduced by the attacker's
        chance of withdrawing: with 40% and 25%, it is spared 30% of the time, and else *marked* for
        damage. The damage is a percentage of the attacker's hit in the duel. Neither depends on the
        victim's strength.
        """
        # The game counts these chances in whole sides of its die.
        defender_sides = int((1 - fight.terms.attacker_round_odds) * DIE_SIDES)
        spared_sides = defender_sides * (100 - int(fight.withdrawal_percent)) // 100
        hit_sides = DIE_SIDES - spared_sides
        damage = [percent * fight.terms.attacker_damage // 100 for percent in self.flank_percents]
        return Scatter(
            damage_by_column=tuple(damage),
            mark_chance=ratio(hit_sides, DIE_SIDES, fight.setting.method.exact),
            most_victims=self.most_flanked,
        )


def _flank_percents(attacker: CivUnit, garrison: Garrison) -> list[int]:
    """Return, by column, the percentage of a hit's damage that the attacker's flanking does."""
    if garrison.setting.tile.has_city_or_fort:
        return [0] * len(garrison.units)  # Units there cannot be flanked.
    percent_by_class = attacker.traits.get("flanks", {})
    return [percent_by_class.get(unit.unit_class, 0) for unit in garrison.units]


def line_up_attackers(units: Sequence[CivUnit], garrison: Garrison) -> list[StackAttacker]:
    """Return the units as the core's attackers, in order.

    Identical units share one `StackAttacker`, so that their duels are solved once.
    """
    names = type_names(units)
    attackers: dict[Hashable, StackAttacker] = {}
    for unit in units:
        if unit.identity() not in attackers:
            attackers[unit.identity()] = StackAttacker(unit, names.index(unit.name), garrison)
    return [attackers[unit.identity()] for unit in units]
