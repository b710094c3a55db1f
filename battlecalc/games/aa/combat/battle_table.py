"""A fixed force against many others, in one battle and one table of values."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from battlecalc.core import limits, progress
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
from battlecalc.games.aa.combat.shared_slots import placed, widened
from battlecalc.games.aa.combat.tactics import Tactics
from battlecalc.games.aa.combat.usual_order import UsualOrders, takes_hits
from battlecalc.games.aa.rulesets.model import Unit
from battlecalc.games.common import budgets

if TYPE_CHECKING:
    from battlecalc.core.firefight.vector.table import Figuring, Table

MOST_SLOTS = 48
"""Every army is a count for each shared slot. Past so many, the line is begun again."""

FIRST_CREDIT = 0.05
"""The estimated seconds that a table may spend before it has saved any: too few to notice."""

RISKED_SHARE = 0.25
"""The share of the work of single solves that may be risked on rows that would replace them."""


class Valued(NamedTuple):
    """A force's expected payoffs, and the chance of the unlikely starts that they leave out."""

    values: Sequence[float]
    dropped: float


def can_hold(tactics: Tactics) -> bool:
    """Whether a table can fight so. Its rows know neither the round, nor the force at the start."""
    method = tactics.method
    if method.exact or method.trace or method.rounds:
        return False
    return not (tactics.chooses_retreats or tactics.first_loss or tactics.kamikaze)


class BattleTable:
    """The expected payoffs of many forces against one fixed enemy.

    Rows cost more than one solve, and pay only if they are used again. So it keeps an account:
    each value earns the work of a single solve, and it fills no rows that it cannot pay for.

    `payoffs_for` is asked again whenever the battle is given more slots.
    """

    def __init__(
        self,
        fixed: Force,
        fixed_attacks: bool,
        tactics: Tactics,
        payoffs_for: Callable[[Battle], Figuring],
    ) -> None:
        self.fixed, self.tactics, self.payoffs_for = fixed, tactics, payoffs_for
        self.attacking = not fixed_attacks
        """Whether the forces that vary attack."""
        self.work = 0.0
        self.sampled = False
        """Whether any value so far was sampled."""
        self.dropped = 0.0
        """The most chance that any of `values_anyhow` has left out."""
        self._guns = guns_of(fixed, fixed_attacks)
        self._roller = Chances(False, limits.THRIFTY_OUTCOMES)
        self._credit = FIRST_CREDIT
        """The estimated seconds that it may still spend on rows."""
        self._credit_wanted = -FIRST_CREDIT
        """After a refusal, it waits until it could go twice as far."""
        self._single_work = budgets.SETTING_UP
        """The estimated seconds of one solve without the table, which each value saves."""
        self._refused: set[frozenset[str]] = set()
        """The sets of unit names that have been found to bring a rule that no table follows."""
        self._shared: _SharedBattle | None = None
        self._orders: UsualOrders | None = None
        self._units: dict[str, Unit] = {}
        self._settings: Force | None = None

    def values(self, forces: Sequence[Force], may_drop: float = 0) -> list[Valued | None]:
        """Each force's payoffs; None where it does not fit, or a single solve is quicker."""
        if not can_hold(self.tactics):
            return [None] * len(forces)
        # A batch is sure to come, so its credit may be spent before it is earned.
        advance = RISKED_SHARE * self._single_work * (len(forces) - 1)
        self._credit += advance
        found: list[Valued | None] = []
        with progress.unwatched():
            # Make room for all the forces first: widening the battle later would discard its rows.
            lineups = [self._make_room(force) for force in forces]
            for force, slots in zip(forces, lineups, strict=True):
                found.append(None if slots is None else self._value(force, slots, may_drop))
        self._credit -= advance
        return found

    def values_anyhow(self, forces: Sequence[Force]) -> list[tuple[float, ...]]:
        """The expected payoffs of every force: from the table, or else solved singly."""
        values = []
        for force, valued in zip(forces, self.values(forces), strict=True):
            figures, dropped = valued or self._solved_singly(force)
            self.dropped = max(self.dropped, dropped)
            values.append(tuple(figures))
        return values

    def _solved_singly(self, force: Force) -> Valued:
        """The force's expected payoffs, from a battle of its own instead of the table."""
        attack, defence = (force, self.fixed) if self.attacking else (self.fixed, force)
        battle = Battle(attack, defence, self.tactics)
        with progress.unwatched():
            solved = battle.fight([(defence, 1)])
        self.work += solved.work + budgets.SETTING_UP
        self.note_single_solve(solved.work + budgets.SETTING_UP)
        self.sampled |= solved.sampled

        payoffs = self.payoffs_for(battle)
        shares = []
        for end, chance in solved.solution.ends.items():
            shares.append([chance * figure for figure in payoffs(end)])
        # There is a row for each end, so a column's sum is one payoff's expected value.
        expected = [sum(column) for column in zip(*shares, strict=True)]
        return Valued(expected, solved.solution.dropped)

    def note_single_solve(self, work: float) -> None:
        """Record the work of a solve without the table, which shows what rows could save."""
        self._single_work = work
        self._credit += RISKED_SHARE * work

    def spend(self, work: float) -> None:
        """Count work that was done for the table, such as that of its payoffs."""
        self.work += work
        self._credit -= work

    def _make_room(self, force: Force) -> list[Slot] | None:
        """Widen the shared battle to hold the force, and return the force's slots; None if not."""
        if self._credit < self._credit_wanted:
            return None
        orders = self._orders_for(force)
        slots = orders.slots_of(force)
        slots += immune_slots(force, self.attacking, self.tactics.at_sea, self._guns)
        self.spend(budgets.LINING_UP)
        return slots if self._army(force, slots) else None

    def _orders_for(self, force: Force) -> UsualOrders:
        """The orders of loss for this force's rules. If those are new, the table begins again."""
        settings = self._settings_of(force)
        # Forces share a table only if their settings agree, and a name always means the same unit.
        is_alike = settings == self._settings
        for unit, _ in force.troops:
            known = self._units.setdefault(unit.name, unit)
            is_alike = is_alike and (known is unit or known == unit)
        if self._orders is None or not is_alike:
            self._orders = UsualOrders(force.rules, self.attacking, self.tactics.at_sea)
            self._units = {unit.name: unit for unit, _ in force.troops}
            self._settings = settings
            self._shared = None
            self._refused = set()
        return self._orders

    def _settings_of(self, force: Force) -> Force:
        """The force without its units: what must be equal for two forces to share a table."""
        # Whether anyone came by sea decides who may retreat.
        landed = {"": 1} if force.landed and self.tactics.may_retreat else NOBODY
        order = OrderOfLoss(listed=False)
        return force._replace(troops=[], order=order, landed=landed, scrambled=NOBODY, journey=None)

    def _army(self, force: Force, slots: list[Slot]) -> Remnant | None:
        """The force as counts in the shared battle, widened if need be; None if that fails."""
        shared = self._shared
        # The present battle serves if its table has room, and its slots fit the force's order.
        if shared and not (shared.table and shared.table.is_full):
            army = placed(slots, shared.slots)
            if army is not None:
                return army
        # Units that were refused together are refused in any larger force too.
        names = frozenset([slot.unit.name for slot in slots])
        if any(refused <= names for refused in self._refused):
            return None
        # Try a battle that holds the earlier forces too, and then one for this force alone.
        wider = self._wider(shared.slots, slots) if shared else slots
        found = self._battle_with(force, wider)
        if found is None and shared:
            found = self._battle_with(force, slots)
        if found is None:
            self._refused.add(names)
            return None
        if shared and found.fixed == shared.fixed:
            found.fixed_starts = shared.fixed_starts
        self._shared = found
        return placed(slots, found.slots)

    def _wider(self, shared: list[Slot], slots: list[Slot]) -> list[Slot]:
        """A line that holds both lines of slots, the immune last; only `slots` if too long."""
        line = widened(shared, slots)
        line.sort(key=lambda slot: not takes_hits(slot.unit, self.attacking))
        return line if len(line) <= MOST_SLOTS else slots

    def _battle_with(self, force: Force, slots: list[Slot]) -> _SharedBattle | None:
        """A new battle with these slots; None if it has a rule that a table cannot follow."""
        self.spend(budgets.SETTING_UP / 2)
        troops = [(slot.unit, slot.size) for slot in slots if not slot.spare_hit]
        every_type = force._replace(troops=troops)
        if self.attacking:
            battle = Battle(every_type, self.fixed, self.tactics, attack_slots=slots)
        else:
            battle = Battle(self.fixed, every_type, self.tactics, defence_slots=slots)
        if battle.is_intricate or battle.depends_on_its_slots:
            return None
        return _SharedBattle(battle, self.attacking, slots)

    def _value(self, force: Force, slots: list[Slot], may_drop: float) -> Valued | None:
        """The force's payoffs from the table, if there is credit for the rows that it lacks."""
        if self._credit < self._credit_wanted:
            return None
        self._orders_for(force)  # This begins the table again if the force's rules differ.
        army = self._army(force, slots)
        shared = self._shared  # It is read only now, since `_army` may have replaced it.
        if army is None or shared is None:
            return None
        # The rows may also use the work that a single solve of this force would take.
        credit = max(0, self._credit) + self._single_work
        try:
            start, dropped = self._start(shared, force, army, may_drop)
            table = shared.table_for(start, self.payoffs_for)
            values = table.values(start, credit)
        except LimitError:
            self._shared = None
            self._credit_wanted = 2 * max(credit, FIRST_CREDIT)
            return None
        self.spend(table.work)
        table.work = 0
        if values is None and table.is_full and table.rows.armies:
            return self._value(force, slots, may_drop)  # An empty table may have room.
        if values is None:
            # The rows cost too much. Wait for twice the credit before trying again.
            self._credit_wanted = 2 * credit
            return None
        # The table has saved a single solve, and earns its work.
        self._credit += self._single_work
        self._credit_wanted = -FIRST_CREDIT
        return Valued(values, dropped)

    def _start(
        self, shared: _SharedBattle, force: Force, army: Remnant, may_drop: float
    ) -> tuple[Mapping[Armies, float], float]:
        """The likely armies that begin the first round, and the chance of those left out."""
        roller, method = self._roller, self.tactics.method
        roller.outcomes = 0
        if self.attacking:
            start = shared.battle.start_from(army, shared.fixed, force.bombarding(), 1, roller)
        else:
            start = shared.battle.start_from(shared.fixed, army, self.fixed.bombarding(), 1, roller)
        self.spend(roller.outcomes * limits.SECONDS_AN_OUTCOME)
        if may_drop > method.may_drop:
            method = method._replace(may_drop=may_drop)
        return drop_unlikely_starts(start, method)


class _SharedBattle:
    """A battle with slots for many forces on one side, and its table."""

    def __init__(self, battle: Battle, attacker_varies: bool, slots: list[Slot]) -> None:
        self.battle, self.attacker_varies, self.slots = battle, attacker_varies, slots
        muster = (battle.defender if attacker_varies else battle.attacker).muster
        self.fixed = muster.filled(muster.force)
        self.fixed_starts: dict[Hashable, None] = {}
        """What AA fire and bombardment have been seen to leave of the fixed side, as a set."""
        self.table: Table | None = None

    def table_for(
        self, start: Mapping[Armies, float], payoffs_for: Callable[[Battle], Figuring]
    ) -> Table:
        """A table with columns for this start. Columns cannot grow, so it may be a new table."""
        if self.table and self.table.has_columns_for(start):
            return self.table
        from battlecalc.core.firefight.vector.table import Table

        fixed_side = 1 if self.attacker_varies else 0  # The attacker is first in a pair of armies.
        fixed_armies = [armies[fixed_side] for armies in start]
        starts = self.fixed_starts | dict.fromkeys(fixed_armies)
        payoffs = self.table.payoffs if self.table else payoffs_for(self.battle)
        self.table = Table(self.battle.rounds, self.attacker_varies, starts, payoffs)
        self.fixed_starts = starts
        return self.table
