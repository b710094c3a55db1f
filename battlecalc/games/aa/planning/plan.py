"""A whole operation: waves of attack on one territory, and perhaps a counter-attack."""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

from battlecalc.games.aa.armies.decks import without_deck
from battlecalc.games.aa.armies.force import BoardAnswers, Force
from battlecalc.games.aa.combat.tactics import Tactics
from battlecalc.games.aa.planning.memo import Memo
from battlecalc.games.aa.planning.objective import Objective
from battlecalc.games.aa.rulesets.model import AIR, SEA
from battlecalc.games.common.armies import totals
from battlecalc.games.common.tally import Survivors
from battlecalc.result import Prize


class Plan(NamedTuple):
    waves: list[Force]
    defence: Force
    counters: list[Force] | None
    """The answers, in their order. None if no counter-attack was asked about."""
    tactics: Tactics
    objective: Objective
    worth: int = 0
    raid: int | None = None
    """If it is a raid, the damage that its target can take."""
    retreats_for: str | None = None
    """The goal by which retreats are judged, if that is more than the battle's own swing."""
    made_up: bool = False
    """Whether the board or a search chose the attackers. Only `events.controls` depends on it."""
    answers: BoardAnswers | None = None
    """Finds the counter-attacks on the board that a first wave leaves, if they depend on it."""
    prize: Prize | None = None
    """What the place is worth, if it is on a board."""
    memo: Memo | None = None
    """Shared by a search's plans, in one process. Such a plan gives a score, but no report."""

    def spoils(self, taken: float, held: float) -> float:
        """What the place is expected to bring, given the chances of taking and of holding it."""
        if self.prize is None or self.objective is Objective.DESTROY:
            return 0 * taken  # With --exact, this zero must be a fraction too.
        on_taking = (self.prize.production + self.prize.cash) * taken
        if not self.is_answered:
            return on_taking
        # A place that outlasts the counter-attack brings its production once more.
        return on_taking + self.prize.production * held

    @property
    def is_answered(self) -> bool:
        return self.counters is not None

    def side(self, attacking: bool) -> Force:
        return self.waves[0] if attacking else self.defence

    def with_side(self, attacking: bool, force: Force) -> Plan:
        """The plan with another first wave or defence. Searches make all their candidates so."""
        if not attacking:
            return self._replace(defence=force)
        counters = self.answers(force) if self.answers else self.counters
        return self._replace(waves=[force, *self.waves[1:]], counters=counters)

    def without_board(self) -> Plan:
        """The same battles, without the journeys and the board that a worker need not be sent."""
        waves = [force._replace(journey=None) for force in self.waves]
        counters = self.counters
        if counters:
            counters = [force._replace(journey=None) for force in counters]
        return self._replace(waves=waves, counters=counters, answers=None)

    def in_floats(self) -> Plan:
        return self.with_method(exact=False, trace=False, drawn=False)

    def with_method(self, **changes: object) -> Plan:
        method = self.tactics.method._replace(**changes)  # type: ignore[arg-type]
        return self._replace(tactics=self.tactics._replace(method=method))

    def attackers(self, first_wave: int = 0, waves: int | None = None) -> Survivors:
        """The units that can be lost, in so many waves from `first_wave` on, or in all of them."""
        from_first = self.waves[first_wave:]
        return self._at_risk(from_first[:waves], attacking=True)

    def defenders(self) -> Survivors:
        return self._at_risk([self.defence], attacking=False)

    def _at_risk(self, forces: list[Force], attacking: bool) -> Survivors:
        listed = []
        for force in forces:
            for unit, count in force.at_risk(self.tactics.at_sea, attacking):
                listed.append((unit.name, count))
        return tuple(totals(listed).items())


def with_room(defence: Force) -> Force:
    """A defence with room for its units at any damage, as later battles may find them."""
    troops = []
    for unit, count in defence.with_heirs().troops:
        for damage in range(max(1, unit.hit_points)):
            troops.append((unit.with_damage(damage), count))
    return defence._replace(troops=troops)


def regrouped(defence: Force, survivors: Survivors) -> Force:
    """The defence as the next battle finds it."""
    room = with_room(defence)
    if defence.rules.switches.repairs:
        healthy = {unit.name: unit.with_damage(0).name for unit in room.units()}
        survivors = tuple([(healthy[name], count) for name, count in survivors])
    never_lost = defence.army(lambda unit: not unit.can_be_lost(attacking=False))
    return room.part(totals(survivors) | never_lost)


class ZoneControl:
    """Whether a defence is still there. A fleet is gone with its last surface ship.

    Submarines that dive from aircraft are still there, unless `diving_yields` says otherwise.
    """

    def __init__(self, plan: Plan, diving_yields: bool = False) -> None:
        fleet = with_room(plan.defence).units() if plan.tactics.at_sea else []
        self.surface_ships = {unit.name for unit in fleet if unit.is_surface_ship}
        self.divers: set[str] = set()
        self.aircraft: set[str] = set()
        if fleet and diving_yields and plan.defence.rules.switches.subs_dive_from_aircraft:
            self.divers = {unit.name for unit in fleet if unit.submerges and unit.hidden_from}
            for wave in plan.waves:
                units = with_room(wave).units()
                self.aircraft |= {unit.name for unit in units if unit.domain == AIR}
        # Only `holders` needs the units, and only a counter-attack at sea asks for that.
        self._units = plan.waves[0].rules.by_name() if plan.is_answered and fleet else {}
        self._afloat = cache(self._staying_at_sea)

    def holders(self, attackers: Survivors, defenders: Survivors) -> Survivors:
        """At sea, the ships that are left in control, with the aircraft that they can carry."""
        return () if self.stands(attackers, defenders) else self._afloat(attackers)

    def _staying_at_sea(self, attackers: Survivors) -> Survivors:
        """The attackers that can stay in the zone: ships, and the aircraft that have a deck."""
        troops = [(self._units[name], count) for name, count in attackers]
        homeless = totals([(unit.name, count) for unit, count in without_deck(troops, {})])
        staying = []
        for unit, count in troops:
            if unit.domain == SEA or unit.needs_deck:
                staying.append((unit.name, count - homeless.get(unit.name, 0)))
        return tuple(totals(staying).items())

    def stands(self, attackers: Survivors, defenders: Survivors) -> bool:
        """Whether these defenders still hold the place against these attackers."""
        if self.surface_ships:
            return any(name in self.surface_ships for name, _ in defenders)
        if self.divers and attackers and all(name in self.aircraft for name, _ in attackers):
            return any(name not in self.divers for name, _ in defenders)
        return bool(defenders)
