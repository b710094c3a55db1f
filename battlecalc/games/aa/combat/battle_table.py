"""A fixed force against many others, in one battle and one table of values.

A search asks about many forces that differ little. After some losses they are the same armies, so
their battles need be solved only once. For that, all are fitted into one *shared battle*, whose
line of slots holds each in its own order of loss. The core's table for it has a *row* for each army
of the side that varies, and a *column* for each army of the fixed side.

A *payoff* is a figure that an end of the battle is worth, and a force's *values* are its expected
payoffs. *Work* is estimated seconds, counted and not timed, so that results do not vary by machine.
A *single solve* is a force's battle solved without the table. *Credit* is the work that the table
may still spend: see `_Account`. A *family* is forces that are alike enough to share a battle.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from battlecalc.core import limits, progress
from battlecalc.core.chain import End
from battlecalc.core.firefight.protocol import Armies
from battlecalc.core.firefight.roller import Chances
from battlecalc.core.firefight.solve import drop_unlikely_starts
from battlecalc.errors import LimitError
from battlecalc.games.aa.armies.force import NOBODY, Force
from battlecalc.games.aa.armies.lineup import Slot
from battlecalc.games.aa.armies.order import OrderOfLoss
from battlecalc.games.aa.combat.battle import Battle
from battlecalc.games.aa.combat.muster import guns_of, immune_slots
from battlecalc.games.aa.combat.remnant import Remnant
from battlecalc.games.aa.combat.shared_slots import fit_into, merge_lines
from battlecalc.games.aa.combat.tactics import Tactics
from battlecalc.games.aa.combat.targets import takes_hits
from battlecalc.games.aa.combat.usual_order import UsualOrders
from battlecalc.games.common import budgets

if TYPE_CHECKING:
    from battlecalc.core.firefight.vector.table import PayoffsOfEnd, Table

MOST_SLOTS = 48
"""Every army is a count for each shared slot. Past this many, the line is begun again."""

FIRST_CREDIT = 0.05
"""The estimated seconds that a table may spend before it has saved any: too few to notice."""

RISKED_SHARE = 0.25
"""The share of the work of single solves that may be risked on rows that would replace them."""


class Valued(NamedTuple):
    """A force's expected payoffs, and the chance of the unlikely starts that they leave out."""

    values: Sequence[float]
    dropped: float


def can_use_table(tactics: Tactics) -> bool:
    """Whether a table can serve a battle that is fought with these tactics.

    A row holds floats for one army. It knows neither the round, nor the force at the start.
    """
    method = tactics.method
    if method.exact or method.trace:
        return False  # These need fractions, or every state that the battle passes through.
    if method.rounds:
        return False  # Stopping after some rounds needs the round.
    if tactics.chooses_retreats:
        return False  # Those retreats depend on the odds, which must be worked out first.
    # Stopping at the first loss, and choosing kamikaze targets, depend on the force at the start.
    return not (tactics.first_loss or tactics.kamikaze)


class BattleTable:
    """The expected payoffs of many forces against one fixed enemy."""

    def __init__(
        self,
        fixed: Force,
        fixed_attacks: bool,
        tactics: Tactics,
        payoffs_for: Callable[[Battle], PayoffsOfEnd],
    ) -> None:
        """`payoffs_for` gives the function that turns a battle's ends into their payoffs."""
        self.fixed, self.tactics, self.payoffs_for = fixed, tactics, payoffs_for
        self._varied_side_attacks = not fixed_attacks
        """Whether the forces that vary attack."""
        self.work = 0.0
        self.sampled = False
        """Whether any value so far was sampled."""
        self.dropped = 0.0
        """The largest chance that `values_with_fallback` has left out for any one force."""
        self._fixed_guns = guns_of(fixed, fixed_attacks)
        self._roller = Chances(exact=False, most_outcomes=limits.THRIFTY_OUTCOMES)
        """Weighs each force's AA fire and bombardment. It raises `LimitError` at many outcomes."""
        self._account = _Account()
        self._family: _Family | None = None

    def values(self, forces: Sequence[Force], may_drop: float = 0) -> list[Valued | None]:
        """Each force's values; None where it does not fit the table, or a single solve is quicker.

        Unlikely starts of the first round may be left out, up to a total chance of `may_drop`.
        """
        if not can_use_table(self.tactics):
            return [None] * len(forces)
        # The first force's rows cost the most, and the later forces will reuse them. So the table
        # is lent now the least credit that those forces will earn, and repays it below. A force
        # earns the least when it is solved singly: see `note_single_solve`.
        least_earned = RISKED_SHARE * self._account.single_solve_work
        advance = least_earned * (len(forces) - 1)
        self._account.credit += advance
        values: list[Valued | None] = []
        with progress.unwatched():  # These small solves must not move the progress bar.
            # Make room for all the forces first: widening the battle later would discard its rows.
            slots_by_force = [self._make_room(force) for force in forces]
            for force, slots in zip(forces, slots_by_force, strict=True):
                values.append(None if slots is None else self._look_up(force, slots, may_drop))
        self._account.credit -= advance
        return values

    def values_with_fallback(self, forces: Sequence[Force]) -> list[tuple[float, ...]]:
        """The expected payoffs of every force: from the table, or else solved singly."""
        values = []
        for force, valued in zip(forces, self.values(forces), strict=True):
            if valued is None:
                valued = self._solve_singly(force)
            self.dropped = max(self.dropped, valued.dropped)
            values.append(tuple(valued.values))
        return values

    def _solve_singly(self, force: Force) -> Valued:
        """The force's expected payoffs, from a battle of its own instead of the table."""
        attack, defence = (force, self.fixed) if self._varied_side_attacks else (self.fixed, force)
        battle = Battle(attack, defence, self.tactics)
        with progress.unwatched():  # This small solve must not move the progress bar.
            solved = battle.fight([(defence, 1)])  # This one defence is certain.
        work = solved.work + budgets.SETTING_UP
        self.work += work
        self.note_single_solve(work)
        self.sampled |= solved.sampled
        expected = _expected_payoffs(solved.solution.ends, self.payoffs_for(battle))
        return Valued(expected, solved.solution.dropped)

    def note_single_solve(self, work: float) -> None:
        """Record the work of a solve without the table, which shows what rows could save."""
        self._account.single_solve_work = work
        self._account.credit += RISKED_SHARE * work

    def spend(self, work: float) -> None:
        """Count work that was done for the table, such as that of its payoffs."""
        self.work += work
        self._account.credit -= work

    def _make_room(self, force: Force) -> list[Slot] | None:
        """Widen the shared battle to hold the force, and return the force's own slots.

        It returns None if the table is waiting for credit, or cannot follow the force's rules.
        """
        if self._account.is_waiting:
            return None
        family = self._join_or_start_family(force)
        slots = self._list_slots(force, family)
        army = self._place_or_widen(force, slots, family)
        # `army` is not kept: its counts go stale if a later force widens the battle again.
        return None if army is None else slots

    def _list_slots(self, force: Force, family: _Family) -> list[Slot]:
        """The force's own slots: its order of loss, then the units that no ordinary hit takes."""
        self.spend(budgets.LINING_UP)
        order_of_loss = family.orders.slots_of(force)
        immune = immune_slots(
            force, self._varied_side_attacks, self.tactics.at_sea, self._fixed_guns
        )
        return order_of_loss + immune

    def _join_or_start_family(self, force: Force) -> _Family:
        """The present family, if the force can join it. If not, a new family takes its place."""
        settings = self._settings_of(force)
        if self._family is None or not self._family.try_to_add(force, settings):
            orders = UsualOrders(force.rules, self._varied_side_attacks, self.tactics.at_sea)
            self._family = _Family(force, settings, orders)
        return self._family

    def _settings_of(self, force: Force) -> Force:
        """The force without its units: what must be equal for two forces to share a table."""
        # A landing restricts retreat, so a force with one cannot share with a force without. But
        # all landings can share, since the slots say which units came by sea. So `landed` is cut
        # down to a yes or no: a placeholder army, or nobody.
        landed = NOBODY
        if force.landed and self.tactics.may_retreat:
            landed = {"anyone": 1}
        # Each force brings its order of loss in its slots, and how units got here changes no dice.
        any_order = OrderOfLoss(listed=False)
        return force._replace(
            troops=[], order=any_order, landed=landed, scrambled=NOBODY, journey=None
        )

    def _place_or_widen(self, force: Force, slots: list[Slot], family: _Family) -> Remnant | None:
        """The force as an army in the family's shared battle, which is replaced if it has no room.

        It is None if the force brings a rule that a table cannot follow.
        """
        if family.shared and not family.shared.is_full:
            army = fit_into(family.shared.slots, slots)
            if army is not None:
                return army
        shared = self._replace_shared_battle(force, slots, family)
        return None if shared is None else fit_into(shared.slots, slots)

    def _replace_shared_battle(
        self, force: Force, slots: list[Slot], family: _Family
    ) -> _SharedBattle | None:
        """Give the family a new shared battle, with no rows, that holds this force, and return it.

        If no table can follow the force's rules, the old battle stays and the result is None.
        """
        # A force that has all the types of a refused force would be refused too, so its battle is
        # not even built.
        names = frozenset([slot.unit.name for slot in slots])
        if any(refused.issubset(names) for refused in family.refused_sets_of_names):
            return None
        old = family.shared
        new = self._widest_battle(old, force, slots)
        if new is None:
            family.refused_sets_of_names.add(names)
            return None
        if old is not None and new.fixed_army == old.fixed_army:
            new.fixed_starts = old.fixed_starts  # The same columns will be wanted again.
        family.shared = new
        return new

    def _widest_battle(
        self, old: _SharedBattle | None, force: Force, slots: list[Slot]
    ) -> _SharedBattle | None:
        """A new shared battle that holds this force and, if it can, those that the old one held."""
        if old is not None:
            for_old_and_new = self._new_battle(force, self._wider_line(old.slots, slots))
            if for_old_and_new is not None:
                return for_old_and_new
            # The old and new units together bring a rule that no table follows. Try the new alone.
        return self._new_battle(force, slots)

    def _wider_line(self, shared: list[Slot], slots: list[Slot]) -> list[Slot]:
        """A line that holds both lines of slots; or just `slots`, if that would be too long."""
        line = merge_lines(shared, slots)
        # As in any side, the slots that no hit falls on come last.
        line.sort(key=lambda slot: not takes_hits(slot.unit, self._varied_side_attacks))
        return line if len(line) <= MOST_SLOTS else slots

    def _new_battle(self, force: Force, slots: list[Slot]) -> _SharedBattle | None:
        """A shared battle with these slots; None if it has a rule that a table cannot follow."""
        self.spend(budgets.SETTING_UP / 2)  # Half the least work of a solve, as none is run yet.
        # The battle takes its rules from its forces, so this one needs every type in the slots.
        troops = [(slot.unit, slot.size) for slot in slots if not slot.spare_hit]
        every_type = force._replace(troops=troops)
        if self._varied_side_attacks:
            battle = Battle(every_type, self.fixed, self.tactics, attack_slots=slots)
        else:
            battle = Battle(self.fixed, every_type, self.tactics, defence_slots=slots)
        if battle.is_intricate or battle.depends_on_its_slots:
            return None  # Its rows would be too many, or would change with the empty slots.
        return _SharedBattle(battle, self._varied_side_attacks, slots)

    def _look_up(self, force: Force, slots: list[Slot], may_drop: float) -> Valued | None:
        """The force's values from the table; None unless there is credit for the rows it lacks."""
        if self._account.is_waiting:
            return None
        # Other forces may have replaced the family, or its battle, since `_make_room`.
        family = self._join_or_start_family(force)
        army = self._place_or_widen(force, slots, family)
        if army is None or family.shared is None:
            return None

        allowance = self._account.allowance
        try:
            start, dropped = self._likely_starts(family.shared, force, army, may_drop)
            table = family.shared.table_for(start, self.payoffs_for)
            values = table.values(start, allowance)  # None if too dear, or the table is full.
        except LimitError:  # The opening has too many outcomes, or the table too many columns.
            family.shared = None  # The next force begins a new battle, with no columns.
            # If the account is in debt, the allowance is tiny, and would make too short a wait.
            self._account.wait_for_twice_the_credit(max(allowance, FIRST_CREDIT))
            return None
        # `table.work` is the work of the rows that it has filled and that are not yet paid for.
        self.spend(table.work)
        table.work = 0

        if values is not None:
            self._account.earn_single_solve()
            return Valued(values, dropped)
        has_earlier_rows = bool(table.rows.armies)
        if table.is_full and has_earlier_rows:
            # Other forces' rows have used up the table's memory. In a second try, `_place_or_widen`
            # replaces the full table by one with no earlier rows, so there is never a third.
            return self._look_up(force, slots, may_drop)
        self._account.wait_for_twice_the_credit(allowance)  # The rows cost too much.
        return None

    def _likely_starts(
        self, shared: _SharedBattle, force: Force, army: Remnant, may_drop: float
    ) -> tuple[Mapping[Armies, float], float]:
        """The likely pairs of armies for the first round, and the chance of those left out.

        `army` is the force as counts in the shared battle, before AA fire and bombardment.
        """
        if self._varied_side_attacks:
            attacker, defender = army, shared.fixed_army
            bombarding = force.bombarding()
        else:
            attacker, defender = shared.fixed_army, army
            bombarding = self.fixed.bombarding()
        roller = self._roller
        roller.outcomes = 0  # The roller counts the outcomes that it weighs, as a measure of work.
        start = shared.battle.start_from(attacker, defender, bombarding, weight=1, roller=roller)
        self.spend(roller.outcomes * limits.SECONDS_AN_OUTCOME)
        method = self.tactics.method
        if may_drop > method.may_drop:  # The caller may allow a rougher result, never a finer one.
            method = method._replace(may_drop=may_drop)
        return drop_unlikely_starts(start, method)


def _expected_payoffs(chance_by_end: Mapping[End, float], payoffs_of: PayoffsOfEnd) -> list[float]:
    """The mean of each payoff over the ends. `payoffs_of` gives all the payoffs of one end."""
    shares_by_end = []
    for end, chance in chance_by_end.items():
        shares_by_end.append([chance * payoff for payoff in payoffs_of(end)])
    shares_by_payoff = zip(*shares_by_end, strict=True)
    return [sum(shares) for shares in shares_by_payoff]


class _Account:
    """Keeps a table from doing more work than it saves. All its figures are estimated seconds.

    Rows cost more than one solve, and pay only if they are used again. So each value that the table
    gives earns the work of a single solve, and no rows are filled that cannot be paid for.
    """

    def __init__(self) -> None:
        self.credit = FIRST_CREDIT
        self.single_solve_work = budgets.SETTING_UP
        """The work of the latest solve without the table."""
        self._credit_wanted = -FIRST_CREDIT
        """The least credit with which the table is tried. A small debt is allowed."""

    @property
    def is_waiting(self) -> bool:
        """Whether there is too little credit for the table to be tried at all."""
        return self.credit < self._credit_wanted

    @property
    def allowance(self) -> float:
        """The most work for one force's rows: the credit, and the solve that they replace."""
        return max(0, self.credit) + self.single_solve_work

    def earn_single_solve(self) -> None:
        """Record that the table has given a value, and so saved a solve. Any waiting is over."""
        self.credit += self.single_solve_work
        self._credit_wanted = -FIRST_CREDIT

    def wait_for_twice_the_credit(self, too_little: float) -> None:
        """Record that this much work was not enough, and try again only with twice as much."""
        self._credit_wanted = 2 * too_little


class _Family:
    """Forces that can share a battle: their settings agree, and a name means one unit in all."""

    def __init__(self, first: Force, settings: Force, orders: UsualOrders) -> None:
        self.settings = settings
        """A force without its units, as `BattleTable._settings_of` gives it."""
        self.orders = orders
        """Puts each of the family's forces into its order of loss."""
        self.units_by_name = {unit.name: unit for unit, _ in first.troops}
        self.shared: _SharedBattle | None = None
        self.refused_sets_of_names: set[frozenset[str]] = set()
        """The sets of unit names that have been found to bring a rule that no table follows."""

    def try_to_add(self, force: Force, settings: Force) -> bool:
        """Add the force's new types to `units_by_name`; return False if it does not belong here."""
        if settings != self.settings:
            return False
        for unit, _ in force.troops:
            known = self.units_by_name.setdefault(unit.name, unit)
            if known is not unit and known != unit:  # `is` only saves a slow comparison.
                return False
        return True


class _SharedBattle:
    """A battle with slots for many forces on one side, and its table."""

    def __init__(self, battle: Battle, attacker_varies: bool, slots: list[Slot]) -> None:
        self.battle, self.attacker_varies, self.slots = battle, attacker_varies, slots
        fixed_side = battle.defender if attacker_varies else battle.attacker
        self.fixed_army = fixed_side.muster.army_of(fixed_side.muster.force)
        self.fixed_starts: dict[Hashable, None] = {}
        """What AA fire and bombardment have been seen to leave of that army, as an ordered set."""
        self.table: Table | None = None

    @property
    def is_full(self) -> bool:
        return self.table is not None and self.table.is_full

    def table_for(
        self, start: Mapping[Armies, float], payoffs_for: Callable[[Battle], PayoffsOfEnd]
    ) -> Table:
        """A table with columns for this start. Columns cannot grow, so it may be a new table."""
        if self.table and self.table.has_columns_for(start):
            return self.table
        from battlecalc.core.firefight.vector.table import Table

        # The new table has columns for the earlier starts and for this one. They are gathered in a
        # copy, so that `self.fixed_starts` is unchanged if `Table` finds them too many and raises.
        fixed_starts = dict(self.fixed_starts)
        for attacker, defender in start:
            fixed_army = defender if self.attacker_varies else attacker
            fixed_starts[fixed_army] = None
        # The battle is the same, so an earlier table's function for payoffs still serves.
        payoffs = self.table.payoffs if self.table else payoffs_for(self.battle)
        self.table = Table(self.battle.rounds, self.attacker_varies, fixed_starts, payoffs)
        self.fixed_starts = fixed_starts
        return self.table
