"""A whole operation: waves of attack on one place, and perhaps counter-attacks on its taker."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from battlecalc.games.aa.armies.force import CounterFinder, Force
from battlecalc.games.aa.combat.tactics import Tactics
from battlecalc.games.aa.planning.objective import Objective
from battlecalc.games.common.armies import totals
from battlecalc.games.common.tally import Survivors
from battlecalc.result import Prize

if TYPE_CHECKING:
    from battlecalc.games.aa.planning.memo import Memo


class Plan(NamedTuple):
    waves: list[Force]
    defence: Force
    counters: list[Force] | None
    """The counter-attacks, in their order. None if the player did not ask about any."""
    tactics: Tactics
    objective: Objective
    worth: int = 0
    """The money that --worth adds to the swing if the attack succeeds."""
    most_raid_damage: int | None = None
    """In a bombing raid, the damage that the target can take. It is None in a battle."""
    retreats_count_counter: bool = False
    """Whether --retreat best counts the counter-attacks' swing, as well as the battle's own."""
    retreats_count_income: bool = False
    """Whether --retreat best counts the place's income too."""
    made_up: bool = False
    """Whether the board or a search chose the attackers. It changes the report, not the solve."""
    counter_finder: CounterFinder | None = None
    """Finds the counter-attacks for a first wave, if they depend on which units it sends."""
    prize: Prize | None = None
    """The production and cash that the place brings, if it is on a board."""
    memo: Memo | None = None
    """Shared by a search's plans, in one process. Such a plan gives a score, but no report."""

    def expected_income(self, taken: float, held: float) -> float:
        """Return the income expected from the place, given the chances of taking and holding it."""
        # There is no income without a board, or for an attack that has no land unit.
        cannot_take_the_land = self.objective is Objective.DESTROY
        if self.prize is None or cannot_take_the_land:
            return 0 * taken  # With --exact, this zero must be a fraction too.
        on_taking = (self.prize.production + self.prize.cash) * taken
        if not self.is_countered:
            return on_taking
        # A place that outlasts the counter-attack brings its production once more.
        return on_taking + self.prize.production * held

    @property
    def is_raid(self) -> bool:
        return bool(self.most_raid_damage)

    @property
    def is_countered(self) -> bool:
        """Whether the player asked about counter-attacks, even if no enemy can make one."""
        return self.counters is not None

    def side(self, attacking: bool) -> Force:
        """Return the first wave if `attacking`, and otherwise the defence."""
        return self.waves[0] if attacking else self.defence

    def with_side(self, attacking: bool, force: Force) -> Plan:
        """Return the plan with this force as its first wave if `attacking`, or else its defence.

        A new first wave also gets its own counter-attacks, if the plan has a `counter_finder`.
        """
        if not attacking:
            return self._replace(defence=force)
        counters = self.counters
        if self.counter_finder:
            # Other attackers leave another board behind, on which other enemies may get through.
            counters = self.counter_finder(force)
        return self._replace(waves=[force, *self.waves[1:]], counters=counters)

    def without_board(self) -> Plan:
        """Return the same battles with no link to the board, which is slow to send to a worker."""
        waves = [force.without_board() for force in self.waves]
        counters = self.counters
        if counters:
            counters = [force.without_board() for force in counters]
        return self._replace(waves=waves, counters=counters, counter_finder=None)

    def in_floats(self) -> Plan:
        """Return the plan with no fractions (`exact`), states (`trace`) or diagram (`drawn`)."""
        return self.with_method(exact=False, trace=False, drawn=False)

    def with_method(self, **changes: object) -> Plan:
        """Return the plan with these fields changed in its method of solving."""
        method = self.tactics.method._replace(**changes)  # type: ignore[arg-type]
        return self._replace(tactics=self.tactics._replace(method=method))

    def attackers(self, first_wave: int = 0) -> Survivors:
        """Return the attacking units that can be lost, in all the waves from `first_wave` on."""
        return self._count_at_risk(self.waves[first_wave:], attacking=True)

    def attackers_in_wave(self, wave: int) -> Survivors:
        """Return the units of that one wave that can be lost."""
        return self._count_at_risk([self.waves[wave]], attacking=True)

    def defenders(self) -> Survivors:
        """Return the defending units that can be lost."""
        return self._count_at_risk([self.defence], attacking=False)

    def _count_at_risk(self, forces: list[Force], attacking: bool) -> Survivors:
        """Add up, by name, the units of these forces that can be lost."""
        counts = []
        for force in forces:
            for unit, count in force.at_risk(self.tactics.at_sea, attacking):
                counts.append((unit.name, count))
        return tuple(totals(counts).items())


def with_damaged_forms(force: Force) -> Force:
    """Return the force with each unit also listed in every form that damage can give it.

    2 battleships become 2 battleships and 2 damaged battleships. Whatever survives a battle is
    then a part of this force, so a later battle that is set up for it can start from any survivors.
    """
    troops = []
    # On some maps a hit turns a unit into another type, its heir. Those are listed too.
    for unit, count in force.with_heirs().troops:
        # A unit with no hit points, such as a building, still has its undamaged form.
        for damage in range(max(1, unit.hit_points)):
            troops.append((unit.with_damage(damage), count))
    return force._replace(troops=troops)


def surviving_defence(defence: Force, survivors: Survivors) -> Force:
    """Return the defence as the next battle finds it, if the last one left these survivors."""
    all_forms = with_damaged_forms(defence)
    survivor_counts = totals(survivors)
    if defence.rules.switches.repairs:
        # Under these rules, damage is repaired between battles.
        repaired_name = {unit.name: unit.with_damage(0).name for unit in all_forms.units()}
        survivor_counts = totals([(repaired_name[name], count) for name, count in survivors])
    # Units that cannot be lost, like AA guns in older editions, are never listed as survivors.
    never_lost_counts = defence.army(lambda unit: not unit.can_be_lost(attacking=False))
    return all_forms.part(survivor_counts | never_lost_counts)
