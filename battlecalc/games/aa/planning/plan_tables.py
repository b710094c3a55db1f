"""Scores from tables of values, for plans that differ only in one side's force."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from battlecalc.core.chain import End
from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.combat.battle import Battle
from battlecalc.games.aa.combat.battle_table import BattleTable, can_hold
from battlecalc.games.aa.planning.counter_attack import CounterAttack
from battlecalc.games.aa.planning.memo import Memo
from battlecalc.games.aa.planning.objective import Objective
from battlecalc.games.aa.planning.payoffs import Payoffs
from battlecalc.games.aa.planning.plan import Plan, regrouped, with_room
from battlecalc.games.aa.planning.room import keeps_its_order, with_room_for
from battlecalc.games.common import budgets
from battlecalc.games.common.score import Score
from battlecalc.games.common.tally import Survivors

if TYPE_CHECKING:
    from battlecalc.core.firefight.vector.table import Figuring

MOST_SETTINGS = 8
"""The different settings whose tables are stored. Plans in any other are solved singly."""


class _Figures(NamedTuple):
    """What a table holds for each state."""

    swing: float
    """It counts only the survivors. `_SettingTable._score` adds what each side cost at first."""
    taken: float
    """The chance that the objective is met, before any counter-attack."""
    withstood: float

    def stored(self, plan: Plan) -> tuple[float, ...]:
        """The figures to store. Each slows every row, so `withstood` is left out if it follows."""
        is_taken_or_withstood = plan.objective is Objective.TAKE and not plan.is_answered
        return self[:2] if is_taken_or_withstood else self

    @classmethod
    def restored(cls, stored: Sequence[float], whole: float) -> _Figures:
        """All the figures, from those stored. `whole` is the chance that was not dropped."""
        swing, taken, *rest = stored
        withstood = rest[0] if rest else whole - taken
        return cls(swing, taken, withstood)


class PlanTables:
    """A table for each setting, which is all of a plan but the force that varies."""

    def __init__(self, attacking: bool) -> None:
        self.attacking = attacking
        self._settings: list[tuple[object, _SettingTable]] = []

    @property
    def work(self) -> float:
        """All the work so far, even that for plans which were then left to single solves."""
        return sum([setting.table.work for _, setting in self._settings])

    def scores(self, plans: Sequence[Plan], may_drop: float) -> list[Score | None]:
        """Each plan's score, or None if it must be solved singly."""
        # Plans with the same setting go to its table together, and remember their places.
        batches: dict[_SettingTable, list[int]] = {}
        for place, plan in enumerate(plans):
            if setting := self._setting_of(plan):
                batches.setdefault(setting, []).append(place)
        scores: list[Score | None] = [None] * len(plans)
        for setting, places in batches.items():
            found = setting.scores([plans[place] for place in places], may_drop)
            for place, score in zip(places, found, strict=True):
                scores[place] = score
        return scores

    def note_single_solve(self, plan: Plan, work: float) -> None:
        if setting := self._setting_of(plan):
            setting.table.note_single_solve(work)

    def _setting_of(self, plan: Plan) -> _SettingTable | None:
        """The table for this plan's setting, which is made if it is new. None if it has none."""
        if plan.raid or not can_hold(plan.tactics):
            return None
        key = self._key(plan)
        for known, setting in self._settings:
            if known == key:
                return setting
        if len(self._settings) == MOST_SETTINGS:
            return None
        new_setting = _SettingTable(plan, self.attacking)
        self._settings.append((key, new_setting))
        return new_setting

    def _key(self, plan: Plan) -> object:
        """What plans must share to share a table: all but the varying force, and a little of it."""
        force = plan.side(self.attacking)
        if self.attacking:
            rest = plan._replace(waves=plan.waves[1:])
        else:
            # A plan must have some defence, so one that never varies stands in for it.
            rest = plan._replace(defence=plan.waves[0])
        must_hold_on = plan.is_answered or not self.attacking
        # A fleet is gone with its last surface ship, if it had one.
        surface = plan.tactics.at_sea and must_hold_on and force.has_surface_ship
        if not _fights_again(plan, self.attacking):
            return rest, force.rules, surface
        guns = force.army(lambda unit: not unit.can_be_lost(self.attacking))
        return rest, force.rules, surface, guns, force.order


def _fights_again(plan: Plan, attacking: bool) -> bool:
    """Whether that side has a part in a later battle."""
    return plan.is_answered or (not attacking and len(plan.waves) > 1)


class _SettingTable:
    """The first wave's table, whose payoffs come from the later waves and the counter-attacks."""

    def __init__(self, plan: Plan, attacking: bool) -> None:
        if plan.memo is None:
            plan = plan._replace(memo=Memo())
        self.attacking = attacking
        self.plan = plan
        """Its varying force is widened until it has room for every candidate."""
        self._attack_prices = plan.waves[0].rules.prices()
        self._defence_prices = plan.defence.rules.prices()
        fixed = plan.side(not attacking)
        figuring = self._figuring(wave=0, earlier_survive=False)
        self.table = BattleTable(fixed, not attacking, plan.tactics, figuring)
        self._later: dict[tuple[int, bool], BattleTable] = {}
        """The later waves' tables, by wave and by whether an earlier wave has survivors."""
        self._refused: set[frozenset[str]] = set()
        """The sets of units for which the plan could not be widened."""
        self._is_usable = False
        self._adopt(plan)

    def scores(self, plans: list[Plan], may_drop: float) -> list[Score | None]:
        """Each plan's score, or None if the table cannot hold it."""
        forces = [plan.side(self.attacking) for plan in plans]
        held = [place for place, force in enumerate(forces) if self._make_room(force)]
        before = self.table.work
        found = self.table.values([forces[place] for place in held], may_drop)
        work_of_each = (self.table.work - before) / max(1, len(held))

        scores: list[Score | None] = [None] * len(plans)
        if self._is_sampled():
            return scores
        for place, valued in zip(held, found, strict=True):
            if valued is not None:
                score = self._score(plans[place], valued.values, valued.dropped)
                scores[place] = score._replace(work=work_of_each)
        return scores

    def _score(self, plan: Plan, stored: Sequence[float], dropped: float) -> Score:
        """A plan's score, from the figures that the table holds for its start."""
        whole = 1 - dropped
        swing, taken, withstood = _Figures.restored(stored, whole)
        # With a counter-attack, the attack succeeds only if the place is still held after it.
        success = whole - withstood if plan.is_answered else taken
        defence_cost = self._defence_prices.of(plan.defenders())
        attack_cost = self._attack_prices.of(plan.attackers())
        return Score(
            success=_chance(success),
            withstood=_chance(withstood),
            swing=swing + (defence_cost - attack_cost) * whole,
            dropped=dropped,
            spoils=plan.spoils(taken, success),
            before_answer=_chance(taken),
        )

    def _is_sampled(self) -> bool:
        return any(table.sampled for table in (self.table, *self._later.values()))

    def _make_room(self, force: Force) -> bool:
        """Widen the plan until its payoffs serve this force too. False if that cannot be done."""
        if not self._is_usable:
            return False
        if self.attacking and not self.plan.is_answered:
            return True  # No later battle depends on which units this wave has.
        room = self.plan.side(self.attacking)
        wider = with_room_for(room, force, self.attacking)
        if wider is not room:
            names = frozenset(force.army())
            if names in self._refused:
                return False
            if not self._adopt(self.plan.with_side(self.attacking, wider)):
                self._refused.add(names)
                return False
        if force.order.listed and _fights_again(self.plan, self.attacking):
            return _is_listed_alike(force, wider)
        return True

    def _adopt(self, plan: Plan) -> bool:
        """Take the payoffs from this plan. False if its later battles cannot be valued by table."""
        counter = CounterAttack(plan) if plan.is_answered else None
        if not _can_be_chained(plan, counter):
            return False
        if plan.objective is not Objective.TAKE and not counter:
            plan = plan._replace(worth=0)
        self.plan = plan
        self._counter = counter
        self._is_usable = True
        self._payoffs: dict[int, Payoffs] = {}
        self._answered: set[tuple[int, Survivors]] = set()
        return True

    def _figuring(self, wave: int, earlier_survive: bool) -> Callable[[Battle], Figuring]:
        """What a wave's table asks for the figures of each end of a battle."""
        return lambda battle: partial(self._stored_figures, battle, wave, earlier_survive)

    def _stored_figures(
        self, battle: Battle, wave: int, earlier_survive: bool, end: End
    ) -> tuple[float, ...]:
        return self._figures(battle, wave, earlier_survive, end).stored(self.plan)

    def _figures(self, battle: Battle, wave: int, earlier_survive: bool, end: End) -> _Figures:
        """The figures for one end of a wave's battle, with all that follows it.

        `earlier_survive` is whether an earlier wave has survivors.
        """
        plan = self.plan
        payoffs = self._payoffs.get(wave)
        if payoffs is None or payoffs.battle is not battle:
            payoffs = self._payoffs[wave] = Payoffs(plan, battle, wave, self._counter)
        verdict = payoffs.verdict(end)
        unneeded: Survivors = ()
        if wave + 1 < len(plan.waves):
            must_move_in = plan.objective is Objective.TAKE
            if not payoffs.holders(end) and (verdict.defender_lives or must_move_in):
                return self._after_next_wave(battle, wave, earlier_survive, end)
            # The later waves need not fight, so all their units survive.
            unneeded = plan.attackers(first_wave=wave + 1)
        if earlier_survive or unneeded:
            verdict = verdict._replace(attacker_lives=True)

        taken = plan.objective.is_met(verdict)
        if self._counter:
            self._charge_for_answer(self._counter, wave, payoffs.holders(end))
        swing = payoffs.swing_after_counter(end) + self._attack_prices.of(unneeded)
        if not self._counter:
            return _Figures(swing, taken, plan.objective.is_withstood(verdict))
        return _Figures(swing, taken, payoffs.failure(end))

    def _charge_for_answer(self, counter: CounterAttack, wave: int, holders: Survivors) -> None:
        """Solve the counter-attack on a new garrison, and count that as the table's work."""
        if holders and (wave, holders) not in self._answered:
            self._answered.add((wave, holders))
            before = counter.work
            counter.on(wave, holders)
            self.table.spend(counter.work - before + budgets.LINING_UP)
            self.table.sampled |= counter.sampled

    def _after_next_wave(
        self, battle: Battle, wave: int, earlier_survive: bool, end: End
    ) -> _Figures:
        """The figures for an end that leaves the next wave something to do."""
        plan, survivors = self.plan, battle.attackers(end.attacker)
        if plan.objective is Objective.TAKE:
            earlier_survive = False  # Taking does not depend on it, so one table serves.
        elif survivors:
            earlier_survive = True
        key = wave + 1, earlier_survive
        if key not in self._later:
            self._later[key] = BattleTable(
                plan.waves[wave + 1], True, plan.tactics, self._figuring(*key)
            )
        table = self._later[key]
        before = table.work
        defence = regrouped(plan.defence, battle.defenders(end.defender))
        (values,) = table.values_anyhow([defence])
        self.table.spend(table.work - before)
        later = _Figures.restored(values, whole=1)
        return later._replace(swing=later.swing + self._attack_prices.of(survivors))


def _is_listed_alike(part: Force, whole: Force) -> bool:
    """Whether the part lists its units in the order that they have in the whole."""
    # `in` uses up an iterator as far as the name, so the next is looked for only after it.
    remaining = iter(whole.army())
    return all(unit.name in remaining for unit in part.units())


def _chance(value: float) -> float:
    """Rounding may carry a sum just past either end."""
    return min(1.0, max(0.0, value))


def _can_be_chained(plan: Plan, counter: CounterAttack | None) -> bool:
    """Whether each later battle can be valued from the survivors alone, and is not sampled."""
    battles = []
    if len(plan.waves) > 1:
        # The survivors of all the waves are priced together.
        prices = plan.waves[0].rules.prices()
        if any(wave.rules.prices() != prices for wave in plan.waves):
            return False
        battles += [Battle(wave, with_room(plan.defence), plan.tactics) for wave in plan.waves[1:]]
        if not keeps_its_order(plan.defence):
            return False
    if counter:
        for wave in range(len(plan.waves)):
            if not keeps_its_order(counter.garrison(wave)):
                return False
            battles += [counter.battle(wave, answer) for answer in counter.forces]
    return not any(battle.is_intricate for battle in battles)
