"""A stack's attack as the core sees it: duels in turn, with collateral damage and flank attacks.

`core/gauntlet/protocol.py` defines the terms. Here a level is a defender's hp, a splash is
collateral damage, a scatter is a flank attack, and a label stands for a unit's name.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Sequence
from functools import cache

from battlecalc.core import progress
from battlecalc.core.chain import ratio
from battlecalc.core.gauntlet.protocol import Defenders, DuelEnd, Scatter
from battlecalc.core.method import using
from battlecalc.core.skirmish.solve import solve
from battlecalc.games.civ.defender import claim
from battlecalc.games.civ.duel import LOST, WITHDRAWS, WON, Fight, Setting
from battlecalc.games.civ.models import DIE, MODELS, Terms, formula
from battlecalc.games.civ.siege import after_collateral, collateral_targets
from battlecalc.games.civ.unit import Unit, world

# A claim is packed into the 50 bits that the core allows. Nine tell apart the 500 units that a
# stack may have, and the score gets nearly all the rest.
SCORE_BITS, TIE_BITS = 37, 9


class Garrison:
    """The defenders, with those that differ only in health side by side."""

    def __init__(self, stack: Sequence[Unit], setting: Setting) -> None:
        self.setting = setting
        groups: list[list[Unit]] = []
        # For each set of rivals (units that could tie), the kind and members of its newest group.
        latest: dict[Hashable, tuple[Hashable, list[Unit]]] = {}
        for unit in stack:
            # Joining a group moves a unit forward in the row. A tie goes to the unit listed first,
            # so it may join only if no rival of another kind was listed in between.
            rivals = unit.name, len(unit.promotions), unit.words.get("xp", 0)
            kind = self.wounded(unit, 1).identity()
            if rivals not in latest or latest[rivals][0] != kind:
                groups.append([])
                latest[rivals] = kind, groups[-1]
            latest[rivals][1].append(unit)
        self.units = [unit for group in groups for unit in group]
        self.names = list(dict.fromkeys(unit.name for unit in stack))
        self.row = Defenders(
            [unit.hp for unit in self.units],
            [number for number, group in enumerate(groups) for _ in group],
            [self.names.index(unit.name) for unit in self.units],
            world()["collateral_draw"],
        )

    def wounded(self, unit: Unit, hp: int) -> Unit:
        """The unit at this health.

        The formula model takes a bare strength as the one displayed, wounds included, so there the
        strength is scaled with the health.
        """
        displayed = unit.shows_its_wounds and MODELS[self.setting.model] is formula
        strength = unit.strength * hp / unit.hp if displayed else unit.strength
        return unit._replace(strength=strength, words={**unit.words, "hp": hp})


class Attacker:
    """One kind of attacker, as the core sees it."""

    def __init__(self, unit: Unit, label: int, garrison: Garrison) -> None:
        self.unit, self.label, self.garrison = unit, label, garrison
        self.setting = setting = garrison.setting
        self.splashes = collateral_targets(unit)
        flanks = {} if setting.tile.counts_as_city else unit.traits.get("flanks", {})
        self.flanks = tuple([flanks.get(each.unit_class, 0) for each in garrison.units])
        self.scatters = any(self.flanks)
        flanked = unit.traits.get("collateral_max_units", 0) if self.scatters else 0
        self.removes = 0 if unit.floor else 1 + flanked
        self._fight = cache(self._terms)
        self._duel = cache(self._meetings)
        ties = sorted({defender.tie_break() for defender in garrison.units})
        self._ties = {tie: rank for rank, tie in enumerate(ties)}

    def _terms(self, column: int, level: int) -> Fight:
        return self.setting.fight(
            self.unit, self.garrison.wounded(self.garrison.units[column], level)
        )

    def claim(self, column: int, level: int) -> int:
        """The tests of `defender.Claim` as one number, with the first test in the top bits."""
        fight = self._fight(column, level)
        targeted, attackable, score, *_ = claim(
            self.unit, fight.defender, self.setting.tile, fight.terms, 0
        )
        priority = 1 + (2 if targeted else 0) + (1 if attackable else 0)
        score = min(score, 2**SCORE_BITS - 1)
        tie = self._ties[self.garrison.units[column].tie_break()]
        return (priority << (SCORE_BITS + TIE_BITS)) + (score << TIE_BITS) + tie

    def splashed(self, column: int, level: int) -> int:
        return after_collateral(self.unit, self.garrison.units[column], level)

    def meetings(self, column: int, level: int) -> Sequence[DuelEnd]:
        return self._duel(column, level) if level > self.unit.floor else ()

    def _meetings(self, column: int, level: int) -> Sequence[DuelEnd]:
        """Solve the duel, and merge the ends that are the same for the rest of the battle.

        A flank attack follows only if the attacker wins or withdraws.
        """
        fight, method = self._fight(column, level), self.setting.method
        with progress.unwatched(), using("scalar"):
            ends = solve(fight, fight.start(method.exact), method).solution.ends
        chances: dict[tuple[int, bool, bool], float] = defaultdict(int)
        for end, chance in ends.items():
            flanks = self.scatters and end.how in (WON, WITHDRAWS)
            chances[fight.defender_hp(end), end.how == LOST, flanks] += chance
        scatter = None
        if self.scatters:
            scatter = self._flank_attack(fight.terms, int(fight.escape * 100))
        return [
            DuelEnd(chance, hp, dies, scatter if flanks else None)
            for (hp, dies, flanks), chance in chances.items()
        ]

    def _flank_attack(self, terms: Terms, withdrawal: int) -> Scatter:
        """The flank attack that follows a duel with these terms.

        A victim is spared with the defender's chance of winning a round, reduced by the attacker's
        `withdrawal` in percent. The damage is a percentage of the attacker's hit in the duel.
        Neither depends on the victim's strength.
        """
        spared = int((1 - terms.attacker_odds) * DIE) * (100 - withdrawal) // 100
        return Scatter(
            tuple([percent * terms.damage[0] // 100 for percent in self.flanks]),
            ratio(DIE - spared, DIE, self.setting.method.exact),
            self.unit.traits["collateral_max_units"],
        )


def line_up(attackers: Sequence[Unit], garrison: Garrison) -> tuple[list[Attacker], list[str]]:
    """The attackers in order, and the unit name that each label stands for.

    Identical units share one `Attacker`, so that their duels are solved once.
    """
    names = list(dict.fromkeys(unit.name for unit in attackers))
    kinds: dict[Hashable, Attacker] = {}
    for unit in attackers:
        if unit.identity() not in kinds:
            kinds[unit.identity()] = Attacker(unit, names.index(unit.name), garrison)
    return [kinds[unit.identity()] for unit in attackers], names
