"""All-in landings that must first win the sea zone that they come from.

Every ship that can reach the zone fights there. Aircraft stay with the landing, unless the sea
battle is hopeless without them. Those that are sent to it instead are said to be diverted.
"""

from __future__ import annotations

from battlecalc.games.aa.armies.all_in_force import AllInForce
from battlecalc.games.aa.armies.force import Weigh
from battlecalc.games.aa.armies.from_board import defence_of, force_of
from battlecalc.games.aa.board.all_in import ForceBuilder, all_in_forces
from battlecalc.games.aa.board.position import Position
from battlecalc.games.aa.board.trips import Trip, TripKind
from battlecalc.games.aa.notes import NoteKind
from battlecalc.text import the

WINNABLE = 0.01
"""The least chance at which a sea battle counts as one that the player can win."""

NEARLY_AS_GOOD = 0.75
"""Aircraft are diverted until the sea battle has this share of the chance that all would give."""

SAFE = 0.9
"""A sea battle with this chance needs no word of what more aircraft could do."""

WORTH_TELLING = 0.05
"""The least that all the aircraft must add to a sea battle's chance for a note to say so."""

SEA_BATTLE = NoteKind("Troops land through a sea battle in {zones}. They count as if it is won.")


def landings_through_sea_battle(
    position: Position,
    builder: ForceBuilder,
    site: str,
    zone: str,
    weigh: Weigh,
    troops_to_beat: int,
) -> list[AllInForce]:
    """The all-in forces that land from this zone, once they have beaten the ships there.

    There are none if that battle is hopeless, or if it lets no more troops land than
    `troops_to_beat`, the number who can land with no sea battle.
    """
    landings = []
    for trips in all_in_forces(builder, site, [zone]):
        landing = AllInForce(position, builder.combat_move, site, trips)
        if landing.troops_landed > troops_to_beat:
            landings.append(landing)
    if not landings:
        return []
    # The landings differ mainly in their troops, so the first one's sea battle stands for all.
    sea_battle = _SeaBattle(landings[0], zone, weigh)
    diverted = sea_battle.aircraft_to_divert()
    if diverted is None:
        return []

    odds = sea_battle.odds_in_words(diverted)
    forces = [_with_sea_battle(landing, zone, diverted) for landing in landings]
    for force in forces:
        force.notes.append(SEA_BATTLE(site, zones=f"{zone} ({odds})"))
    return forces


class _SeaBattle:
    """The battle that a landing must win first, with each number of its aircraft diverted."""

    def __init__(self, landing: AllInForce, zone: str, weigh: Weigh) -> None:
        self.landing = landing
        self.zone = zone
        self.weigh = weigh
        flights = [trip for trip in landing.trips if trip.leader.unit_type.is_air]
        self.all_aircraft = len(flights)
        self._chance_by_diverted: dict[int, float] = {}

    def chance_with(self, diverted: int) -> float:
        """The chance to win at sea with this number of aircraft diverted. It is solved once."""
        if diverted not in self._chance_by_diverted:
            force = _with_sea_battle(self.landing, self.zone, diverted)
            self._chance_by_diverted[diverted] = _chance_at_sea(force, self.zone, self.weigh)
        return self._chance_by_diverted[diverted]

    def aircraft_to_divert(self) -> int | None:
        """The number of aircraft that the sea battle needs. None if not even all would do."""
        if self.chance_with(0) >= WINNABLE:
            return 0
        best_chance = self.chance_with(self.all_aircraft)
        if best_chance < WINNABLE:
            return None
        good_enough = NEARLY_AS_GOOD * best_chance
        # Each number costs a solve, so only a few are tried.
        for diverted in sorted({1, 2, 4, self.all_aircraft // 2}):
            if diverted < self.all_aircraft and self.chance_with(diverted) >= good_enough:
                return diverted
        return self.all_aircraft

    def odds_in_words(self, diverted: int) -> str:
        """Words such as `40% for the British, or 85% with all their aircraft`."""
        chance = self.chance_with(diverted)
        odds = f"{_percent(chance)} for {the(self.landing.player)}"
        if chance < SAFE:
            best_chance = self.chance_with(self.all_aircraft)
            if best_chance > chance + WORTH_TELLING:
                odds += f", or {_percent(best_chance)} with all their aircraft"
        return odds


def _with_sea_battle(landing: AllInForce, zone: str, diverted: int) -> AllInForce:
    """The landing, with all ships in reach, and `diverted` of its aircraft, sent to the zone."""
    combat_move = landing.combat_move
    trips_to_zone = combat_move.reach.trips_without_transport(zone)
    flights = [trip for trip in landing.trips if _is_lone_aircraft(trip)]
    bombardments = [trip for trip in landing.trips if trip.kind is TripKind.BOMBARDING]
    troops = [trip for trip in landing.trips if trip not in flights and trip not in bombardments]

    # The troops keep their trips, and every ship that can reach the zone fights there.
    builder = ForceBuilder(combat_move, trips=troops)
    builder.add_all(trip for trip in trips_to_zone if trip.leader.unit_type.is_ship)
    flights_to_zone = [trip for trip in trips_to_zone if trip.leader.unit_type.is_air]
    _share_out_aircraft(builder, flights, flights_to_zone, diverted)
    # Any ship that is still free bombards, as it would have done.
    builder.add_all(bombardments)
    return AllInForce(landing.start, combat_move, landing.site, builder.trips)


def _share_out_aircraft(
    builder: ForceBuilder, to_landing: list[Trip], to_zone: list[Trip], diverted: int
) -> None:
    """Add the aircraft's flights to the builder: `diverted` to the sea zone, and others inland."""
    # A flight's `leader` is the stack of like aircraft that it takes one from.
    diversion_by_stack = {flight.leader: flight for flight in to_zone}
    left_to_divert = diverted
    for flight in to_landing:
        diversion = diversion_by_stack.get(flight.leader)
        # `add` refuses a flight that does not fit with the others, and says whether it took it.
        was_diverted = left_to_divert and diversion and builder.add(diversion)
        if was_diverted:
            left_to_divert -= 1
        else:
            builder.add(flight)
    # Aircraft that are still free cannot reach the landing, so they may as well fight at sea.
    builder.add_all(diversion_by_stack.values())


def _is_lone_aircraft(trip: Trip) -> bool:
    """Whether it is an aircraft's flight, with no paratroopers or other units taken along."""
    return trip.leader.unit_type.is_air and not trip.has_partners


def _chance_at_sea(landing: AllInForce, zone: str, weigh: Weigh) -> float:
    """The chance that the landing's ships and aircraft win the battle in this zone."""
    position = landing.start
    forces = landing.forces_in(zone)
    can_fire = any(position.board.type_of(piece).attack for piece in forces.attackers)
    if not can_fire:
        return 0
    fleet = force_of(position, landing.player, forces.attackers, zone)
    at_sea = True
    chance, _ = weigh(fleet, defence_of(position, zone, forces), at_sea)
    return chance


def _percent(chance: float) -> str:
    """The chance as a whole percentage, which is never rounded up to a certainty."""
    return "over 99%" if 0.99 < chance < 1 else f"{chance:.0%}"
