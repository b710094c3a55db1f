"""One table of values, which scores a plan for any force that one of its sides might have.

The table holds the expected `_Figures` of each state of the first wave's battle. It works those
out from the figures of the battle's ends, which this file supplies. An end's figures include all
that follows it: the later waves, which have tables of their own, and the counter-attacks.

The side that *varies* is the first wave if `attacking`, and otherwise the defence. Those later
battles are set up just once, for an *enlarged* force that has room for every force met so far.
A *garrison* is the attackers that stay to hold the place. *Work* is estimated seconds.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from battlecalc.core.chain import End
from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.combat.battle import Battle
from battlecalc.games.aa.combat.battle_table import BattleTable
from battlecalc.games.aa.planning.counter_attack import CounterAttack
from battlecalc.games.aa.planning.memo import Memo
from battlecalc.games.aa.planning.objective import Objective
from battlecalc.games.aa.planning.payoffs import Payoffs
from battlecalc.games.aa.planning.plan import Plan, surviving_defence, with_damaged_forms
from battlecalc.games.aa.planning.room import keeps_its_order, with_room_for
from battlecalc.games.common import budgets
from battlecalc.games.common.score import Score
from battlecalc.games.common.tally import Survivors

if TYPE_CHECKING:
    from battlecalc.core.firefight.vector.table import PayoffsOfEnd


class _Figures(NamedTuple):
    """What the attacker can expect from one state of a battle."""

    swing: float
    """It counts only the survivors. What each side cost at the start is added for a `Score`."""
    taken: float
    """The chance that the objective is met, before any counter-attack."""
    withstood: float
    """The chance that the defender succeeds, after any counter-attack."""

    def pack(self, plan: Plan) -> tuple[float, ...]:
        """Return the figures for a table to store: as few as possible, since each slows it."""
        if plan.objective is Objective.TAKE and not plan.is_countered:
            return self.swing, self.taken  # The defender withstands whenever it is not taken.
        return self

    @classmethod
    def unpack(cls, stored: Sequence[float], total_chance: float) -> _Figures:
        """Undo `pack`. `total_chance` is 1, less any chance that the table dropped."""
        if len(stored) == len(cls._fields):
            return cls(*stored)
        swing, taken = stored
        return cls(swing, taken, withstood=total_chance - taken)


class _Stage(NamedTuple):
    """How far the attack has got. Each stage has a table of its own."""

    wave: int
    has_earlier_survivors: bool
    """Whether any attacker of an earlier wave is alive. If so, this wave can die and still win."""


class SettingTable:
    """It scores the plans that are like this one, but for the force of the `attacking` side."""

    def __init__(self, plan: Plan, attacking: bool) -> None:
        if plan.memo is None:
            plan = plan._replace(memo=Memo())  # With it, solved counter-attacks are remembered.
        self.attacking = attacking
        self._attack_prices = plan.waves[0].rules.prices()
        self._defence_prices = plan.defence.rules.prices()
        self.first_wave_table = BattleTable(
            fixed=plan.side(not attacking),
            fixed_attacks=not attacking,
            tactics=plan.tactics,
            payoffs_for=self._table_callback(_Stage(wave=0, has_earlier_survivors=False)),
        )
        self._later_tables: dict[_Stage, BattleTable] = {}
        self._refused_names: set[frozenset[str]] = set()
        """The sets of unit names for which the force could not be enlarged."""

        # `_switch_to` sets these four afresh whenever the varying force has to be enlarged.
        self.plan = plan
        self._counter: CounterAttack | None = None
        self._payoffs_by_wave: dict[int, Payoffs] = {}
        self._charged_garrisons: set[tuple[int, Survivors]] = set()
        self._is_usable = self._switch_to(plan)
        """False if tables cannot value the later battles of even this first plan."""

    @property
    def work(self) -> float:
        """All the work so far. That of the later battles is charged to the first wave's table."""
        return self.first_wave_table.work

    def scores(self, plans: list[Plan], may_drop: float) -> list[Score | None]:
        """Return each plan's score, or None if the table cannot give it."""
        forces_by_index = {}  # It has only the forces that the table can serve.
        for index, plan in enumerate(plans):
            force = plan.side(self.attacking)
            if self._make_room(force):
                forces_by_index[index] = force

        work_before = self.work
        readings = self.first_wave_table.values(list(forces_by_index.values()), may_drop)
        work_of_each = (self.work - work_before) / max(1, len(forces_by_index))

        scores: list[Score | None] = [None] * len(plans)
        if self._is_sampled():
            return scores  # A table's scores pass for exact, so it gives no sampled ones.
        for index, reading in zip(forces_by_index, readings, strict=True):
            if reading is not None:  # It is None if the force does not fit, or a solve is quicker.
                score = self._score(plans[index], reading.values, reading.dropped)
                scores[index] = score._replace(work=work_of_each)
        return scores

    def _score(self, plan: Plan, stored: Sequence[float], dropped: float) -> Score:
        """Turn the figures that the table holds for a plan's start into that plan's score.

        `dropped` is the total chance of the unlikely outcomes that those figures leave out.
        """
        total_chance = 1 - dropped
        swing, taken, withstood = _Figures.unpack(stored, total_chance)
        # With a counter-attack, the attack succeeds only if the place is still held after it.
        success = total_chance - withstood if plan.is_countered else taken
        # The table's swing counts only the survivors, so what each side began with is added.
        defence_cost = self._defence_prices.of(plan.defenders())
        attack_cost = self._attack_prices.of(plan.attackers())
        return Score(
            success=_clamp_chance(success),
            withstood=_clamp_chance(withstood),
            swing=swing + (defence_cost - attack_cost) * total_chance,
            dropped=dropped,
            spoils=plan.spoils(taken, success),
            before_counter=_clamp_chance(taken),
        )

    def _is_sampled(self) -> bool:
        tables = self.first_wave_table, *self._later_tables.values()
        return any(table.sampled for table in tables)

    def _make_room(self, force: Force) -> bool:
        """Make sure that the later battles can start from this force's survivors. False if not."""
        if not self._is_usable:
            return False
        if self.attacking and not self.plan.is_countered:
            return True  # No later battle depends on which units this wave has.
        if not self._enlarge_for(force):
            return False
        is_lost_as_typed = force.order.listed
        if is_lost_as_typed and fights_again(self.plan, self.attacking):
            # Its survivors will be lost in the enlarged force's order, so the two must agree.
            return _is_listed_alike(force, self.plan.side(self.attacking))
        return True

    def _enlarge_for(self, force: Force) -> bool:
        """Enlarge the plan's varying force until this one is a part of it. False if that fails."""
        current = self.plan.side(self.attacking)
        enlarged = with_room_for(current, force, self.attacking)
        if enlarged is current:
            return True
        names = frozenset(force.army())
        if names in self._refused_names:
            return False  # Enlarging for these same types has failed before.
        if self._switch_to(self.plan.with_side(self.attacking, enlarged)):
            return True
        self._refused_names.add(names)
        return False

    def _switch_to(self, plan: Plan) -> bool:
        """Use this plan for the figures of all ends from now on, and return True.

        If tables cannot value its later battles, change nothing and return False.
        """
        counter = CounterAttack(plan) if plan.is_countered else None
        if not _can_table_later_battles(plan, counter):
            return False
        if plan.objective is not Objective.TAKE and not counter:
            plan = plan._replace(worth=0)  # Nobody stays to hold the place, so --worth is not won.
        self.plan = plan
        self._counter = counter
        self._payoffs_by_wave = {}
        self._charged_garrisons = set()
        return True

    def _table_callback(self, stage: _Stage) -> Callable[[Battle], PayoffsOfEnd]:
        """Return the function that this stage's table calls for each battle that it sets up.

        That returns a second function, which the table calls for the figures of each end.
        """
        return lambda battle: partial(self._packed_figures, stage, battle)

    def _packed_figures(self, stage: _Stage, battle: Battle, end: End) -> tuple[float, ...]:
        """Return the figures for one end of a wave's battle, in the form that its table stores."""
        payoffs = self._payoffs_for(stage.wave, battle)
        if self._needs_next_wave(payoffs, end):
            figures = self._figures_after_next_wave(stage, battle, end)
        else:
            figures = self._final_figures(stage, payoffs, end)
        return figures.pack(self.plan)

    def _payoffs_for(self, wave: int, battle: Battle) -> Payoffs:
        """Return the wave's payoffs. They are kept until its table moves on to another battle."""
        payoffs = self._payoffs_by_wave.get(wave)
        if payoffs is None or payoffs.battle is not battle:
            payoffs = Payoffs(self.plan, battle, wave, self._counter)
            self._payoffs_by_wave[wave] = payoffs
        return payoffs

    def _needs_next_wave(self, payoffs: Payoffs, end: End) -> bool:
        """Whether another wave follows, and has defenders to fight or a territory to move into."""
        is_last_wave = payoffs.wave == len(self.plan.waves) - 1
        if is_last_wave:
            return False
        if payoffs.garrison(end):
            return False  # This wave has won the place.
        return self.plan.objective is Objective.TAKE or payoffs.verdict(end).defender_lives

    def _final_figures(self, stage: _Stage, payoffs: Payoffs, end: End) -> _Figures:
        """Return the figures for an end after which no more waves fight."""
        plan = self.plan
        # The waves that are not needed survive whole.
        unused_attackers: Survivors = ()
        if stage.wave + 1 < len(plan.waves):
            unused_attackers = plan.attackers(first_wave=stage.wave + 1)
        verdict = payoffs.verdict(end)
        if stage.has_earlier_survivors or unused_attackers:
            # Even if this wave has died, the attack as a whole has survivors.
            verdict = verdict._replace(attacker_lives=True)

        if self._counter:
            self._charge_for_counter(self._counter, stage.wave, payoffs.garrison(end))
            withstood = payoffs.failure(end)  # The attack fails, or the place is won back.
        else:
            withstood = plan.objective.is_withstood(verdict)
        swing = payoffs.swing_after_counter(end) + self._attack_prices.of(unused_attackers)
        taken = plan.objective.is_met(verdict)
        return _Figures(swing, taken, withstood)

    def _charge_for_counter(self, counter: CounterAttack, wave: int, garrison: Survivors) -> None:
        """Solve the counter-attack on a new garrison, and count that as the table's work."""
        if not garrison or (wave, garrison) in self._charged_garrisons:
            return
        self._charged_garrisons.add((wave, garrison))
        work_before = counter.work
        counter.against_garrison(wave, garrison)  # The counter remembers this for the payoffs.
        # Even a garrison that was solved for another plan takes the work of one look-up.
        self.first_wave_table.spend(counter.work - work_before + budgets.LINING_UP)
        self.first_wave_table.sampled |= counter.sampled

    def _figures_after_next_wave(self, stage: _Stage, battle: Battle, end: End) -> _Figures:
        """Return the figures for an end after which the next wave attacks what is left."""
        survivors = battle.surviving_attackers(end.attacker)
        table = self._next_wave_table(stage, has_survivors=bool(survivors))
        defence = surviving_defence(self.plan.defence, battle.surviving_defenders(end.defender))
        work_before = table.work
        (stored,) = table.values_with_fallback([defence])
        self.first_wave_table.spend(table.work - work_before)
        figures = _Figures.unpack(stored, total_chance=1)
        # The next wave's swing does not yet count this wave's survivors.
        return figures._replace(swing=figures.swing + self._attack_prices.of(survivors))

    def _next_wave_table(self, stage: _Stage, has_survivors: bool) -> BattleTable:
        """Return the table of the wave after this stage. It is made when it is first needed."""
        plan = self.plan
        any_survive = stage.has_earlier_survivors or has_survivors
        # Earlier survivors cannot help to take a territory, so one table serves with or without.
        survivors_matter = plan.objective is not Objective.TAKE
        next_stage = _Stage(stage.wave + 1, has_earlier_survivors=any_survive and survivors_matter)
        if next_stage not in self._later_tables:
            self._later_tables[next_stage] = BattleTable(
                fixed=plan.waves[next_stage.wave],
                fixed_attacks=True,
                tactics=plan.tactics,
                payoffs_for=self._table_callback(next_stage),
            )
        return self._later_tables[next_stage]


def fights_again(plan: Plan, attacking: bool) -> bool:
    """Whether the first wave (if `attacking`), or the defence, matters after the first battle.

    Both matter in a counter-attack, which faces the attack's survivors and any captured guns.
    The defence also faces any later wave.
    """
    return plan.is_countered or (not attacking and len(plan.waves) > 1)


def _is_listed_alike(part: Force, whole: Force) -> bool:
    """Whether the part lists its units in the order that they have in the whole."""
    # `in` uses up an iterator as far as the name, so the next is looked for only after it.
    remaining = iter(whole.army())
    return all(unit.name in remaining for unit in part.units())


def _clamp_chance(chance: float) -> float:
    """Bring a chance back between 0 and 1, since rounding may carry a sum just outside."""
    return min(1.0, max(0.0, chance))


def _can_table_later_battles(plan: Plan, counter: CounterAttack | None) -> bool:
    """Whether tables can value the later waves and the counter-attacks, where there are any."""
    if len(plan.waves) > 1 and not _can_table_later_waves(plan):
        return False
    return counter is None or _can_table_counters(counter)


def _can_table_later_waves(plan: Plan) -> bool:
    """Whether each later wave's battle can be valued from the surviving defenders alone."""
    # The survivors of all the waves are priced together, so the waves must have the same prices.
    prices = plan.waves[0].rules.prices()
    if any(wave.rules.prices() != prices for wave in plan.waves):
        return False
    if not keeps_its_order(plan.defence):
        return False  # The survivors alone would not tell the order of loss.
    defence = with_damaged_forms(plan.defence)
    # An intricate battle has a map's rule that may make it too large to solve without sampling.
    return not any(Battle(wave, defence, plan.tactics).is_intricate for wave in plan.waves[1:])


def _can_table_counters(counter: CounterAttack) -> bool:
    """Whether each counter-attack can be valued from the garrison's survivors alone."""
    for wave in range(len(counter.plan.waves)):
        if not keeps_its_order(counter.largest_garrison(wave)):
            return False  # The survivors alone would not tell the order of loss.
        # An intricate battle has a map's rule that may make it too large to solve without sampling.
        if any(counter.battle(wave, enemy).is_intricate for enemy in counter.enemy_forces):
            return False
    return True
