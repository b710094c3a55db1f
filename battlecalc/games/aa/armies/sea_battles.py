"""All-in landings that must first win the sea zone that they come from."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

from battlecalc.games.aa.armies.all_in_force import AllInForce
from battlecalc.games.aa.armies.force import Weigh
from battlecalc.games.aa.armies.from_board import defence_of, force_of
from battlecalc.games.aa.board.all_in import ForceBuilder, all_in_forces
from battlecalc.games.aa.board.position import Position
from battlecalc.games.aa.board.trips import Kind, Trip
from battlecalc.games.aa.notes import NoteKind
from battlecalc.text import the

WINNABLE = 0.01
"""The least chance at which a sea battle counts as one that the player can win."""

NEARLY_AS_GOOD = 0.75
"""Aircraft leave the landing for a hopeless sea battle until it has this share of its best odds."""

SAFE = 0.9
"""A sea battle with this chance needs no word of what more aircraft could do."""

WORTH_TELLING = 0.05
"""The least that all the aircraft must add to a sea battle's chance for a note to say so."""

SEA_BATTLE = NoteKind("Troops land through a sea battle in {zones}. They count as if it is won.")


def through_sea_battle(
    position: Position, builder: ForceBuilder, site: str, zone: str, weigh: Weigh, unopposed: int
) -> list[AllInForce]:
    """The all-in forces that land from this zone, once they have beaten the ships there.

    There are none if that battle is hopeless, or if it lets no more troops land than the
    `unopposed` number, who need no sea battle.
    """
    combat_move = builder.combat_move
    landings = []
    for trips in all_in_forces(builder, site, [zone]):
        landing = AllInForce(position, combat_move, site, trips)
        if landing.troops_landed > unopposed:
            landings.append(landing)
    if not landings:
        return []

    @cache
    def chance_with(diverted: int) -> float:
        """The chance at sea, if so many aircraft go there. One landing stands for them all."""
        force = _with_sea_battle(landings[0], zone, diverted)
        return _chance_at_sea(force, zone, weigh)

    aircraft = sum([trip.movers[0].unit_type.is_air for trip in landings[0].trips])
    diverted = _aircraft_to_divert(chance_with, aircraft)
    if diverted is None:
        return []

    odds = _odds_in_words(combat_move.player, chance_with, diverted, aircraft)
    forces = [_with_sea_battle(landing, zone, diverted) for landing in landings]
    for force in forces:
        force.notes.append(SEA_BATTLE(site, zones=f"{zone} ({odds})"))
    return forces


def _odds_in_words(
    player: str, chance_with: Callable[[int], float], diverted: int, aircraft: int
) -> str:
    """The sea battle's chance with the diverted aircraft, and with all if that is much better."""
    chance = chance_with(diverted)
    odds = f"{_percent(chance)} for {the(player)}"
    if chance < SAFE and chance_with(aircraft) > chance + WORTH_TELLING:
        odds += f", or {_percent(chance_with(aircraft))} with all their aircraft"
    return odds


def _aircraft_to_divert(chance_with: Callable[[int], float], aircraft: int) -> int | None:
    """How many of the landing's aircraft the sea battle needs. None if not even all would do."""
    if chance_with(0) >= WINNABLE:
        return 0
    best = chance_with(aircraft)
    if best < WINNABLE:
        return None
    # Each number costs a solve, so only a few are tried.
    for diverted in sorted({1, 2, 4, aircraft // 2}):
        if diverted < aircraft and chance_with(diverted) >= NEARLY_AS_GOOD * best:
            return diverted
    return aircraft


def _with_sea_battle(landing: AllInForce, zone: str, diverted: int) -> AllInForce:
    """The landing, once its ships and so many of its aircraft have gone to the sea battle."""
    combat_move = landing.combat_move
    to_sea = combat_move.reach.to_battle(zone)
    flights = {trip.movers[0]: trip for trip in to_sea if trip.movers[0].unit_type.is_air}
    aircraft = [trip for trip in landing.trips if _is_lone_aircraft(trip)]
    bombarding = [trip for trip in landing.trips if trip.kind is Kind.BOMBARDING]
    troops = [trip for trip in landing.trips if trip not in aircraft and trip not in bombarding]

    # The troops keep their trips, and every ship that can reach the zone fights there.
    builder = ForceBuilder(combat_move, (), troops)
    builder.add_all(trip for trip in to_sea if trip.movers[0].unit_type.is_ship)
    for trip in aircraft:
        flight = flights.get(trip.movers[0])
        if diverted and flight and builder.add(flight):
            diverted -= 1
        else:
            builder.add(trip)
    # Those that cannot reach the landing, or the sea battle, still help the other.
    builder.add_all(flights.values())
    builder.add_all(bombarding)
    return AllInForce(landing.start, combat_move, landing.site, builder.trips)


def _is_lone_aircraft(trip: Trip) -> bool:
    return trip.movers[0].unit_type.is_air and len(trip.movers) == 1


def _chance_at_sea(landing: AllInForce, zone: str, weigh: Weigh) -> float:
    """The chance that the landing's ships and aircraft win the battle in this zone."""
    position = landing.start
    forces = landing.forces_in(zone)
    if not any(position.board.type_of(piece).attack for piece in forces.attackers):
        return 0
    fleet = force_of(position, landing.player, forces.attackers, zone)
    chance, _ = weigh(fleet, defence_of(position, zone, forces), True)
    return chance


def _percent(chance: float) -> str:
    """The chance as a whole percentage, which is never rounded up to a certainty."""
    return "over 99%" if 0.99 < chance < 1 else f"{chance:.0%}"
