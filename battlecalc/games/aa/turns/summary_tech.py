"""Inferring the players' technologies from a summary, which never names them.

A *throw* is one line of dice, for units that fired together. TripleA prints the hits that it
expected of each. If 2 fighters were expected to hit 1.33 times and not 1, they attacked at 4 and
not 3, which a technology may explain. Only the first round is used, since its armies are known.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from itertools import combinations

from battlecalc.errors import BattlecalcError
from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.armies.order import OrderOfLoss
from battlecalc.games.aa.armies.reading import Troops
from battlecalc.games.aa.combat.dice import Dice
from battlecalc.games.aa.combat.muster import Muster
from battlecalc.games.aa.notes import Note, remark
from battlecalc.games.aa.rulesets.model import AIR, SEA, Rules
from battlecalc.games.aa.triplea.summaries import Fought, Throw
from battlecalc.games.aa.turns.summary_armies import SummaryArmies, first_round_throws
from battlecalc.story import Army
from battlecalc.text import listing, the

ROUNDING = 0.011
"""TripleA prints expected hits with two decimals."""

MOST_AT_ONCE = 3
"""The size of the largest set of technologies that is tried. Larger sets are too many."""

MOST_TECHNOLOGIES = 14
"""In a game with more technologies than this, they are tried only one at a time."""

ANY_ORDER = OrderOfLoss(listed=True)
"""A force must have an order of loss, though none of these forces loses a unit."""


class TechFinder:
    """Finds each player's technologies once, and adds to `notes` what it finds."""

    def __init__(self, armies: SummaryArmies, battles: Sequence[Fought], notes: list[Note]) -> None:
        self.armies = armies
        self.battles = battles
        self.notes = notes
        self._tech_by_player: dict[str, list[str]] = {}

    def option_for(self, battle: Fought, attacking: bool) -> str | tuple[()]:
        """The value of --att-tech or --def-tech: the side's technologies, joined by commas.

        If the technologies change no unit of the side in this battle, the value is `()`. That is
        the option's default, so --lines does not print the option.
        """
        player = battle.attacker if attacking else battle.defender
        if player not in self._tech_by_player:
            self._tech_by_player[player] = self._infer_tech(player)
        tech = self._tech_by_player[player]
        if tech and self._changes_any(self.armies.side(battle, attacking), player, tech):
            return ",".join(tech)
        return ()

    def _changes_any(self, troops: Troops, player: str, tech: list[str]) -> bool:
        """Whether these technologies change any of the player's troops."""
        with_tech = self.armies.rules_of(player, tech).units
        without_tech = self.armies.rules_of(player).units
        return any(with_tech[unit.key] != without_tech[unit.key] for unit, _ in troops)

    def _infer_tech(self, player: str) -> list[str]:
        """The fewest technologies that explain the player's printed expected hits, with a note.

        If no set of technologies does, the result is empty, and each unexplained throw gets a note.
        """
        unexplained_without_tech = list(self._disagreements(player, tech=[]))
        if not unexplained_without_tech:
            return []
        every_technology = list(self.armies.source.rules().tech)
        for tech in _sets_to_try(every_technology):  # The smallest sets come first.
            if self._explains_every_throw(player, tech):
                shown = f"The expected hits of {the(player)} show {listing(tech)}"
                self.notes.append(remark(f"{shown}, so that is used."))
                return tech
        self.notes += map(remark, unexplained_without_tech)
        return []

    def _explains_every_throw(self, player: str, tech: list[str]) -> bool:
        """Whether the rules allow these technologies, and then agree with the player's throws."""
        try:
            return not any(self._disagreements(player, tech))
        except BattlecalcError:
            return False  # The rules refuse this set of technologies.

    def _disagreements(self, player: str, tech: list[str]) -> Iterator[str]:
        """A sentence for each first-round throw of the player's that `tech` does not explain.

        A throw is explained if the rules give the expected hits that TripleA printed for it. Later
        rounds are not used, since their armies, and so their support, are not known.
        """
        rules = self.armies.rules_of(player, tech)
        for battle in self.battles:
            for throw in first_round_throws(battle, player):
                if throw.expected is None:
                    continue  # Not every dice line prints its expected hits.
                try:
                    calculated = self._expected_hits(throw, battle, rules)
                except BattlecalcError:
                    continue  # A battle that cannot be read is no evidence either way.
                if abs(calculated - throw.expected) > ROUNDING:
                    yield (
                        f"{battle.site}: TripleA expected {throw.expected:.2f} hits from "
                        f"{throw.units}, but these rules give {calculated:.2f}, so its odds may be "
                        "off."
                    )

    def _expected_hits(self, throw: Throw, battle: Fought, rules: Rules) -> float:
        """The hits that a throw of the first round can expect under these rules.

        A throw's *pips* are the sum of its units' values. 2 fighters at 3 have 6 pips, so they
        expect 1 hit on dice of 6 sides.
        """
        attacking = throw.player == battle.attacker
        at_sea = self.armies.is_at_sea(battle)
        rules = self._with_terrain(rules, battle.site)
        # `troops` gives the game's plain units, without the player's technologies.
        firers = _under_rules(self.armies.troops(throw.units), rules)
        is_bombardment = not at_sea and all(unit.domain == SEA for unit, _ in firers)
        if is_bombardment:
            pips = sum([unit.bombard * unit.bombard_dice * count for unit, count in firers])
        else:
            firer_keys = {unit.key for unit, _ in firers}
            force = self._with_supporters(firers, battle, rules, attacking, at_sea)
            # The enemy is needed only because, in some games, its units weaken the firers' dice.
            enemy_troops = self.armies.side(battle, attacking=not attacking)
            enemy = Force(rules, enemy_troops, ANY_ORDER)
            pips = _pips_with_support(firer_keys, force, enemy, attacking, at_sea)
        return pips / rules.switches.die_sides

    def _with_terrain(self, rules: Rules, site: str) -> Rules:
        """The rules with the place's terrain, if the board has that place."""
        board = self.armies.source.board
        if board and site in board.territories:
            return rules._replace(terrain=tuple(board.territories[site].terrain))
        return rules

    def _with_supporters(
        self, firers: Troops, battle: Fought, rules: Rules, attacking: bool, at_sea: bool
    ) -> Force:
        """A force of one throw's firers, plus the land units and ships that might support them.

        A supporter, such as an artillery, may fire in another throw, or not at all. Aircraft that
        are not in the throw are taken to give no support.
        """
        firer_keys = {unit.key for unit, _ in firers}
        supporters = []
        for unit, count in self.armies.side(battle, attacking):
            if unit.key not in firer_keys and unit.domain != AIR:
                supporters.append((unit, count))
        troops = firers + _under_rules(supporters, rules)
        landed: Army = {}
        if attacking and not at_sea:
            # Some units, such as marines, attack at a higher value if they come by sea.
            landed = self.armies.sea_support(battle).landed
        return Force(rules, troops, ANY_ORDER, landed)


def _under_rules(troops: Troops, rules: Rules) -> Troops:
    """The same troops, with the values that these rules give them."""
    return [(rules.units[unit.key], count) for unit, count in troops]


def _sets_to_try(technologies: list[str]) -> Iterator[list[str]]:
    """The sets of technologies that a player might have, the smallest first."""
    largest = MOST_AT_ONCE if len(technologies) <= MOST_TECHNOLOGIES else 1
    for size in range(1, largest + 1):
        yield from map(list, combinations(technologies, size))


def _pips_with_support(
    firer_keys: Collection[str], force: Force, enemy: Force, attacking: bool, at_sea: bool
) -> int:
    """The *pips* of the force's firers: the sum of their combat values, after support.

    The firers are the types in `firer_keys`. The rest of the force only gives support.
    An infantry at 1 that an artillery raises to 2, and that artillery at 2, have 4 pips.
    """
    # A muster lays the force out in slots, each of like units, as a battle does.
    muster = Muster(force, attacking, at_sea, enemy)
    firer_slots = []
    for index in muster.unit_indexes:
        if muster.slots[index].unit.key in firer_keys:
            firer_slots.append(index)

    # Support is worked out from one tuple: the count in each of the force's slots, and then the
    # count of each enemy type that changes this force's dice.
    own_counts = muster.army_of(force).fighting
    enemy_counts = _hinderer_counts(force, enemy, attacking, at_sea)
    all_counts = (*own_counts, *enemy_counts)
    # `pool` returns the firers' shots, with their support. A summary lists each throw by itself, so
    # only the units in this throw are taken to compete for that support.
    shots = muster.supports.pool(all_counts, firers=firer_slots, competing=firer_slots)

    # Low Luck's `power` adds up the shots' values, so it serves even if the game has ordinary dice.
    low_luck_dice = Dice(force.rules.switches.die_sides, low_luck=True)
    return low_luck_dice.power(shots)


def _hinderer_counts(force: Force, enemy: Force, attacking: bool, at_sea: bool) -> tuple[int, ...]:
    """How many the enemy has of each type of *hinderer*. In most games there are none.

    A hinderer is a unit that changes its enemy's dice, such as one that gives attacking tanks -1.
    The counts are in the order of `Muster.hindered_by`, which also comes from `Force.hindering`.
    """
    # Like the muster, include the *heirs*: the types that units turn into when they are hit.
    our_side = force.with_heirs()
    enemy_side = enemy.with_heirs()
    enemy_attacks = not attacking  # `attacking` is said of `force`.
    hinderers = enemy_side.hindering(our_side, attacking=enemy_attacks, at_sea=at_sea)
    return tuple([count for _, count in hinderers])
