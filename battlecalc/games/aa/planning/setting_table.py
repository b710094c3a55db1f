"""One table of values, which scores a plan for any force that one of its sides might have.

The table holds the expected `_Figures` of each state of the first wave's battle. It works those
out from the figures of the battle's ends, which this file supplies. An end's figures include all
that follows it: the later waves, which have tables of their own, and the counter-attacks.

The side that *varies* is the first wave if `attacking`, and otherwise the defence. The later
battles are set up from an *enlarged* plan, whose varying force *has room for* every force met so
far: it has at least as many of each unit.
A *garrison* is the attackers that stay to hold the place. *Work* is estimated seconds.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from battlecalc.core.chain import End
from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.combat.battle import Battle
from battlecalc.games.aa.combat.battle_table import BattleTable
from battlecalc.games.aa.planning.counter_attack import CounterAttack
from battlecalc.games.aa.planning.memo import Memo
from battlecalc.games.aa.planning.objective import Objective, Verdict
from battlecalc.games.aa.planning.payoffs import Payoffs
from battlecalc.games.aa.planning.plan import Plan, surviving_defence, with_damaged_forms
from battlecalc.games.aa.planning.room import (
    has_room_for,
    survivors_keep_order_of_loss,
    with_room_for,
)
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
    """It scores plans that share a *setting*: they differ only in the force that varies."""

    def __init__(self, first_plan: Plan, attacking: bool) -> None:
        plan = _prepared_for_table(first_plan)
        self.attacking = attacking
        self._attack_prices = plan.waves[0].rules.prices()
        self._defence_prices = plan.defence.rules.prices()
        self._set_enlarged_plan(plan)
        self.first_wave_table = self._new_table(
            _Stage(wave=0, has_earlier_survivors=False),
            fixed=plan.side(not attacking),
            fixed_attacks=not attacking,
        )
        self._later_tables: dict[_Stage, BattleTable] = {}
        self._refused_names: set[frozenset[str]] = set()
        """The sets of unit names for which the force could not be enlarged."""
        self._is_usable = _can_table_later_battles(plan)
        """If this is False, the table gives no scores at all."""

    def _set_enlarged_plan(self, plan: Plan) -> None:
        """Set the plan by which the figures of ends are worked out from now on."""
        self._enlarged_plan = plan
        self._counter = CounterAttack(plan) if plan.is_countered else None
        # These two caches belong to the plan, so they start empty.
        self._payoffs_by_wave: dict[int, Payoffs] = {}
        self._charged_garrisons: set[tuple[int, Survivors]] = set()

    @property
    def work(self) -> float:
        """All the work so far. That of the later battles is charged to the first wave's table."""
        return self.first_wave_table.work

    def scores(self, plans: list[Plan], may_drop: float) -> list[Score | None]:
        """Return each plan's score, or None if the table cannot give it."""
        forces_by_index = self._admit_forces(plans)
        work_before = self.work
        readings = self.first_wave_table.values(list(forces_by_index.values()), may_drop)
        work_of_each = (self.work - work_before) / max(1, len(forces_by_index))

        scores: list[Score | None] = [None] * len(plans)
        if self._is_sampled():
            return scores  # A score from a table is taken to be exact, so none may be sampled.
        for index, reading in zip(forces_by_index, readings, strict=True):
            if reading is None:
                continue  # The table cannot follow this force's rules, or a solve would be quicker.
            score = self._score(plans[index], reading.values, reading.dropped)
            scores[index] = score._replace(work=work_of_each)
        return scores

    def _admit_forces(self, plans: list[Plan]) -> dict[int, Force]:
        """Make room for each plan's varying force. Return those that can be scored, by index."""
        forces_by_index = {}
        for index, plan in enumerate(plans):
            force = plan.side(self.attacking)
            if self._is_usable and self._lacks_room_for(force):
                self._enlarge_plan_if_possible(force)
            if self._can_score(force):
                forces_by_index[index] = force
        return forces_by_index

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
            spoils=plan.expected_income(taken, success),
            before_counter=_clamp_chance(taken),
        )

    def _is_sampled(self) -> bool:
        tables = self.first_wave_table, *self._later_tables.values()
        return any(table.sampled for table in tables)

    def _lacks_room_for(self, force: Force) -> bool:
        """Whether the enlarged plan needs more units before this force can be scored."""
        # The enlarged first wave is used only as the garrison that counter-attacks will meet. The
        # enlarged defence is always used: its types of ship decide who holds a sea zone.
        if self.attacking and not self._enlarged_plan.is_countered:
            return False
        return not has_room_for(self._enlarged_plan.side(self.attacking), force)

    def _enlarge_plan_if_possible(self, force: Force) -> None:
        """Give the enlarged plan room for this force, unless tables could then not value it."""
        names = frozenset(force.army())
        if names in self._refused_names:
            return  # Enlarging for these same types has failed before.
        old_force = self._enlarged_plan.side(self.attacking)
        larger_force = with_room_for(old_force, force, self.attacking)
        larger_plan = self._enlarged_plan.with_side(self.attacking, larger_force)
        if _can_table_later_battles(larger_plan):
            self._set_enlarged_plan(larger_plan)
        else:
            self._refused_names.add(names)

    def _can_score(self, force: Force) -> bool:
        """Whether the enlarged plan, as it is now, gives the right figures for this force."""
        if not self._is_usable or self._lacks_room_for(force):
            return False
        is_lost_as_typed = force.order.listed
        if is_lost_as_typed and matters_after_first_battle(self._enlarged_plan, self.attacking):
            # A later battle loses the survivors in the enlarged force's order, so that order must
            # agree with the one that was typed.
            return _lists_units_in_same_order(force, whole=self._enlarged_plan.side(self.attacking))
        return True

    def _new_table(self, stage: _Stage, fixed: Force, fixed_attacks: bool) -> BattleTable:
        """Make the table for this stage's battles, between `fixed` and any other force."""

        def payoffs_for(battle: Battle) -> PayoffsOfEnd:
            """Return the function from an end of this battle to that end's figures."""
            return partial(self._packed_figures, stage, battle)

        return BattleTable(fixed, fixed_attacks, self._enlarged_plan.tactics, payoffs_for)

    def _packed_figures(self, stage: _Stage, battle: Battle, end: End) -> tuple[float, ...]:
        """Return the figures for one end of a wave's battle, in the form that its table stores."""
        payoffs = self._payoffs_for(stage.wave, battle)
        if self._needs_next_wave(payoffs, end):
            figures = self._figures_after_next_wave(stage, battle, end)
        else:
            figures = self._final_figures(stage, payoffs, end)
        return figures.pack(self._enlarged_plan)

    def _payoffs_for(self, wave: int, battle: Battle) -> Payoffs:
        """Return the wave's payoffs. They are kept until its table moves on to another battle."""
        payoffs = self._payoffs_by_wave.get(wave)
        if payoffs is None or payoffs.battle is not battle:
            payoffs = Payoffs(self._enlarged_plan, battle, wave, self._counter)
            self._payoffs_by_wave[wave] = payoffs
        return payoffs

    def _needs_next_wave(self, payoffs: Payoffs, end: End) -> bool:
        """Whether another wave follows, and has defenders to fight or a territory to move into."""
        is_last_wave = payoffs.wave == len(self._enlarged_plan.waves) - 1
        if is_last_wave:
            return False
        if payoffs.garrison(end):
            return False  # This wave has won the place.
        if self._enlarged_plan.objective is Objective.TAKE:
            return True  # Even if no defender is left, a land unit has yet to move in.
        return payoffs.verdict(end).defender_lives

    def _final_figures(self, stage: _Stage, payoffs: Payoffs, end: End) -> _Figures:
        """Return the figures for an end after which no more waves fight."""
        objective = self._enlarged_plan.objective
        unused_attackers = self._attackers_after(stage.wave)  # They never fight, so all survive.
        other_waves_survive = stage.has_earlier_survivors or bool(unused_attackers)
        verdict = _verdict_on_all_waves(payoffs.verdict(end), other_waves_survive)
        chance_taken = 1 if objective.is_met(verdict) else 0

        if self._counter:
            self._charge_for_counter(self._counter, stage.wave, payoffs.garrison(end))
            # The defender succeeds whenever the attacker fails to take the place or to hold it.
            chance_withstood = payoffs.failure(end)
        else:
            chance_withstood = 1 if objective.is_withstood(verdict) else 0

        # The payoffs price only this wave's survivors, so the unused waves' cost is added.
        swing = payoffs.swing_after_counter(end) + self._attack_prices.of(unused_attackers)
        return _Figures(swing, chance_taken, chance_withstood)

    def _attackers_after(self, wave: int) -> Survivors:
        """Return the units of all the waves after this one."""
        if wave == len(self._enlarged_plan.waves) - 1:
            return ()
        return self._enlarged_plan.attackers(first_wave=wave + 1)

    def _charge_for_counter(self, counter: CounterAttack, wave: int, garrison: Survivors) -> None:
        """Solve the counter-attack on a new garrison, and count that as the table's work."""
        if not garrison or (wave, garrison) in self._charged_garrisons:
            return
        self._charged_garrisons.add((wave, garrison))
        work_before = counter.work
        counter.against_garrison(wave, garrison)  # The counter remembers this for the payoffs.
        solving_work = counter.work - work_before  # It is 0 if another plan met this garrison.
        look_up_work = budgets.LINING_UP
        self.first_wave_table.spend(solving_work + look_up_work)
        self.first_wave_table.sampled |= counter.sampled

    def _figures_after_next_wave(self, stage: _Stage, battle: Battle, end: End) -> _Figures:
        """Return the figures for an end after which the next wave attacks what is left."""
        survivors = battle.surviving_attackers(end.attacker)
        table = self._next_wave_table(stage, has_survivors=bool(survivors))
        defence = surviving_defence(
            self._enlarged_plan.defence, battle.surviving_defenders(end.defender)
        )
        work_before = table.work
        (stored,) = table.values_with_fallback([defence])
        self.first_wave_table.spend(table.work - work_before)
        # The look-up above was given no `may_drop`, so it leaves out under 1e-12 of the chance.
        # That is little enough to call the total 1.
        figures = _Figures.unpack(stored, total_chance=1)
        # The next wave's swing does not yet count this wave's survivors.
        return figures._replace(swing=figures.swing + self._attack_prices.of(survivors))

    def _next_wave_table(self, stage: _Stage, has_survivors: bool) -> BattleTable:
        """Return the table of the wave after this stage. It is made when it is first needed."""
        plan = self._enlarged_plan
        any_survive = stage.has_earlier_survivors or has_survivors
        # Earlier survivors cannot help to take a territory, so one table serves with or without.
        survivors_matter = plan.objective is not Objective.TAKE
        next_stage = _Stage(stage.wave + 1, has_earlier_survivors=any_survive and survivors_matter)
        if next_stage not in self._later_tables:
            wave = plan.waves[next_stage.wave]
            self._later_tables[next_stage] = self._new_table(next_stage, wave, fixed_attacks=True)
        return self._later_tables[next_stage]


def _prepared_for_table(plan: Plan) -> Plan:
    """Return the plan with a memo for its counter-attacks, and no --worth that it cannot win."""
    memo = Memo() if plan.memo is None else plan.memo
    can_leave_a_garrison = plan.objective is Objective.TAKE or plan.is_countered
    worth = plan.worth if can_leave_a_garrison else 0  # Only a garrison wins --worth.
    return plan._replace(memo=memo, worth=worth)


def matters_after_first_battle(plan: Plan, attacking: bool) -> bool:
    """Whether the first wave (if `attacking`), or the defence, matters after the first battle.

    Both matter in a counter-attack, which faces the attack's survivors and any captured guns.
    The defence also faces any later wave.
    """
    return plan.is_countered or (not attacking and len(plan.waves) > 1)


def _verdict_on_all_waves(verdict: Verdict, other_waves_survive: bool) -> Verdict:
    """Widen one wave's verdict: even if that wave has died, the attacker lives if others do."""
    if other_waves_survive:
        return verdict._replace(attacker_lives=True)
    return verdict


def _lists_units_in_same_order(part: Force, whole: Force) -> bool:
    """Whether the part lists its units in the order that they have in the whole.

    In a whole of `inf, art, arm`, the part `inf, arm` does, but `arm, inf` does not.
    """
    names_to_come = list(whole.army())
    for unit in part.units():
        if unit.name not in names_to_come:
            return False
        position = names_to_come.index(unit.name)
        names_to_come = names_to_come[position + 1 :]
    return True


def _clamp_chance(chance: float) -> float:
    """Bring a chance back between 0 and 1, since rounding may carry a sum just outside."""
    return min(1.0, max(0.0, chance))


def _can_table_later_battles(plan: Plan) -> bool:
    """Whether tables can value the later waves and the counter-attacks, where there are any."""
    if len(plan.waves) > 1 and not _can_table_later_waves(plan):
        return False
    return not plan.is_countered or _can_table_counters(CounterAttack(plan))


def _can_table_later_waves(plan: Plan) -> bool:
    """Whether each later wave's battle can be valued from the surviving defenders alone."""
    # The survivors of all the waves are priced together, so the waves must have the same prices.
    prices = plan.waves[0].rules.prices()
    if any(wave.rules.prices() != prices for wave in plan.waves):
        return False
    if not survivors_keep_order_of_loss(plan.defence):
        return False  # The survivors alone would not tell the order of loss.
    defence = with_damaged_forms(plan.defence)
    # An intricate battle has a map's rule that may make it too large to solve without sampling.
    return not any(Battle(wave, defence, plan.tactics).is_intricate for wave in plan.waves[1:])


def _can_table_counters(counter: CounterAttack) -> bool:
    """Whether each counter-attack can be valued from the garrison's survivors alone."""
    for wave in range(len(counter.plan.waves)):
        if not survivors_keep_order_of_loss(counter.largest_garrison(wave)):
            return False  # The survivors alone would not tell the order of loss.
        # An intricate battle has a map's rule that may make it too large to solve without sampling.
        if any(counter.battle(wave, enemy).is_intricate for enemy in counter.enemy_forces):
            return False
    return True
