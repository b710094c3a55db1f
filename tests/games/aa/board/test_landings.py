"""Which ships of a landing bombard, and how transports are loaded."""

from collections import Counter

import pytest
from small_boards import TYPES, board, changed, pending

from battlecalc.games.aa.board.all_in import ForceBuilder, all_in_forces
from battlecalc.games.aa.board.candidates import CandidateMoves
from battlecalc.games.aa.board.combat_move import CombatMove
from battlecalc.games.aa.board.partial_force import part_of
from battlecalc.games.aa.board.trips import TripKind
from battlecalc.story import spell

ROADS = "Home-HomeSea-FarSea-Goal"
HELD = "Blues infantry"


def army(trips, site="Goal"):
    units = Counter(
        piece.type for trip in trips if trip.site == site for piece in trip.units_joining_battle()
    )
    return spell(dict(sorted(units.items())))


def all_in(on, contested=(), scramble=False):
    combat_move = CombatMove(on, "Reds", scramble=scramble)
    return combat_move, all_in_forces(ForceBuilder(combat_move), "Goal", contested)[0]


def escorted(enemies, fleet="transport, cruiser", goal=HELD, **rules):
    """A landing from a zone with these enemies in it, where a submarine calls for an escort."""
    armies = {"Home": "Reds infantry", "HomeSea": f"Reds {fleet}", "Goal": goal}
    return board(ROADS, FarSea=f"Blues {enemies}", landings_need_escort=True, **armies, **rules)


def with_marines(on):
    """Cruisers carry one infantry each."""
    return on._replace(types={**TYPES, "cruiser": TYPES["cruiser"]._replace(capacity=2)})


def wanting(landed=0, cruisers=0):
    return +Counter({("infantry", 0, True): landed, ("cruiser", 0, False): cruisers})


def test_an_escort_bombards_past_a_submarine():
    _, (landing,) = all_in(escorted("submarine"))
    assert landing.bombarding() == list(landing.escort.movers)
    assert army([landing]) == "cruiser, infantry"


def test_an_escort_fights_the_sea_battle_and_does_not_bombard():
    combat_move, trips = all_in(escorted("submarine, destroyer"), ["FarSea"])
    assert (army(trips), army(trips, "FarSea")) == ("infantry", "cruiser")
    assert combat_move.is_legal(trips)


def test_nothing_bombards_where_a_scramble_is_expected():
    on = escorted("submarine", goal="Blues airfield, fighter", scrambling=True)
    assert army(all_in(on)[1]) == "cruiser, infantry"
    assert army(all_in(on, scramble=True)[1]) == army([])
    assert army(all_in(on, ["FarSea"], scramble=True)[1]) == "infantry"
    candidates = CandidateMoves(CombatMove(on, "Reds", scramble=True), ["Goal"])
    assert candidates.optional_sea_battles == ["FarSea"]
    assert not any(trip.bombarding() for trip in candidates.trips)


@pytest.mark.parametrize(("sites", "bombards"), [(["Goal"], True), (["Goal", "FarSea"], False)])
def test_an_attack_on_the_submarine_rules_bombardment_out(sites, bombards):
    on = with_marines(escorted("submarine"))
    trips = CandidateMoves(CombatMove(on, "Reds"), sites).trips
    assert any(trip.kind is TripKind.LANDING for trip in trips)
    assert any(trip.bombarding() for trip in trips) == bombards


def test_a_warship_that_carries_troops_bombards_and_is_its_own_escort():
    assert army(all_in(with_marines(escorted("submarine", "cruiser")))[1]) == "cruiser, infantry"
    assert army(all_in(with_marines(escorted("destroyer", "cruiser")), ["FarSea"])[1]) == "infantry"


def test_a_ship_that_already_bombards_is_counted_once():
    on = board("FarSea-Goal", FarSea="Reds 2 cruiser", Goal="Blues infantry, Reds infantry")
    combat_move, trips = all_in(pending(on, ("Goal", "FarSea")))
    pieces = combat_move.context.attackers_so_far("Goal") + [
        p for trip in trips for p in trip.units_joining_battle()
    ]
    assert sum(piece.type == "cruiser" for piece in pieces) == 2


def test_part_of_a_force_brings_no_bombardment_unasked():
    for on in (escorted("submarine"), with_marines(escorted("submarine", "cruiser"))):
        combat_move, trips = all_in(on)
        assert army(part_of(combat_move, "Goal", trips, wanting(1, 1))) == "cruiser, infantry"
        assert part_of(combat_move, "Goal", trips, wanting(1)) is None


def test_part_of_a_force_may_have_a_warship_bombard_empty():
    on = board(ROADS, Home="Reds 2 infantry", HomeSea="Reds 2 cruiser", Goal=HELD)
    combat_move, trips = all_in(with_marines(on))
    assert army(trips) == "2 cruiser, 2 infantry"
    assert army(part_of(combat_move, "Goal", trips, wanting(1, 2))) == "2 cruiser, infantry"


def test_part_of_a_force_keeps_the_escort_of_a_landing_that_is_left_out():
    on = escorted("submarine", "2 transport, destroyer")
    on = changed(on, "Home", pieces=board("A", A="Reds 2 tank, infantry").territories["A"].pieces)
    combat_move, trips = all_in(on)
    reordered = [trips[1]._replace(escort=trips[0].escort), trips[0]._replace(escort=None)]
    (landing,) = part_of(combat_move, "Goal", reordered, wanting(1))
    assert army([landing]) == "infantry"
    assert army([landing.escort]) == army([])
    assert landing.escort.movers[0].unit_type.name == "destroyer"


@pytest.mark.parametrize(("enemy", "lands"), [("submarine", True), ("destroyer", False)])
def test_a_transport_that_has_stopped_goes_on_only_past_a_submarine(enemy, lands):
    on = board(ROADS, Home="Reds infantry", HomeSea=f"Reds transport, Blues {enemy}", Goal=HELD)
    ship, other = on.territories["HomeSea"].pieces
    cargo = on.territories["Home"].pieces[0]._replace(aboard=ship.number)
    on = changed(
        changed(on, "Home", pieces=[]), "HomeSea", pieces=[ship._replace(moved=1), other, cargo]
    )
    combat_move, trips = all_in(pending(on, "HomeSea"))
    assert bool(trips) == lands
    assert bool(CandidateMoves(combat_move, ["Goal"]).trips) == lands


def test_a_transport_is_loaded_for_fire_and_for_numbers():
    on = board(ROADS, Home="Reds 2 infantry, tank", HomeSea="Reds transport", Goal=HELD)
    on = on._replace(types={**TYPES, "transport": TYPES["transport"]._replace(capacity=4)})
    forces = all_in_forces(ForceBuilder(CombatMove(on, "Reds")), "Goal")
    assert set(map(army, forces)) == {"2 infantry", "tank"}
