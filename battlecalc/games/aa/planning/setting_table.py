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
from battlecalc.games.aa.planning.objective import Objective, Verdict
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
        self._is_usable = _can_table_later_battles(plan)
        """If this is False, the table gives no scores at all."""
        self._switch_to(plan)

    def _switch_to(self, plan: Plan) -> None:
        """Work out ends' figures by this plan from now on: the first one, or an enlarged one."""
        can_win_worth = plan.objective is Objective.TAKE or plan.is_countered
        # --worth needs a garrison. With no territory to take and no counter to face, none stays.
        self.plan = plan if can_win_worth else plan._replace(worth=0)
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
        served_indices, served_forces = [], []  # These have only the forces that get room.
        for index, plan in enumerate(plans):
            force = plan.side(self.attacking)
            has_room = self._try_to_make_room(force)
            if has_room:
                served_indices.append(index)
                served_forces.append(force)

        work_before = self.work
        readings = self.first_wave_table.values(served_forces, may_drop)
        work_of_each = (self.work - work_before) / max(1, len(served_forces))

        scores: list[Score | None] = [None] * len(plans)
        if self._is_sampled():
            return scores  # A table's scores pass for exact, so it gives no sampled ones.
        for index, reading in zip(served_indices, readings, strict=True):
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

    def _try_to_make_room(self, force: Force) -> bool:
        """Enlarge `self.plan` for this force if need be. Return whether the table can serve it."""
        if not self._is_usable:
            return False
        if self.attacking and not self.plan.is_countered:
            return True  # No later battle depends on which units this wave has.
        # Even a defence that fights only once needs room: who holds a sea zone is judged by the
        # types of ship in `self.plan.defence`.
        has_room = self._try_to_enlarge_for(force)
        return has_room and self._agrees_on_order_of_loss(force)

    def _agrees_on_order_of_loss(self, force: Force) -> bool:
        """Whether later battles, which are set up for the enlarged force, keep this one's order."""
        is_lost_as_typed = force.order.listed
        if is_lost_as_typed and fights_again(self.plan, self.attacking):
            return _is_listed_alike(force, whole=self.plan.side(self.attacking))
        return True

    def _try_to_enlarge_for(self, force: Force) -> bool:
        """Enlarge the plan's varying force until this one is a part of it, and return True.

        If tables could not value the enlarged plan, change nothing and return False.
        """
        current = self.plan.side(self.attacking)
        enlarged = with_room_for(current, force, self.attacking)
        if enlarged is current:
            return True  # It has room already.
        names = frozenset(force.army())
        if names in self._refused_names:
            return False  # Enlarging for these same types has failed before.
        enlarged_plan = self.plan.with_side(self.attacking, enlarged)
        if not _can_table_later_battles(enlarged_plan):
            self._refused_names.add(names)
            return False
        self._switch_to(enlarged_plan)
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
        if self.plan.objective is Objective.TAKE:
            return True  # Even if no defender is left, a land unit has yet to move in.
        return payoffs.verdict(end).defender_lives

    def _final_figures(self, stage: _Stage, payoffs: Payoffs, end: End) -> _Figures:
        """Return the figures for an end after which no more waves fight."""
        objective = self.plan.objective
        unused_attackers = self._attackers_after(stage.wave)  # They never fight, so all survive.
        other_waves_survive = stage.has_earlier_survivors or bool(unused_attackers)
        verdict = _verdict_on_all_waves(payoffs.verdict(end), other_waves_survive)
        if self._counter:
            self._charge_for_counter(self._counter, stage.wave, payoffs.garrison(end))
            # The defender succeeds if the attack fails, or if the place is won back.
            withstood = payoffs.failure(end)
        else:
            withstood = objective.is_withstood(verdict)
        swing = payoffs.swing_after_counter(end) + self._attack_prices.of(unused_attackers)
        return _Figures(swing, taken=objective.is_met(verdict), withstood=withstood)

    def _attackers_after(self, wave: int) -> Survivors:
        """Return the units of all the waves after this one."""
        if wave == len(self.plan.waves) - 1:
            return ()
        return self.plan.attackers(first_wave=wave + 1)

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
        # A search's `may_drop` applies only to the first wave's table. This one drops no more than
        # a full solve does, under 1e-12. That is ignored here, and is not in `Score.dropped`.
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


def _verdict_on_all_waves(verdict: Verdict, other_waves_survive: bool) -> Verdict:
    """Widen one wave's verdict: even if that wave has died, the attacker lives if others do."""
    if other_waves_survive:
        return verdict._replace(attacker_lives=True)
    return verdict


def _is_listed_alike(part: Force, whole: Force) -> bool:
    """Whether the part lists its units in the order that they have in the whole."""
    # `in` uses up an iterator as far as the name, so the next is looked for only after it.
    remaining = iter(whole.army())
    return all(unit.name in remaining for unit in part.units())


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
