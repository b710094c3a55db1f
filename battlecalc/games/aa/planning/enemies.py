"""Enemies who attack one garrison in turn. Any of them may attack only if that pays.

An `enemy` is an index into the list of their forces. A *swing* here is the enemies': the cost of
the garrison's losses, less the cost of theirs. There are two ways to ask how things go.
`prospect` values one garrison from tables, in floats, and is what the enemies choose by.
`play_turns` fights the battles against many garrisons at once, and says what each turn leaves.

`keep_land` is the number of land units that an attack loses only after its aircraft, so that one
is left to take the territory. An enemy whose force is marked `if_it_pays` chooses that number, and
may stay at home. Any other enemy always attacks.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from enum import Enum, auto
from functools import cache, partial
from typing import TYPE_CHECKING, NamedTuple

from battlecalc.core import progress
from battlecalc.core.chain import MARGIN
from battlecalc.core.solved import Solved, fewest_samples
from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.combat.battle import Battle
from battlecalc.games.aa.combat.tactics import Tactics
from battlecalc.games.aa.planning.objective import Objective, can_take_land
from battlecalc.games.aa.planning.plan import Plan, surviving_defence, with_damaged_forms
from battlecalc.games.aa.planning.room import (
    has_room_for,
    survivors_keep_order_of_loss,
    with_room_for,
)
from battlecalc.games.aa.planning.zone_control import ZoneControl
from battlecalc.games.common.tally import Survivors

if TYPE_CHECKING:
    from battlecalc.games.aa.planning.battle_values import BattleEnd, BattleValues
    from battlecalc.games.aa.planning.memo import Memo

GarrisonChances = Mapping[Survivors, float]
"""What may be left of the garrison, with the chance of each."""

STAYS_HOME = None
"""In place of the number of land units that an attack keeps to the last: there is no attack."""


class StopWhen(Enum):
    """When the garrison counts as fallen, so that the later enemies no longer attack it."""

    PLACE_IS_LOST = auto()
    """An enemy land unit has moved in, or at sea the garrison no longer controls its zone."""
    TAKEN_OR_ALL_SUNK = auto()
    """An enemy land unit has moved in, or at sea no unit of the garrison is left."""
    NO_DEFENDER_LEFT = auto()
    """No unit of the garrison is left, whether or not anyone has taken the place."""


class Prospect(NamedTuple):
    """What a garrison can expect from the enemies who have yet to move."""

    swing: float
    """The enemies' expected swing."""
    held: float
    lost: float
    """These two sum to 1. Each is kept, so that a small one keeps its digits."""


UNTOUCHED = Prospect(swing=0, held=1, lost=0)
FALLEN = Prospect(swing=0, held=0, lost=1)


class _TableFigures(NamedTuple):
    """A `Prospect` as a table holds it. A table does not know what a battle began with."""

    survivors_swing: float
    """The cost of this enemy's survivors less the garrison's, plus the later enemies' swing."""
    held: float
    lost: float


class _EnemyChoice(NamedTuple):
    """What one enemy does about one garrison, and what that garrison can then expect."""

    keep_land: int | None
    """The land units that its attack keeps to the last, or STAYS_HOME."""
    prospect: Prospect


class EnemyTurn(NamedTuple):
    """How one enemy's turn goes.

    If a garrison is there only 60% of the time, `garrisons_left` and `fall_chance` sum to 60%.
    """

    garrisons_left: GarrisonChances
    """What still holds the place afterwards."""
    fall_chance: float
    """The chance that the place falls to this enemy."""
    swing: float
    attack_chance: float
    """The chance that this enemy attacks."""
    dropped: float
    """The total chance of the unlikely outcomes that the solves left out."""


class Enemies:
    """The enemies who attack one place in turn.

    Each sees what is left of the garrison, and knows that the later ones will also choose well.
    """

    def __init__(
        self,
        forces: Sequence[Force],
        largest_garrison: Force,
        tactics: Tactics,
        prize: float,
        stop_when: StopWhen = StopWhen.PLACE_IS_LOST,
    ) -> None:
        """Every garrison that is asked about later must be a part of `largest_garrison`.

        `prize` is what the enemies gain, besides the swing, if the place falls to them.
        """
        self.forces = forces
        self.largest_garrison = largest_garrison
        self.stop_when = stop_when
        self.tactics = tactics
        self.prize = prize
        self.samples = 0
        """The fewest battles behind any sampled figure of `play_turns`; 0 if all were solved."""
        self._work_of_turns = 0.0

        # The rest are caches, since the same enemies are asked about very many garrisons.
        # `_tables` is keyed by (enemy, keep_land), and `_choices` by (enemy, garrison).
        self._garrison_cost = cache(largest_garrison.rules.prices().of)
        self._enemy_costs = [cache(force.rules.prices().of) for force in forces]
        self._tables: dict[tuple[int, int], BattleValues] = {}
        self._choices: dict[tuple[int, Survivors], _EnemyChoice] = {}
        self._battle = cache(self._new_battle)
        self._zone_control = cache(self._new_zone_control)

    @property
    def work(self) -> float:
        """The estimated seconds spent so far, in playing turns and in filling tables."""
        return self._work_of_turns + sum([table.work for table in self._tables.values()])

    @property
    def sampled(self) -> bool:
        return self.samples > 0 or any(table.sampled for table in self._tables.values())

    def make_room(self, garrison: Force) -> None:
        """Enlarge the largest garrison until this one is a part of it too."""
        if has_room_for(self.largest_garrison, garrison):
            return
        self.largest_garrison = with_room_for(self.largest_garrison, garrison, attacking=False)
        # These two caches were set up for the old largest garrison. `_tables` and `_choices` are
        # kept, because what they say of one garrison does not depend on the largest.
        self._battle.cache_clear()
        self._zone_control.cache_clear()

    def _has_garrison_fallen(
        self, enemy: int, attackers: Survivors, defenders: Survivors, land_is_taken: bool
    ) -> bool:
        """Whether the garrison has fallen, if this enemy's battle leaves these survivors."""
        if self.stop_when is StopWhen.NO_DEFENDER_LEFT:
            return not defenders
        if not self.tactics.at_sea:
            return land_is_taken
        if self.stop_when is StopWhen.TAKEN_OR_ALL_SUNK:
            return not defenders
        return not self._zone_control(enemy).defence_stands(attackers, defenders)

    def _new_zone_control(self, enemy: int) -> ZoneControl:
        """Make the judge of who holds the sea zone after this enemy's attack."""
        # `ZoneControl` reads both sides' units from a plan, so this battle is put as one.
        plan = Plan(
            waves=[self.forces[enemy]],
            defence=self.largest_garrison,
            counters=None,
            tactics=self.tactics,
            objective=Objective.CONTROL,
        )
        # A garrison of submarines that escapes aircraft by diving counts as having lost the zone.
        return ZoneControl(plan, diving_yields=True)

    def prospect(self, garrison: Survivors, enemy: int = 0) -> Prospect:
        """Return what this garrison can expect from that enemy's turn on, in floats."""
        if enemy == len(self.forces):
            return UNTOUCHED  # Every enemy has had its turn.
        return self._choice(enemy, garrison).prospect

    def _choice(self, enemy: int, garrison: Survivors) -> _EnemyChoice:
        """Return what the enemy does about this garrison. It is worked out only once."""
        if (enemy, garrison) not in self._choices:
            self._choices[enemy, garrison] = self._best_choice(enemy, garrison)
        return self._choices[enemy, garrison]

    def _best_choice(self, enemy: int, garrison: Survivors) -> _EnemyChoice:
        """Return the choice that gains the enemies most. In a tie, this enemy stays at home."""
        force = self.forces[enemy]
        if not force.if_it_pays:
            # This enemy has no choice: it always attacks, in the way that it was told to.
            prospect = self._prospect_if_attacked(enemy, force.keep_land, garrison)
            return _EnemyChoice(force.keep_land, prospect)
        best = _EnemyChoice(STAYS_HOME, self.prospect(garrison, enemy + 1))
        land_it_could_keep = [0, 1] if force.could_keep_land else [0]
        for keep_land in land_it_could_keep:
            prospect = self._prospect_if_attacked(enemy, keep_land, garrison)
            # A gain of less than MARGIN may be only rounding.
            if self._gain(prospect) > self._gain(best.prospect) + MARGIN:
                best = _EnemyChoice(keep_land, prospect)
        return best

    def _gain(self, prospect: Prospect) -> float:
        """Return what the enemies expect to gain: their swing, and the prize if the place falls."""
        return prospect.swing + self.prize * prospect.lost

    def _prospect_if_attacked(self, enemy: int, keep_land: int, garrison: Survivors) -> Prospect:
        """Return the garrison's prospect if this enemy attacks, and the later ones then choose."""
        if not garrison:
            # There is no battle. A land unit walks in, and any other attacker changes nothing.
            if can_take_land(self.forces[enemy]):
                return FALLEN
            return self.prospect(garrison, enemy + 1)
        table = self._table(enemy, keep_land)
        defence = surviving_defence(self.largest_garrison, garrison)
        with progress.unwatched():  # This small solve must not move the progress bar.
            (values,) = table.values([defence])
        expected = _TableFigures(*values)
        # A side's losses are its cost at the start less its survivors' cost. The table has counted
        # only the survivors, so the starting costs are counted here.
        swing = expected.survivors_swing + self._garrison_cost(garrison) - self._cost_at_risk(enemy)
        return Prospect(swing, expected.held, expected.lost)

    def _table(self, enemy: int, keep_land: int) -> BattleValues:
        """Return the table of expected `_TableFigures` against this attack. It is made once."""
        if (enemy, keep_land) not in self._tables:
            # A table needs NumPy, which a typed counter-attack may do without.
            from battlecalc.games.aa.planning.battle_values import BattleValues

            in_floats = self.tactics.method._replace(exact=False)
            self._tables[enemy, keep_land] = BattleValues(
                fixed=self.forces[enemy]._replace(keep_land=keep_land),
                fixed_attacks=True,
                tactics=self.tactics._replace(method=in_floats),
                payoffs=partial(self._figures_of_end, enemy),
            )
        return self._tables[enemy, keep_land]

    def _figures_of_end(self, enemy: int, end: BattleEnd) -> _TableFigures:
        """Return what the table stores for one end of this battle, later enemies included."""
        land_is_taken = bool(end.occupiers)
        if self._has_garrison_fallen(enemy, end.attackers, end.defenders, land_is_taken):
            later = FALLEN
        else:
            later = self.prospect(end.defenders, enemy + 1)
        attackers_cost = self._enemy_costs[enemy](end.attackers)
        defenders_cost = self._garrison_cost(end.defenders)
        survivors_swing = later.swing + (attackers_cost - defenders_cost)
        return _TableFigures(survivors_swing, later.held, later.lost)

    def play_turns(self, garrisons: GarrisonChances) -> list[EnemyTurn]:
        """Play every enemy's turn in order, each against what the one before it has left."""
        turns = []
        for enemy in range(len(self.forces)):
            turn = self._play_turn(enemy, garrisons)
            turns.append(turn)
            garrisons = turn.garrisons_left
        return turns

    def _play_turn(self, enemy: int, garrisons: GarrisonChances) -> EnemyTurn:
        """Play one enemy's turn: it makes its choice against each garrison, and then fights."""
        garrisons_left: dict[Survivors, float] = defaultdict(int)
        # The garrisons that it attacks are grouped by the land units that it keeps against them.
        targets_by_keep_land: dict[int, dict[Survivors, float]] = defaultdict(dict)
        for garrison, chance in garrisons.items():
            keep_land = self._chosen_keep_land(enemy, garrison)
            if keep_land is STAYS_HOME:
                garrisons_left[garrison] = chance
            else:
                targets_by_keep_land[keep_land][garrison] = chance

        # Each way of attacking is a battle of its own. The turn is the sum of them.
        attacks = []
        for keep_land, targets in targets_by_keep_land.items():
            attack = self._attack(enemy, keep_land, targets)
            attacks.append(attack)
            for garrison, chance in attack.garrisons_left.items():
                garrisons_left[garrison] += chance
        return EnemyTurn(
            garrisons_left,
            fall_chance=sum([attack.fall_chance for attack in attacks]),
            swing=sum([attack.swing for attack in attacks]),
            attack_chance=sum([attack.attack_chance for attack in attacks]),
            dropped=sum([attack.dropped for attack in attacks]),
        )

    def _chosen_keep_land(self, enemy: int, garrison: Survivors) -> int | None:
        """Return the `keep_land` that the enemy chooses against this garrison, or STAYS_HOME."""
        force = self.forces[enemy]
        if not force.if_it_pays:
            return force.keep_land  # It has no choice, so no table need be filled.
        return self._choice(enemy, garrison).keep_land

    def _new_battle(self, enemy: int, keep_land: int) -> Battle:
        """Set up this enemy's battle against any part of the garrison."""
        attack = self.forces[enemy]._replace(keep_land=keep_land)
        return Battle(attack, with_damaged_forms(self.largest_garrison), self.tactics)

    def _attack(self, enemy: int, keep_land: int, garrisons: GarrisonChances) -> EnemyTurn:
        """Return how the turn goes if the enemy attacks every one of these garrisons."""
        battle = self._battle(enemy, keep_land)
        solution = self._solve(battle, garrisons).solution
        # The swing begins as if both sides lost all, and each end then gives back what survives.
        swing = self._swing_if_all_die(enemy, garrisons)
        garrisons_left: dict[Survivors, float] = defaultdict(int)
        fall_chance: float = 0
        for end, chance in solution.ends.items():
            attackers = battle.surviving_attackers(end.attacker)
            defenders = battle.surviving_defenders(end.defender)
            swing += chance * (self._enemy_costs[enemy](attackers) - self._garrison_cost(defenders))
            land_is_taken = bool(battle.occupiers(end))
            if self._has_garrison_fallen(enemy, attackers, defenders, land_is_taken):
                fall_chance += chance
            else:
                garrisons_left[defenders] += chance
        attack_chance = sum(garrisons.values())
        return EnemyTurn(garrisons_left, fall_chance, swing, attack_chance, solution.dropped)

    def _solve(self, battle: Battle, garrisons: GarrisonChances) -> Solved:
        """Solve the battle against all these garrisons together, and count its work and samples."""
        defences = []
        for garrison, chance in garrisons.items():
            defences.append((surviving_defence(self.largest_garrison, garrison), chance))
        solved = battle.fight(defences)
        self._work_of_turns += solved.work
        self.samples = fewest_samples([self.samples, solved.samples])
        return solved

    def _swing_if_all_die(self, enemy: int, garrisons: GarrisonChances) -> float:
        """Return the expected swing if this enemy and the garrison were both wiped out."""
        enemy_cost = self._cost_at_risk(enemy)
        shares = []
        for garrison, chance in garrisons.items():
            shares.append(chance * (self._garrison_cost(garrison) - enemy_cost))
        return sum(shares)

    def _cost_at_risk(self, enemy: int) -> int:
        """Return the cost of this enemy's units that can be lost."""
        troops = self.forces[enemy].at_risk(self.tactics.at_sea, attacking=True)
        army = tuple([(unit.name, count) for unit, count in troops])
        return self._enemy_costs[enemy](army)


def shared_enemies(
    memo: Memo | None, forces: Sequence[Force], garrison: Force, tactics: Tactics, prize: float
) -> Enemies:
    """Return the enemies of this garrison: those in the memo if they would serve, or new ones.

    A search's many armies leave mostly the same garrisons, so shared enemies weigh each only once.
    """
    new_enemies = partial(Enemies, forces, garrison, tactics, prize)
    if memo is None or not _can_share_enemies(garrison):
        return new_enemies()
    # A prospect is looked up by the garrison's survivors. The key has all else that it depends on,
    # including two facts about the garrison that its survivors do not show:
    # - its guns that cannot be lost, which are never listed as survivors;
    # - whether it began with a surface ship, since it then loses the zone with the last of those.
    guns = garrison.army(lambda unit: not unit.can_be_lost(attacking=False))
    key = tactics, prize, guns, garrison.has_surface_ship, garrison.rules, forces
    enemies = memo.get(key, new_enemies)
    enemies.make_room(garrison)
    return enemies


def _can_share_enemies(garrison: Force) -> bool:
    """Whether this garrison can share one `Enemies` with the garrisons of other plans.

    It can if the same survivors are always lost in the same order, whichever army left them.
    """
    if garrison.order.listed:
        return False  # Units die in the order typed: `inf, arm` in one army, `arm, inf` in another.
    return survivors_keep_order_of_loss(garrison)
