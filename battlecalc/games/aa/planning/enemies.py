"""Enemies who attack one garrison in turn. Any of them may attack only if that pays."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cache, partial
from typing import TYPE_CHECKING, NamedTuple

from battlecalc.core import progress
from battlecalc.core.chain import MARGIN
from battlecalc.core.solved import fewest_samples
from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.combat.battle import Battle
from battlecalc.games.aa.combat.tactics import Tactics
from battlecalc.games.aa.planning.memo import Memo
from battlecalc.games.aa.planning.objective import Objective, objective_of
from battlecalc.games.aa.planning.plan import Plan, ZoneControl, regrouped, with_room
from battlecalc.games.aa.planning.room import keeps_its_order, with_room_for
from battlecalc.games.common.tally import Survivors

if TYPE_CHECKING:
    from battlecalc.games.aa.planning.battle_values import BattleEnd, BattleValues

Garrisons = Mapping[Survivors, float]
"""What may be left of the garrison, with the chance of each."""

STAYS_HOME = None
"""An enemy's choice is this, or else the number of land units that its attack keeps to the last."""


class Prospect(NamedTuple):
    """What a garrison can expect from the enemies who have yet to move."""

    swing: float
    """The enemies' expected swing."""
    held: float
    lost: float
    """These two sum to 1. Each is kept, so that a small one keeps its digits."""


UNTOUCHED = Prospect(swing=0, held=1, lost=0)
FALLEN = Prospect(swing=0, held=0, lost=1)


class EnemyTurn(NamedTuple):
    """How one enemy's turn goes. Its chances are shares of those that it was given."""

    holding: Garrisons
    """What still holds the place afterwards."""
    fallen: float
    """The chance that the place falls to this enemy."""
    swing: float
    attacked: float
    """The chance that this enemy attacks."""
    dropped: float


class Enemies:
    """Each enemy sees what is left, and knows that the later ones will choose as it does."""

    def __init__(
        self, forces: Sequence[Force], garrison: Force, tactics: Tactics, prize: float
    ) -> None:
        """`prize` is what the enemies gain, besides the swing, if the place falls to them."""
        self.forces = forces
        self.garrison = garrison
        self.tactics = tactics
        self.prize = prize
        self.samples = 0
        """The fewest battles behind any figure of `play`; 0 if all were solved."""
        self._work = 0.0
        self._in_floats = tactics._replace(method=tactics.method._replace(exact=False))
        self._tables: dict[tuple[int, int], BattleValues] = {}
        self._garrison_cost = cache(garrison.rules.prices().of)
        self._enemy_costs = [cache(force.rules.prices().of) for force in forces]
        self._choices: dict[tuple[int, Survivors], tuple[int | None, Prospect]] = {}
        self._battle = cache(self._new_battle)
        self._control = cache(self._new_control)

    @property
    def work(self) -> float:
        return self._work + sum([table.work for table in self._tables.values()])

    @property
    def sampled(self) -> bool:
        return self.samples > 0 or any(table.sampled for table in self._tables.values())

    def make_room(self, garrison: Force) -> None:
        """Let the parts of this garrison be asked about too. The prospects so far still hold."""
        wider = with_room_for(self.garrison, garrison, attacking=False)
        if wider is not self.garrison:
            self.garrison = wider
            self._battle.cache_clear()
            self._control.cache_clear()

    def play(self, garrisons: Garrisons) -> list[EnemyTurn]:
        """Every enemy's turn, in their order."""
        turns = []
        for enemy in range(len(self.forces)):
            turns.append(self._turn(enemy, garrisons))
            garrisons = turns[-1].holding
        return turns

    def prospect(self, garrison: Survivors, enemy: int = 0) -> Prospect:
        """What this garrison can expect from that enemy's turn on, in floats."""
        if enemy == len(self.forces):
            return UNTOUCHED
        _, prospect = self._choice(enemy, garrison)
        return prospect

    def has_fallen(self, enemy: int, attackers: Survivors, left: Survivors, taken: bool) -> bool:
        """Whether the place is lost, so that no later enemy attacks it."""
        if not self.tactics.at_sea:
            return taken
        return not self._control(enemy).stands(attackers, left)

    def _new_control(self, enemy: int) -> ZoneControl:
        # Diving is no success for a garrison, any more than forcing a dive is for an attack.
        plan = Plan([self.forces[enemy]], self.garrison, None, self.tactics, Objective.CONTROL)
        return ZoneControl(plan, diving_yields=True)

    def _choice(self, enemy: int, garrison: Survivors) -> tuple[int | None, Prospect]:
        """The land units that the enemy keeps to the last, or STAYS_HOME; and what follows."""
        if (enemy, garrison) not in self._choices:
            self._choices[enemy, garrison] = self._choose(enemy, garrison)
        return self._choices[enemy, garrison]

    def _choose(self, enemy: int, garrison: Survivors) -> tuple[int | None, Prospect]:
        """The choice that gains the enemies most. Of equals, it is the more cautious."""
        force = self.forces[enemy]
        if not force.if_it_pays:
            return force.keep_land, self._attacked(enemy, force.keep_land, garrison)
        choice: int | None = STAYS_HOME
        best = self.prospect(garrison, enemy + 1)
        ways_to_attack = [0, 1] if force.could_keep_land else [0]
        for keep_land in ways_to_attack:
            prospect = self._attacked(enemy, keep_land, garrison)
            if self._gain(prospect) > self._gain(best) + MARGIN:
                choice, best = keep_land, prospect
        return choice, best

    def _gain(self, prospect: Prospect) -> float:
        """What the enemies expect to gain: their swing, and the prize if the place falls."""
        return prospect.swing + self.prize * prospect.lost

    def _attacked(self, enemy: int, keep_land: int, garrison: Survivors) -> Prospect:
        """The garrison's prospect if this enemy attacks it."""
        if not garrison:
            can_take = objective_of([self.forces[enemy]], self.tactics.at_sea) is Objective.TAKE
            return FALLEN if can_take else self.prospect(garrison, enemy + 1)
        if (enemy, keep_land) not in self._tables:
            # A table needs NumPy, which a typed counter-attack may do without.
            from battlecalc.games.aa.planning.battle_values import BattleValues

            self._tables[enemy, keep_land] = BattleValues(
                fixed=self.forces[enemy]._replace(keep_land=keep_land),
                fixed_attacks=True,
                tactics=self._in_floats,
                payoffs=partial(self._prospect_after, enemy),
            )
        table = self._tables[enemy, keep_land]
        with progress.unwatched():
            (values,) = table.values([regrouped(self.garrison, garrison)])
        # The table's swing counts only the survivors, so what each side began with is added.
        swing, held, lost = values
        return Prospect(swing + self._garrison_cost(garrison) - self._cost_sent(enemy), held, lost)

    def _prospect_after(self, enemy: int, end: BattleEnd) -> Prospect:
        """The prospect once this enemy's battle has ended so.

        Its swing counts only the survivors. `_attacked` adds what each side cost at the start.
        """
        later = FALLEN
        if not self.has_fallen(enemy, end.attackers, end.defenders, bool(end.holders)):
            later = self.prospect(end.defenders, enemy + 1)
        left = self._enemy_costs[enemy](end.attackers) - self._garrison_cost(end.defenders)
        return later._replace(swing=later.swing + left)

    def _turn(self, enemy: int, garrisons: Garrisons) -> EnemyTurn:
        """One enemy's turn: it makes its choice against each garrison, and then fights."""
        force = self.forces[enemy]
        by_choice: dict[int | None, dict[Survivors, float]] = defaultdict(dict)
        for garrison, chance in garrisons.items():
            choice: int | None = force.keep_land
            if force.if_it_pays:
                choice, _ = self._choice(enemy, garrison)
            by_choice[choice][garrison] = chance

        left_alone = by_choice.pop(STAYS_HOME, {})
        holding: dict[Survivors, float] = defaultdict(int, left_alone)
        fights = []
        for keep_land, attacked in by_choice.items():
            assert keep_land is not None
            fights.append(self._fight(enemy, keep_land, attacked))
        for fight in fights:
            for garrison, chance in fight.holding.items():
                holding[garrison] += chance
        return EnemyTurn(
            holding,
            fallen=sum([fight.fallen for fight in fights]),
            swing=sum([fight.swing for fight in fights]),
            attacked=sum([fight.attacked for fight in fights]),
            dropped=sum([fight.dropped for fight in fights]),
        )

    def _new_battle(self, enemy: int, keep_land: int) -> Battle:
        attack = self.forces[enemy]._replace(keep_land=keep_land)
        return Battle(attack, with_room(self.garrison), self.tactics)

    def _fight(self, enemy: int, keep_land: int, garrisons: Garrisons) -> EnemyTurn:
        """The enemy's attack on all these garrisons, which are solved together."""
        battle = self._battle(enemy, keep_land)
        defences = [(regrouped(self.garrison, army), chance) for army, chance in garrisons.items()]
        solved = battle.fight(defences)
        self._work += solved.work
        self.samples = fewest_samples([self.samples, solved.samples])

        # The swing is the garrison's losses less the enemy's. It begins as if both lost all,
        # and each end then gives back what survives.
        sent = self._cost_sent(enemy)
        swing = sum(
            [chance * (self._garrison_cost(army) - sent) for army, chance in garrisons.items()]
        )
        holding: dict[Survivors, float] = defaultdict(int)
        fallen: float = 0
        for end, chance in solved.solution.ends.items():
            attackers, left = battle.attackers(end.attacker), battle.defenders(end.defender)
            swing += chance * (self._enemy_costs[enemy](attackers) - self._garrison_cost(left))
            if self.has_fallen(enemy, attackers, left, bool(battle.holders(end))):
                fallen += chance
            else:
                holding[left] += chance
        return EnemyTurn(holding, fallen, swing, sum(garrisons.values()), solved.solution.dropped)

    def _cost_sent(self, enemy: int) -> int:
        """The cost of this enemy's units that can be lost."""
        troops = self.forces[enemy].at_risk(self.tactics.at_sea, attacking=True)
        army = tuple([(unit.name, count) for unit, count in troops])
        return self._enemy_costs[enemy](army)


def shared_enemies(
    memo: Memo | None, forces: Sequence[Force], garrison: Force, tactics: Tactics, prize: float
) -> Enemies:
    """The enemies of this garrison: those in the memo, if it has any that would serve.

    A search's many armies leave mostly the same garrisons, so shared enemies weigh each only once.
    """
    make = partial(Enemies, forces, garrison, tactics, prize)
    if memo is None or garrison.order.listed or not keeps_its_order(garrison):
        return make()  # The survivors alone would not tell in what order this garrison dies.
    # The key has all that a prospect depends on, besides the survivors.
    guns = garrison.army(lambda unit: not unit.can_be_lost(attacking=False))
    key = tactics, prize, guns, garrison.has_surface_ship, garrison.rules, forces
    enemies = memo.get(key, make)
    enemies.make_room(garrison)
    return enemies
