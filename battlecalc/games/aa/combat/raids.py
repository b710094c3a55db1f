"""A strategic bombing raid: an air battle, AA fire, and damage, once each."""

from __future__ import annotations

from collections import Counter, defaultdict
from operator import add
from typing import NamedTuple

from battlecalc.core.chain import ratio
from battlecalc.core.dice import Die, Rolls, die
from battlecalc.errors import ImpossibleBattleError
from battlecalc.games.aa.armies.force import Force, refuse
from battlecalc.games.aa.armies.order import line_up, usual
from battlecalc.games.aa.combat.dice import Dice
from battlecalc.games.aa.combat.opening_fire import after_aa_fire, after_volley
from battlecalc.games.aa.combat.side import Conduct, Counts, Fighter, Remnant, plus
from battlecalc.games.aa.rulesets.loading import editions_with
from battlecalc.games.aa.rulesets.model import AIR, Unit
from battlecalc.games.common.odds import Odds
from battlecalc.games.common.tally import Scene
from battlecalc.text import listing, printable


class Sortie(NamedTuple):
    """Who is left, and the bombers among them."""

    scene: Scene
    bombers: Counts


class Raid:
    def __init__(
        self, attack: Force, defence: Force, cap: int, low_luck: bool, exact: bool
    ) -> None:
        _check(attack, defence)
        self.cap, self.exact = cap, exact
        self.switches = attack.rules.switches
        self.dice = Dice(self.switches.die_sides, low_luck)
        self.attacker, self.defender = self._planes(attack, True), self._planes(defence, False)
        self.start = self.attacker.force(attack.army(), {}), self.defender.force(defence.army(), {})
        guns = (
            defence.rules.units.values() if self.switches.raids == "built-in" else defence.units()
        )
        self.flak = max([unit.anti_air for unit in guns], default=0)

    def _planes(self, command: Force, attacking: bool) -> Fighter:
        troops = [item for item in command.troops if item[0].domain == AIR]
        slots = line_up(
            troops, {}, command.order, usual(command.rules, attacking, False), attacking
        )
        return Fighter(slots, Conduct(attacking, self.switches, self.dice))

    def fly(self) -> Odds[Sortie]:
        ours, theirs = self.start
        side = self.attacker
        raiders = [place for place, unit in side.bodies if unit.raids]
        escorts = [place for place, unit in side.bodies if not unit.raids]
        interceptors = self._air_battle(self.attacker, ours, self.defender, theirs)
        sorties: dict[Sortie, float] = defaultdict(int)
        for through, chance in self._air_battle(self.defender, theirs, side, ours).items():
            # The escorts turn back before the guns open fire.
            home = side.only(through.fighting, escorts)
            over_target = Remnant(side.only(through.fighting, raiders) or (0,) * len(side.slots))
            shots = sum(over_target.fighting) if self.flak else 0
            for bombers, share in after_aa_fire(
                side, over_target, shots, self.flak or 1, self.exact
            ).items():
                alive = side.survivors(plus(bombers.fighting, home))
                for left, part in interceptors.items():
                    scene = Scene(alive, self.defender.survivors(left.fighting))
                    sorties[Sortie(scene, bombers.fighting)] += chance * share * part
        return Odds(sorties, self.exact)

    def _air_battle(
        self, firing: Fighter, planes: Remnant, target: Fighter, targets: Remnant
    ) -> dict[Remnant, float]:
        values = [unit.air_battle for p, unit in firing.bodies for _ in range(planes.fighting[p])]
        return after_volley(target, targets, values, self.exact)

    def damage(self, sorties: Odds[Sortie]) -> Odds[int]:
        """Damage is thrown with real dice, under Low Luck too."""
        rolls = Rolls(self.exact)
        dice = [self._damage_die(slot.unit) for slot in self.attacker.slots]
        each = self.switches.raid_cap == "each-bomber"
        done: dict[int, float] = defaultdict(int)
        for bombers, chance in sorties.by(lambda sortie: sortie.bombers).chances.items():
            weights = rolls.roll(
                tuple([item for item in zip(dice, bombers, strict=True) if item[1]][::-1])
            )
            share = chance / (sum(weights.values()) * ratio(1, 1, self.exact))
            for damage, weight in weights.items():
                done[damage if each else min(damage, self.cap)] += share * weight
        return Odds(done, self.exact).by(int)

    def _damage_die(self, unit: Unit) -> Die:
        combine = max if unit.best_die else add
        ways = Counter({0: 1})
        for _ in range(unit.attack_dice):
            before, ways = ways, Counter()
            for total, count in before.items():
                for face in range(1, self.dice.sides + 1):
                    ways[combine(total, face)] += count
        capped: Counter[int] = Counter()
        for total, count in ways.items():
            capped[min(total + unit.raid_bonus, self.cap)] += count
        return die(capped.items())


def _check(attack: Force, defence: Force) -> None:
    kind = attack.rules.switches.raids
    if kind == "none":
        having = editions_with(lambda edition: edition.switches.raids != "none")
        raise ImpossibleBattleError(
            f"--raid: there are no raids in the {printable(attack.rules.name)} rules. "
            f"Use --rules {listing(having, 'or')}."
        )
    if not attack.army(lambda unit: unit.raids):
        raise ImpossibleBattleError("--raid needs a bomber in --att.")
    cannot = "under these rules. Leave it out"
    refuse(
        "--att",
        attack,
        lambda u: not (u.raids or u.air_battle),
        f"can neither bomb nor escort {cannot}",
    )
    if kind == "built-in":
        refuse(
            "--def",
            defence,
            lambda u: u.anti_air,
            "has no part in a raid here, as the target has its own guns. Leave it out",
        )
    refuse(
        "--def",
        defence,
        lambda unit: not unit.anti_air and (unit.raids or not unit.air_battle),
        f"cannot defend against a raid {cannot}",
    )
